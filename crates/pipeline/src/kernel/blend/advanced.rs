//! The advanced blend equations (OpenGL ES 3.2, section 15.1.5), which work on premultiplied colours.

use std::array::from_fn;

use vertigl_ir::Float;

use super::ALPHA;
use crate::AdvancedBlend;

type Rgb<'b> = [Float<'b>; 3];

/// The equation says what shows where both colours cover the pixel. Where only one does, that one shows.
pub(super) fn blend<'b>(
    equation: AdvancedBlend,
    source: [Float<'b>; 4],
    destination: [Float<'b>; 4],
) -> [Float<'b>; 4] {
    let [straight_source, straight_destination] = [source, destination]
        .map(|color| from_fn(|i| color[ALPHA].eq(0.0).select(0.0, color[i] / color[ALPHA])));
    let overlap = overlap(equation, straight_source, straight_destination);
    let both = source[ALPHA] * destination[ALPHA];
    from_fn(|i| {
        let alone = source[i].mul_add(1.0 - destination[ALPHA], destination[i] * (1.0 - source[ALPHA]));
        if i == ALPHA { both + alone } else { overlap[i].mul_add(both, alone) }
    })
}

fn overlap<'b>(equation: AdvancedBlend, source: Rgb<'b>, destination: Rgb<'b>) -> Rgb<'b> {
    use AdvancedBlend::*;
    let each = |mix: fn(Float<'b>, Float<'b>) -> Float<'b>| from_fn(|i| mix(source[i], destination[i]));
    match equation {
        Multiply => each(|s, d| s * d),
        Screen => each(|s, d| s + d - s * d),
        Overlay => each(|s, d| hard_light(d, s)),
        Darken => each(|s, d| s.min(d)),
        Lighten => each(|s, d| s.max(d)),
        ColorDodge => each(dodge),
        ColorBurn => each(|s, d| 1.0 - dodge(1.0 - s, 1.0 - d)),
        HardLight => each(hard_light),
        SoftLight => each(soft_light),
        Difference => each(|s, d| (d - s).abs()),
        Exclusion => each(|s, d| s + d - 2.0 * s * d),
        Hue => with_luminosity(with_saturation(source, destination), destination),
        Saturation => with_luminosity(with_saturation(destination, source), destination),
        Color => with_luminosity(source, destination),
        Luminosity => with_luminosity(destination, source),
    }
}

fn dodge<'b>(s: Float<'b>, d: Float<'b>) -> Float<'b> {
    d.le(0.0).select(0.0, s.lt(1.0).select::<Float>((d / (1.0 - s)).min(1.0), 1.0))
}

fn hard_light<'b>(s: Float<'b>, d: Float<'b>) -> Float<'b> {
    s.le(0.5).select(2.0 * s * d, 1.0 - 2.0 * (1.0 - s) * (1.0 - d))
}

fn soft_light<'b>(s: Float<'b>, d: Float<'b>) -> Float<'b> {
    let lightening: Float = d.le(0.25).select(d * d.mul_add(16.0, -12.0).mul_add(d, 3.0), d.sqrt() - d);
    s.mul_add(2.0, -1.0).mul_add(s.le(0.5).select::<Float>(d * (1.0 - d), lightening), d)
}

fn extremes([r, g, b]: Rgb) -> [Float; 2] {
    [r.min(g).min(b), r.max(g).max(b)]
}

fn luminosity([r, g, b]: Rgb) -> Float {
    b.mul_add(0.11, g.mul_add(0.59, r * 0.30))
}

fn with_saturation<'b>(color: Rgb<'b>, model: Rgb<'b>) -> Rgb<'b> {
    let [[least, greatest], [low, high]] = [color, model].map(extremes);
    let scale: Float = greatest.gt(least).select((high - low) / (greatest - least), 0.0);
    color.map(|component| (component - least) * scale)
}

/// A colour that this takes out of range is drawn towards the grey of the same luminosity until it fits.
fn with_luminosity<'b>(color: Rgb<'b>, model: Rgb<'b>) -> Rgb<'b> {
    let grey = luminosity(model);
    let chroma = color.map(|component| component - luminosity(color));
    let [least, greatest] = extremes(chroma);
    // Rounding can leave a grey with a trace of chroma, all of one sign.
    let to_fit =
        |room: Float<'b>, reach: Float<'b>| reach.gt(room.max(0.0)).select::<Float>(room / reach, 1.0);
    let scale = to_fit(grey, -least) * to_fit(1.0 - grey, greatest);
    chroma.map(|component| component.mul_add(scale, grey))
}
