"""`vertigl check`: its findings, its exit status, its JSON and its page."""

import base64
import io
import json
import os
import pty
import re
import signal
import subprocess
from html.parser import HTMLParser
from pathlib import Path

import pytest
from harness import EXAMPLES, LAUNCHER, LIBRARY, ROOT, environment, picture, run, running, shows_gears, wait_for

MISTAKES = ROOT / "c_tests/mistakes"
LABEL = "</ul><script>document.title='run'</script><img src=x> &amp; \"\x1b[2J\n\ufffd"
SHOWN_LABEL = LABEL.replace("\x1b", r"\u{1b}").replace("\n", r"\n")


@pytest.fixture(scope="module")
def build(tmp_path_factory):
    def build(source, *options):
        program = tmp_path_factory.mktemp("program") / source.stem
        compiler = "c++" if source.suffix == ".cc" else "cc"
        flags = ["-Wall", "-Wextra", "-Werror", f"-I{ROOT}/include", *(options or ["-g"])]
        run(compiler, *flags, source, "-o", program, LIBRARY, f"-Wl,-rpath,{LIBRARY.parent}", "-lm")
        return program

    return build


@pytest.fixture(scope="module")
def labelled(build):
    """It has one warning."""
    return build(Path(__file__).with_name("programs") / "labelled.cc")


def check(*arguments, **options):
    return run(LAUNCHER, "check", *arguments, **options)


def expected_findings(source):
    return source.read_text().rpartition("/*\n")[2].removesuffix("*/\n")


@pytest.mark.parametrize("source", sorted(MISTAKES.glob("*.c")), ids=lambda path: path.stem)
def test_a_mistake_is_named_and_its_fix_is_not(build, source):
    program, expected = build(source), expected_findings(source)
    assert f"[{source.name.split('.')[0]}]" in expected.splitlines()[0]
    wrong = check(program, status=int("error[" in expected))
    findings = wrong.stderr.removesuffix(wrong.stderr.splitlines(keepends=True)[-1])
    assert re.sub(r"(mistake\.h):\d+", r"\1", re.sub(r"0x[0-9a-f]+", "0x...", findings)) == expected

    fixed = check("--deny-warnings", program, "fixed")
    assert fixed.stderr.startswith("vertigl: no findings") and fixed.stderr.count("\n") == 1
    # Each prints a hash of its pixels.
    assert fixed.stdout == run(program, "fixed").stdout
    if not source.stem.endswith(".crash"):
        unchecked = run(program)
        assert (unchecked.stdout, unchecked.stderr) == (wrong.stdout, "")


def test_every_finding_has_a_program_and_an_entry():
    listed = re.findall(r"[a-z-]+", check("--help").stdout.split("Findings:")[1].split("\n\n")[0])
    manual = (ROOT / "docs/checker.md").read_text()
    assert sorted(listed) == sorted({path.name.split(".")[0] for path in MISTAKES.glob("*.c")})
    entries = re.findall(r"^\| `([a-z-]+)` \| (\d+) \| .* \| ", manual, re.MULTILINE)
    assert {name: int(number) for name, number in entries} == {name: number for number, name in enumerate(listed)}


def test_the_readme_shows_a_real_finding():
    lines = expected_findings(MISTAKES / "stride-too-small.c").splitlines()
    assert "".join(f"    {line}\n" for line in lines) in (ROOT / "README.md").read_text()


@pytest.mark.parametrize("example", sorted((ROOT / "examples_c").glob("*.c")), ids=lambda path: path.stem)
def test_the_examples_have_no_findings_and_keep_their_pixels(example, tmp_path):
    program = EXAMPLES / example.stem
    assert check("--deny-warnings", program, tmp_path / "checked.png").stderr == "vertigl: no findings\n"
    run(program, tmp_path / "plain.png")
    assert picture(tmp_path / "checked.png") == picture(tmp_path / "plain.png")


def test_the_variable_alone_prints_findings(labelled):
    assert run(labelled, VERTIGL_CHECK=1).stderr.startswith("vertigl: warning[overlapping-attributes]")
    assert run(labelled, VERTIGL_CHECK=1, VERTIGL_CHECK_ALLOW="no-vao, overlapping-attributes").stderr == ""
    assert "not the name of a finding" in run(labelled, VERTIGL_CHECK=1, VERTIGL_CHECK_ALLOW="overlap").stderr


def test_warnings_fail_only_when_denied(labelled):
    assert check(labelled).stderr.endswith("vertigl: 0 errors and 1 warning: overlapping-attributes\n")
    check("--deny-warnings", labelled, status=1)
    allowed = check("--deny-warnings", "--allow", "no-vao", "--allow", "overlapping-attributes", labelled)
    assert allowed.stderr == "vertigl: no findings\n"


def test_a_program_without_opengl_is_not_called_clean():
    assert "nothing was checked" in check("true").stderr
    check("--deny-warnings", "true", status=1)


def test_the_status_of_a_failing_program_is_kept(labelled):
    check("sh", "-c", "exit 7", status=7)
    crashed = check(labelled, "abort", status=128 + signal.SIGABRT)
    assert "1 warning" in crashed.stderr and "SIGABRT" in crashed.stderr


def test_wrong_options_stop_before_the_program_runs(tmp_path):
    touch = ["touch", tmp_path / "ran"]
    assert "stride-too-small" in check("--allow", "stride", *touch, status=2).stderr
    assert "cannot write" in check("--report", tmp_path / "no/page.html", *touch, status=125).stderr
    assert "cannot run" in check(tmp_path / "missing", status=127).stderr
    assert not (tmp_path / "ran").exists()


