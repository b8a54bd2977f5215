"""What the benchmarks share: their programs, the two libraries' environments, and common arguments."""

import argparse
import contextlib
import os
import subprocess
import tempfile
from collections.abc import Iterator
from pathlib import Path

Environment = dict[str, str]

SCENES = "mesh packed instanced draws points lighting textured sprites tessellated compute compile".split()
STREAMING_SCENES = (
    "vertex_same vertex_append vertex_128k vertex_4m vertex_large vertex_map_128k vertex_map_4m"
    " uniform_same uniform_64k uniform_4m uniform_map_64k uniform_map_4m"
    " blends_60 blends_80 blends_500 programs_1000 programs_1100 programs_3000 targets_chained targets_apart"
).split()


def on_llvmpipe() -> Environment:
    return dict(os.environ, GALLIUM_DRIVER="llvmpipe", LIBGL_ALWAYS_SOFTWARE="1")


def on_library(library: Path) -> Environment:
    """Mesa cannot load in it, so no frame can be Mesa's work."""
    without_mesa = {"__GLX_VENDOR_LIBRARY_NAME": "none", "LIBGL_DRIVERS_PATH": "/nonexistent"}
    return dict(os.environ, LD_PRELOAD=str(library), **without_mesa)


def library_path(text: str) -> Path:
    if not Path(text).is_file():
        raise argparse.ArgumentTypeError(f"no library at {text}")
    return Path(text).absolute()


def new_parser(description: str | None, seconds: float) -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(description=description, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--seconds", type=float, default=seconds, help="length of one run of a scene")
    parser.add_argument("--rounds", type=int, default=3, help="each figure is the median of this many")
    return parser


@contextlib.contextmanager
def built(source: str) -> Iterator[Path]:
    """Yields one of this folder's C programs, in a scratch folder that may take its output too."""
    with tempfile.TemporaryDirectory() as scratch:
        program = Path(scratch, source).with_suffix("")
        command = ["cc", "-O2", str(Path(__file__).with_name(source)), "-o", str(program), "-lGL", "-lX11", "-lm"]
        subprocess.run(command, check=True)
        yield program
