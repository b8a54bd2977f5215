"""Unmodified programs, on each window system."""

import pytest
from harness import (
    LAUNCHER,
    LIBRARY,
    ROOT,
    gears_appear,
    picture,
    run,
    running,
    shows_gears,
    wait_for,
    without_mesa,
)


def test_preloading_alone_runs_glxgears(any_display):
    gears_appear(any_display, "glxgears", LD_PRELOAD=LIBRARY)


def test_preloading_alone_runs_glxinfo(any_display):
    with without_mesa() as spy:
        done = run("glxinfo", "-B", DISPLAY=any_display, LD_PRELOAD=LIBRARY, **spy)
    for line in ["direct rendering: Yes", "renderer string: vertigl", "core profile version string: 4.6", "ES 3.2"]:
        assert line in done.stdout


def test_the_harness_notices_mesa(display):
    with pytest.raises(AssertionError, match="libGLX_mesa|libglapi|LLVM|dri|gallium"), without_mesa() as spy:
        run("true", LD_PRELOAD=LIBRARY, **spy)
        run("glxinfo", "-B", DISPLAY=display, **spy)


def test_es2gears_runs_on_x11(any_display):
    gears_appear(any_display, LAUNCHER, "run", "es2gears_x11")


def test_es2gears_runs_on_wayland(wayland, tmp_path):
    def screenshot():
        for old in tmp_path.glob("*.png"):
            old.unlink()
        run("weston-screenshooter", cwd=tmp_path, XDG_PICTURES_DIR=tmp_path, **wayland)
        return picture(*tmp_path.glob("*.png"))

    with without_mesa() as spy, running(LAUNCHER, "run", "es2gears_wayland", **wayland, **spy) as child:
        first = wait_for(lambda: shows_gears(image := screenshot()) and image, child)
        # It sleeps until the compositor says something, so the gears turn only if we ask for an answer.
        wait_for(lambda: shows_gears(image := screenshot()) and image != first, child)


@pytest.mark.parametrize("source", sorted((ROOT / "c_tests/x11").glob("*.c")), ids=lambda path: path.name)
def test_c_tests_that_need_an_x_server(any_display, source):
    run(ROOT / "c_tests/run", source, "", DISPLAY=any_display, LDLIBS="-lX11")
