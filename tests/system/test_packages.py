"""`make install`, the tarball and the .deb, each used outside the checkout."""

import shlex
import shutil
import sys

import pytest
from harness import ROOT, gears_appear, loaded_libraries, picture, run, without_mesa

MINIMAL = ROOT / "examples_c/minimal"


def make(*arguments):
    """`make test` has built everything already."""
    run("make", "-C", ROOT, "--assume-old=all", *arguments)


@pytest.fixture(scope="module")
def dist(tmp_path_factory):
    folder = tmp_path_factory.mktemp("dist")
    make("dist", f"DIST={folder}")
    return folder


@pytest.fixture(scope="module", params=["install", "tarball", "deb"])
def prefix(request, dist, tmp_path_factory):
    folder = tmp_path_factory.mktemp(request.param)
    match request.param:
        case "install":
            make("install", f"DESTDIR={folder}", "PREFIX=/opt/gl")
            return folder / "opt/gl"
        case "tarball":
            run("tar", "-xf", *dist.glob("*.tar.gz"), "-C", folder, "--strip-components=1")
            return folder
        case "deb":
            run("dpkg-deb", "--extract", *dist.glob("*.deb"), folder)
            return folder / "usr"


@pytest.fixture
def library(prefix):
    return prefix / "lib/vertigl/libGL.so.1"


def check_triangle(program, library):
    with without_mesa(library) as spy:
        run(program, cwd=program.parent, **spy)
    image = picture(program.parent / "triangle.png")
    assert image.getpixel((0, 0)) == (0, 0, 0)
    for channel, corner in enumerate([(20, 240), (236, 240), (128, 22)]):
        assert image.getpixel(corner)[channel] > 235


def test_it_runs_glxgears(prefix, library, display):
    gears_appear(display, prefix / "bin/vertigl", "run", "glxgears", library=library)


def test_pkg_config_builds_an_example(prefix, library, tmp_path):
    flags = run("pkg-config", "--cflags", "--libs", "vertigl", PKG_CONFIG_PATH=prefix / "lib/pkgconfig").stdout
    run("cc", "-Wall", "-Wextra", "-Werror", MINIMAL / "triangle.c", *shlex.split(flags), "-o", tmp_path / "triangle")
    check_triangle(tmp_path / "triangle", library)


def test_cmake_builds_an_example(prefix, library, tmp_path):
    # Without CMake's own rpath, as after installing the program.
    run("cmake", "-S", MINIMAL, "-B", tmp_path, f"-DCMAKE_PREFIX_PATH={prefix}", "-DCMAKE_SKIP_BUILD_RPATH=ON")
    run("cmake", "--build", tmp_path)
    check_triangle(tmp_path / "triangle", library)


@pytest.mark.parametrize("prefix", ["tarball"], indirect=True)
class TestOnce:
    def test_glvnd_loads_it_as_a_glx_vendor(self, prefix, library, any_display):
        variables = {"__GLX_VENDOR_LIBRARY_NAME": "vertigl", "LD_LIBRARY_PATH": prefix / "lib"}
        gears_appear(any_display, "glxgears", library=library, **variables)

    def test_glvnd_loads_it_as_an_egl_vendor(self, library, display):
        variables = {"__EGL_VENDOR_LIBRARY_FILENAMES": library.with_name("egl_vendor.json")}
        gears_appear(display, "es2gears_x11", library=library, **variables)
        with without_mesa(library) as spy:
            run(sys.executable, ROOT / "tests/system/toolkits/with_moderngl.py", "egl", **variables, **spy)

    def test_other_programs_keep_their_gl(self, prefix, library, display, tmp_path):
        shutil.copytree(prefix / "lib", tmp_path / "lib", symlinks=True)
        run("/sbin/ldconfig", "-n", tmp_path / "lib")
        with loaded_libraries() as (spy, paths):
            info = run("glxinfo", "-B", DISPLAY=display, LD_LIBRARY_PATH=tmp_path / "lib", **spy)
        assert "vertigl" not in info.stdout and not [path for path in paths if path.is_relative_to(tmp_path)]

    def test_it_runs_from_a_folder_with_a_space(self, prefix, display, tmp_path):
        moved = shutil.copytree(prefix, tmp_path / "my tools", symlinks=True)
        (tmp_path / "link").symlink_to(moved / "bin/vertigl")
        gears_appear(display, tmp_path / "link", "run", "glxgears", library=moved / "lib/vertigl/libGL.so.1")


def test_uninstalling_removes_only_our_files(tmp_path):
    neighbour = tmp_path / "lib/pkgconfig/other.pc"
    neighbour.parent.mkdir(parents=True)
    neighbour.touch()
    make("install", f"PREFIX={tmp_path}")
    make("install", f"PREFIX={tmp_path}")
    make("uninstall", f"PREFIX={tmp_path}")
    assert [path for path in tmp_path.rglob("*") if not path.is_dir()] == [neighbour]
