"""Display servers of the tests' own."""

import subprocess

import pytest

pytest.register_assert_rewrite("harness")

from harness import running, wait_for  # noqa: E402


def xvfb(*options):
    command = "Xvfb -displayfd 1 -screen 0 1024x768x24 -nolisten tcp -noreset".split()
    with running(*command, *options, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL) as server:
        yield f":{int(server.stdout.readline())}"


@pytest.fixture(scope="session")
def display():
    yield from xvfb()


@pytest.fixture(scope="session")
def bare_display():
    """A server with neither GLX nor shared memory."""
    yield from xvfb("-extension", "GLX", "-extension", "MIT-SHM")


@pytest.fixture(params=["display", "bare_display"])
def any_display(request):
    return request.getfixturevalue(request.param)


@pytest.fixture(scope="session")
def wayland(tmp_path_factory):
    """The variables that lead to a compositor. `--debug` lets clients take screenshots."""
    folder = tmp_path_factory.mktemp("wayland")
    config = folder / "weston.ini"
    config.write_text("[shell]\npanel-position=none\nbackground-color=0xff000000\n[input-method]\npath=\n")
    command = ["weston", "--backend=headless-backend.so", "--use-pixman", "--debug", f"--config={config}"]
    options = "--socket=wayland-0 --width=300 --height=300 --idle-time=0".split()
    with running(*command, *options, stderr=subprocess.DEVNULL, XDG_RUNTIME_DIR=folder) as server:
        wait_for((folder / "wayland-0").exists, server)
        yield {"XDG_RUNTIME_DIR": folder, "WAYLAND_DISPLAY": "wayland-0"}
