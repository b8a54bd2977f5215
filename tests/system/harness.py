"""Running whole programs on what `make` has built, and seeing what they loaded and showed."""

import contextlib
import os
import re
import subprocess
import tempfile
import time
from pathlib import Path

from PIL import Image, ImageGrab

ROOT = Path(__file__).resolve().parents[2]
LIBRARY = ROOT / "target/lib/libGL.so.1"
LAUNCHER = ROOT / "target/bin/vertigl"
EXAMPLES = ROOT / "target/examples"

PATIENCE = 60  # seconds; only a failing test waits this long
MESA = re.compile(r"mesa|gallium|_dri\.so|libglapi|LLVM")
STEERS_GL = re.compile(r"(WAYLAND_)?DISPLAY|VERTIGL_.*|LD_PRELOAD|__E?GLX?_.*|EGL_PLATFORM|MAKE(FLAGS|LEVEL)")


def environment(variables):
    inherited = {name: value for name, value in os.environ.items() if not STEERS_GL.fullmatch(name)}
    return inherited | {name: str(value) for name, value in variables.items()}


def run(*command, status=0, cwd=None, **variables):
    """Runs a program to its end, with no display unless one is given."""
    done = subprocess.run(
        command,
        env=environment(variables),
        cwd=cwd,
        stdin=subprocess.DEVNULL,
        capture_output=True,
        text=True,
        timeout=PATIENCE,
    )
    assert done.returncode == status, f"{command} gave {done.returncode}:\n{done.stdout}{done.stderr}"
    return done


@contextlib.contextmanager
def running(*command, stdout=subprocess.DEVNULL, stderr=None, **variables):
    """Keeps a program running for the length of a `with`."""
    with subprocess.Popen(command, env=environment(variables), stdout=stdout, stderr=stderr, text=True) as child:
        try:
            yield child
        finally:
            child.terminate()


def wait_for(condition, child):
    """The first true result of `condition`, while `child` lives."""
    deadline = time.monotonic() + PATIENCE
    while not (result := condition()):
        assert child.poll() is None, f"{child.args} ended with {child.returncode}"
        assert time.monotonic() < deadline, f"waited in vain on {child.args}"
        time.sleep(0.05)
    return result


@contextlib.contextmanager
def loaded_libraries():
    """Yields variables that make the loader keep a log, and a set that gets the libraries in it afterwards."""
    with tempfile.TemporaryDirectory() as folder:
        paths = set()
        yield {"LD_DEBUG": "files", "LD_DEBUG_OUTPUT": f"{folder}/log"}, paths
        for log in Path(folder).iterdir():
            paths.update(Path(path).resolve() for path in re.findall(r"calling init: (/.*)", log.read_text()))


@contextlib.contextmanager
def without_mesa(library=LIBRARY):
    """Yields variables for programs, which must then load `library` and nothing of Mesa's."""
    with loaded_libraries() as (variables, paths):
        yield variables
    assert library.resolve() in paths
    assert not [path for path in paths if MESA.search(path.name)]


def picture(path):
    with Image.open(path) as image:
        return image.convert("RGB")


def screenshot(display, width, height):
    return ImageGrab.grab((0, 0, width, height), xdisplay=display).convert("RGB")


def shows_gears(image):
    """Whether there are a red, a green and a blue gear, the red one the largest."""
    areas = [0, 0, 0]
    for count, color in image.getcolors(image.width * image.height):
        brightest, *others = sorted(color, reverse=True)
        if brightest > 100 and brightest > 2 * max(others):
            areas[color.index(brightest)] += count
    red, green, blue = areas
    return 40_000 > red > max(green, blue) and min(green, blue) > 2000


def gears_appear(display, *command, library=LIBRARY, **variables):
    """Runs a program until its window shows the gears."""
    with without_mesa(library) as spy, running(*command, DISPLAY=display, **spy, **variables) as child:
        wait_for(lambda: shows_gears(screenshot(display, 300, 300)), child)
    # The next program must not get the credit for this one's window.
    while shows_gears(screenshot(display, 300, 300)):
        time.sleep(0.01)
