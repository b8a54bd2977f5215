"""The library as a file, and its header."""

import re

import pytest
from harness import LIBRARY, ROOT, loaded_libraries, run


def exports(library):
    return {line.split()[-1] for line in run("nm", "-D", "--defined-only", library).stdout.splitlines()}


def test_stripped_it_is_under_8_mb(tmp_path):
    run("strip", "-o", tmp_path / "stripped", LIBRARY)
    assert (tmp_path / "stripped").stat().st_size < 8_000_000


def test_it_links_only_the_c_runtime():
    needed = set(re.findall(r"NEEDED\s+(\w+)", run("objdump", "-p", LIBRARY).stdout))
    # `ld` is the loader, a part of libc.
    assert {"libc"} <= needed <= {"libc", "libm", "libgcc_s", "ld"}


@pytest.mark.parametrize(
    "name", ["libGL.so.1", "libGLX.so.0", "libOpenGL.so.0", "libEGL.so.1", "libGLESv1_CM.so.1", "libGLESv2.so.2"]
)
def test_it_exports_what_the_system_library_does(name):
    system = run("cc", f"-print-file-name={name}").stdout.strip()
    public = {symbol for symbol in exports(system) if not symbol.startswith("_")}
    assert public and not public - exports(LIBRARY)


def test_it_exports_nothing_that_could_clash():
    assert not {
        name for name in exports(LIBRARY) if not re.match(r"(gl|egl|OSMesa|vertigl)[A-Z]|__(glx|egl)_Main", name)
    }


def test_it_exports_every_function_of_the_header():
    declared = set(re.findall(r"^\w[^(/]*\b((?:verti)?gl[A-Z]\w*)\(", (ROOT / "include/vertigl.h").read_text(), re.M))
    assert len(declared) > 900 and not declared - exports(LIBRARY)


@pytest.mark.parametrize("language", ["cc -x c -std=c99", "c++ -x c++ -std=c++11"])
@pytest.mark.parametrize("headers", ["vertigl.h", "vertigl.h GL/glx.h EGL/egl.h", "GL/gl.h vertigl.h"])
def test_a_program_builds_with_the_header(tmp_path, language, headers):
    source = tmp_path / "source"
    source.write_text(
        "".join(f"#include <{header}>\n" for header in headers.split())
        + """int main(void) {
                 vertiglMakeCurrent(vertiglCreateContext(1, 1, VERTIGL_CORE, NULL));
                 return glIsEnabled(GL_DITHER) ? 0 : 1;
             }\n"""
    )
    flags = ["-pedantic", "-Wall", "-Wextra", "-Werror", f"-I{ROOT}/include", f"-L{LIBRARY.parent}", "-lGL"]
    run(*language.split(), source, *flags, "-o", tmp_path / "program")
    with loaded_libraries() as (spy, paths):
        run(tmp_path / "program", LD_LIBRARY_PATH=LIBRARY.parent, **spy)
    assert LIBRARY in paths
    assert not [path for path in paths if re.match("libX|libxcb|libwayland", path.name)]
