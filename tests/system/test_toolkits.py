"""Python's OpenGL toolkits. Each script in toolkits/ draws a picture and checks it."""

import sys
from pathlib import Path

import pytest
from harness import LAUNCHER, LIBRARY, run, without_mesa

SCRIPTS = Path(__file__).with_name("toolkits")


def run_script(script, mode, launcher=(LAUNCHER, "run"), **variables):
    with without_mesa() as spy:
        done = run(*launcher, sys.executable, SCRIPTS / f"with_{script}.py", mode, **variables, **spy)
    assert done.stdout == "the picture is right\n"
    assert "vertigl:" not in done.stderr


@pytest.mark.parametrize(
    "script, mode",
    [("glfw", "native"), ("glfw", "egl"), ("moderngl", "x11"), ("pyopengl", "glx"), ("pyglet", "window")],
)
def test_on_x11(display, script, mode):
    run_script(script, mode, DISPLAY=display)


@pytest.mark.parametrize(
    "script, mode",
    [("moderngl", "egl"), ("pyopengl", "egl"), ("pyopengl", "osmesa"), ("pyglet", "headless")],
)
def test_with_no_display(script, mode):
    run_script(script, mode)


def test_children_of_multiprocessing_render():
    run_script("multiprocessing", "egl", VERTIGL_THREADS=3)


def test_glfw_by_preloading_alone(display):
    run_script("glfw", "native", launcher=(), DISPLAY=display, LD_PRELOAD=LIBRARY)


@pytest.mark.parametrize("script, mode", [("moderngl", "egl"), ("pyopengl", "osmesa"), ("pyglet", "headless")])
def test_with_no_display_by_preloading_alone(script, mode):
    run_script(script, mode, launcher=(), LD_PRELOAD=LIBRARY)