def test_child_processes_are_checked_and_counted_once(labelled, tmp_path):
    done = check("--json", "-", "sh", "-c", f"cd /; {labelled}; {labelled}", TMPDIR=tmp_path)
    report = json.loads(done.stdout)
    assert (report["contexts"], report["warnings"]) == (2, 1)
    assert not list(tmp_path.iterdir())


def test_json_has_the_call_sites_and_the_labels_as_they_were(labelled):
    report = json.loads(check("--json", "-", labelled).stdout)
    [finding] = report.pop("findings")
    counts = {"status": 0, "contexts": 1, "drew": True, "errors": 0, "warnings": 1}
    assert report == {"version": 1, "command": [str(labelled)], **counts}
    assert (finding["name"], finding["severity"]) == ("overlapping-attributes", "warning")
    assert finding["objects"] == [f'VAO 2 "{LABEL}"', f'buffer 3 "{LABEL}"']
    assert [call["caller"] for call in finding["calls"]] == ["scene::Mesh::draw<1>", *["scene::Mesh::Mesh"] * 2]
    for call in finding["calls"]:
        assert call["function"] in Path(call["file"]).read_text().splitlines()[call["line"] - 1]


def test_a_label_cannot_command_the_terminal(labelled):
    said = check(labelled).stderr
    assert SHOWN_LABEL in said and "\x1b" not in said


@pytest.mark.parametrize("no_color, is_colored", [("", True), ("1", False)])
def test_a_terminal_gets_color(labelled, no_color, is_colored):
    ours, theirs = pty.openpty()
    subprocess.run([labelled], stderr=theirs, env=environment({"VERTIGL_CHECK": 1, "NO_COLOR": no_color}), check=True)
    assert os.read(ours, 100).startswith(b"vertigl: \x1b[1;33mwarning") == is_colored


@pytest.mark.parametrize(
    "options, site",
    [
        (["-O2", "-g"], r" in load \(stride-too-small\.c:9\)"),
        (["-O0"], r" in load \(stride-too-small\+0x[0-9a-f]+\)"),
        (["-O0", "-s"], r" \(stride-too-small\+0x[0-9a-f]+\)"),
    ],
    ids=["inlined", "symbols", "stripped"],
)
def test_a_call_site_is_as_exact_as_the_program_allows(build, options, site):
    said = check(build(MISTAKES / "stride-too-small.c", *options)).stderr
    assert re.search(f"set by glVertexAttribPointer{site}\n", said)


class Page(HTMLParser):
    def __init__(self, html):
        super().__init__()
        self.tags, self.text = [], ""
        self.feed(html)

    def handle_starttag(self, tag, attributes):
        self.tags.append((tag, dict(attributes)))

    def handle_data(self, data):
        self.text += data + "|"

    def frame(self):
        [source] = [attributes["src"] for _, attributes in self.tags if "src" in attributes]
        return picture(io.BytesIO(base64.b64decode(source.removeprefix("data:image/png;base64,"))))


def test_the_page_in_a_browser(labelled, tmp_path):
    check("--report", tmp_path / "page.html", labelled)
    offline = ["--disable-background-networking", "--no-proxy-server", "--host-resolver-rules=MAP * ~NOTFOUND"]
    browser = ["chromium", "--headless", "--no-sandbox", "--disable-gpu", f"--user-data-dir={tmp_path}/user", *offline]
    page = Page(run(*browser, "--dump-dom", (tmp_path / "page.html").as_uri(), HOME=tmp_path).stdout)

    assert not [tag for tag, attributes in page.tags if tag in ("script", "link") or "href" in attributes]
    assert f"vertigl check: {labelled}|" in page.text and SHOWN_LABEL in page.text
    # The wrong layout comes first. Its colour is half of a float, and half of the colour.
    wrong, right = page.text.split("Layout 2")
    assert "overlapping-attributes" in wrong and "|6–9|" in wrong and "stride 12" in wrong
    assert "overlapping-attributes" not in right and "|8–11|" in right and "divisor 1" in right
    assert "|1|0.4, -0.8|0.0, 1.0, 0.0, 1.0|0.5, 0.0|" in right
    frame = page.frame()
    assert frame.size == (320, 160) and frame.getpixel((0, 0)) == (0, 0, 51)
    assert frame.getpixel((80, 25))[2] > 200, "the blue corner is at the top"


@pytest.mark.parametrize("ending", [signal.SIGINT, signal.SIGTERM])
def test_a_program_that_is_stopped_still_gets_its_report(labelled, tmp_path, ending):
    command = [LAUNCHER, "check", "--report", tmp_path / "page.html", labelled, "hang"]
    restore = ["env", "--default-signal=INT"]
    with running(*restore, *command, stdout=subprocess.PIPE, stderr=subprocess.PIPE) as child:
        assert child.stdout.readline() == "waiting\n"
        child.send_signal(ending)
        assert "1 warning" in child.stderr.read()
        assert child.wait() == 128 + ending
    assert Page((tmp_path / "page.html").read_text()).frame().size == (320, 160)


def test_glxgears_has_no_findings_and_its_window_is_in_the_report(display, tmp_path):
    options = ["--report", tmp_path / "page.html", "--save-frames", tmp_path, "--save-every", "2"]
    with running(LAUNCHER, "check", *options, "glxgears", DISPLAY=display, stderr=subprocess.PIPE) as child:
        wait_for((tmp_path / "frame-000002.png").exists, child)
        child.terminate()
        assert child.stderr.read().startswith("vertigl: no findings")
    assert shows_gears(Page((tmp_path / "page.html").read_text()).frame())
