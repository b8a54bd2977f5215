"""C's OpenGL toolkits. Each program in programs/ is linked with the system's libraries, as a packaged one is."""

import subprocess
from pathlib import Path

import pytest
from harness import LAUNCHER, PATIENCE, environment, run, screenshot, wait_for, without_mesa

LIBRARIES = {"glfw": "-lglfw -lGL", "sdl2": "-lSDL2 -lGL", "freeglut": "-lglut -lGLU -lGL", "epoxy": "-lepoxy -lX11"}
RED, BLUE = (255, 0, 0), (0, 0, 255)


def shows_the_triangle(image):
    return [image.getpixel(at) for at in [(100, 30), (30, 185), (30, 80), (100, 195)]] == [RED, RED, BLUE, BLUE]


@pytest.fixture
def show(display, tmp_path):
    """Builds and runs a program, and returns its window's picture. The checker sees any GL error."""

    def show(name, *arguments):
        source, program = Path(__file__).with_name("programs") / f"{name}.c", tmp_path / name
        run("cc", "-Wall", "-Wextra", "-Werror", source, "-o", program, *LIBRARIES[name].split())
        command = [LAUNCHER, "check", "--deny-warnings", program, *arguments]
        pipes = {"stdin": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
        with without_mesa() as spy:
            with subprocess.Popen(command, env=environment({"DISPLAY": display, **spy}), **pipes) as child:
                wait_for(lambda: shows_the_triangle(screenshot(display, 200, 200)), child)
                image = screenshot(display, 200, 200)
                said = child.communicate(timeout=PATIENCE)[1]
            assert child.returncode == 0 and said.count("vertigl:") == 1, said
        # The next program must not get the credit for this one's window.
        while shows_the_triangle(screenshot(display, 200, 200)):
            pass
        return image

    return show


def test_glfw_with_multisampling(show):
    assert len(show("glfw").getcolors()) > 2


@pytest.mark.parametrize("mode", ["core", "es", "opengl", "opengles2"])
def test_sdl2(show, mode):
    assert len(show("sdl2", mode).getcolors()) == 2


@pytest.mark.parametrize("interface", ["glx", "egl"])
def test_libepoxy(show, interface):
    assert len(show("epoxy", interface).getcolors()) == 2


def test_freeglut_with_glu(show):
    image = show("freeglut")
    sphere, rim, teapot = (image.getpixel(at)[1] for at in [(30, 40), (48, 40), (165, 40)])
    assert sphere > 240 and 10 < rim < 160 and teapot > 150
    text = dict((color, count) for count, color in image.crop((70, 160, 130, 190)).getcolors())
    assert text.keys() == {RED, (255, 255, 255)} and 150 < text[255, 255, 255] < 300
