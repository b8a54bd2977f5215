"""The programs of examples_c."""

import shutil

import pytest
from harness import EXAMPLES, LIBRARY, picture, run, running, screenshot, wait_for, without_mesa

STYLES = ["attribute_pointers", "separate_format", "direct_state_access"]


@pytest.fixture(scope="module")
def render(tmp_path_factory):
    def render(example, **variables):
        path = tmp_path_factory.mktemp("frame") / "frame.png"
        with without_mesa() as spy:
            assert run(EXAMPLES / example, path, **spy, **variables).stderr == ""
        return picture(path)

    return render


@pytest.fixture(scope="module")
def reference(render):
    return render(STYLES[0], VERTIGL_THREADS=1)


def shows_the_meshes(image):
    """Whether the blue sphere and the sky are in their places, and the picture is shaded."""
    red, green, blue = image.getpixel((190, 290))
    return blue > green > red and blue > 100 and image.getpixel((5, 5)) == (18, 20, 31) and not image.getcolors(5000)


def test_the_scene_has_its_meshes(reference):
    assert shows_the_meshes(reference)


@pytest.mark.parametrize("style", STYLES[1:])
def test_every_style_gives_the_same_pixels(render, reference, style):
    assert render(style) == reference


@pytest.mark.parametrize("threads", [2, 7])
def test_any_number_of_threads_gives_the_same_pixels(render, reference, threads):
    assert render(STYLES[0], VERTIGL_THREADS=threads) == reference


def test_both_back_ends_give_the_same_pixels(render, reference):
    assert render(STYLES[0], VERTIGL_BACKEND="portable") == reference


def test_instances_have_their_own_colors(render):
    image = render("instanced", VERTIGL_THREADS=1)
    pixels = image.convert("HSV").getcolors(image.width * image.height)
    assert len({hue // 8 for _, (hue, saturation, value) in pixels if min(saturation, value) > 150}) > 28
    assert render("instanced", VERTIGL_THREADS=3) == image


def test_the_fountain_has_sparks_of_every_hue_in_the_air(render):
    image = render("particles", VERTIGL_THREADS=1)
    pixels = image.crop((0, 0, image.width, image.height // 3)).convert("HSV").getcolors(image.width * image.height)
    assert len({hue // 8 for _, (hue, saturation, value) in pixels if min(saturation, value) > 120}) > 28
    assert render("particles", VERTIGL_THREADS=3) == image


def test_a_window_shows_the_scene(any_display):
    with without_mesa() as spy, running(EXAMPLES / STYLES[1], DISPLAY=any_display, **spy) as child:
        wait_for(lambda: shows_the_meshes(screenshot(any_display, 960, 540)), child)


def test_a_window_closes_cleanly(display):
    assert run(EXAMPLES / "instanced", "0.05", DISPLAY=display).stderr == ""


def test_without_a_display_a_frame_is_saved(reference, tmp_path):
    program = shutil.copy(EXAMPLES / STYLES[0], tmp_path)
    run(program, LD_LIBRARY_PATH=LIBRARY.parent)
    assert picture(f"{program}.png") == reference
