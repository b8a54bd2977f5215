"""The `vertigl` command, and the options that it shares with the library."""

import re
import shutil
import signal
import subprocess

import pytest
from harness import LAUNCHER, LIBRARY, ROOT, picture, run, running, shows_gears, wait_for

BAD_VALUES = [
    ("threads", "0", "from 1 to 256"),
    ("threads", "-2", "from 1 to 256"),
    ("backend", "gpu", "avx2, portable"),
    ("gl-version", "5.0", "4.5, 4.6"),
    ("save-every", "often", "from 1 to"),
]


def variable_of(flag):
    return "VERTIGL_" + flag.upper().replace("-", "_")


def test_arguments_after_the_program_are_its_own():
    words = ["--threads", "two words", "", "--", "--help"]
    assert run(LAUNCHER, "run", "printf", "[%s]", *words).stdout == "".join(f"[{word}]" for word in words)


def test_the_exit_status_and_signals_pass_through():
    run(LAUNCHER, "run", "sh", "-c", "exit 42", status=42)
    run(LAUNCHER, "run", "sh", "-c", "kill -PIPE $$", status=-signal.SIGPIPE)
    script = "trap 'exit 7' USR1; echo ready; while sleep 0.01; do :; done"
    with running(LAUNCHER, "run", "sh", "-c", script, stdout=subprocess.PIPE) as child:
        child.stdout.readline()
        child.send_signal(signal.SIGUSR1)
        assert child.wait() == 7


def test_a_program_that_cannot_start_is_named():
    assert "no-such-program" in run(LAUNCHER, "run", "no-such-program", status=127).stderr
    assert "LICENSE" in run(LAUNCHER, "run", ROOT / "LICENSE", status=126).stderr


def test_the_users_own_preloads_stay():
    assert run(LAUNCHER, "run", "printenv", "LD_PRELOAD", LD_PRELOAD="libm.so.6").stdout == f"{LIBRARY}:libm.so.6\n"


def test_a_flag_wins_over_its_variable():
    assert run(LAUNCHER, "run", "--threads=3", "printenv", "VERTIGL_THREADS", VERTIGL_THREADS=0).stdout == "3\n"


def test_options_reach_the_library():
    info = run(LAUNCHER, "run", "--threads", "5", "--backend", "portable", "--gl-version", "4.1", LAUNCHER, "info")
    for line in [r"version +\d+\.\d+", "threads +5", "back end +portable", "OpenGL +4.1", f"library +{LIBRARY}"]:
        assert re.search(f"^{line}", info.stdout, re.M), info.stdout


@pytest.mark.parametrize("flag, value, allowed", BAD_VALUES)
def test_the_launcher_refuses_a_bad_value(flag, value, allowed):
    variable = variable_of(flag)
    for name, refusal in [
        (f"--{flag}", run(LAUNCHER, "run", f"--{flag}", value, "true", status=125)),
        (variable, run(LAUNCHER, "run", "true", status=125, **{variable: value})),
    ]:
        assert name in refusal.stderr and f'"{value}"' in refusal.stderr and allowed in refusal.stderr


@pytest.mark.parametrize("flag, value, allowed", BAD_VALUES)
def test_the_library_names_a_bad_value_and_goes_on(display, flag, value, allowed):
    variable = variable_of(flag)
    done = run(ROOT / "target/examples/separate_format", "0.01", DISPLAY=display, **{variable: value})
    (line,) = done.stderr.splitlines()
    assert variable in line and f'"{value}"' in line and allowed in line


def test_frames_are_saved_and_counted(display, tmp_path):
    folder, log = tmp_path / "new/frames", tmp_path / "log"
    command = [LAUNCHER, "run", "--fps", "--save-frames", folder, "--save-every", "50", "glxgears"]
    with log.open("w") as errors, running(*command, stderr=errors, DISPLAY=display) as child:
        wait_for(lambda: "frames a second" in log.read_text() and (folder / "frame-000050.png").exists(), child)
    assert [path.name for path in sorted(folder.iterdir())[:2]] == ["frame-000000.png", "frame-000050.png"]
    assert shows_gears(picture(folder / "frame-000050.png"))


def test_a_missing_library_is_explained(tmp_path):
    stray = shutil.copy(LAUNCHER, tmp_path)
    assert "VERTIGL_LIB_DIR" in run(stray, "info", status=125).stderr
    assert str(LIBRARY) in run(stray, "info", VERTIGL_LIB_DIR=LIBRARY.parent).stdout


def test_the_manual_lists_every_option():
    options = re.findall(r"(--[\w-]+).*\[(VERTIGL_\w+)\]", run(LAUNCHER, "run", "--help").stdout)
    rows = re.findall(r"^\| `(--[\w-]+).*?\| `(VERTIGL_\w+)", (ROOT / "docs/usage.md").read_text(), re.M)
    assert options and set(options) <= set(rows)
