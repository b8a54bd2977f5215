//! The fixed-function fragment stage: texture environments, the colour sum and fog.

use std::hash::Hash;

use vertigl_gl::{self as gl, GLenum};
use vertigl_ir::shader::{Stage, TextureTarget};

use super::PREAMBLE;
use crate::compatibility::fixed_function::matrix::MatrixKind;
use crate::compatibility::fixed_function::settings::ENABLED_TARGETS;
use crate::compatibility::fixed_function::settings::shades_primitives;
use crate::compatibility::fixed_function::texturing::{Combine, TextureEnvironment};
use crate::compatibility::fixed_function::{FixedFunction, TEXTURE_UNITS};
use crate::draw::CoreState;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct FragmentKey {
    units: [Option<UnitKey>; TEXTURE_UNITS],
    color_sum: bool,
    fog: Option<FogMode>,
    /// The fog coordinate is a signed depth.
    fog_by_depth: bool,
    clamps: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
enum FogMode {
    Linear,
    Exponential,
    SquaredExponential,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
struct UnitKey {
    target: TextureTarget,
    shadow: bool,
    projective: bool,
    /// For colour, then alpha. Every classic mode is a case of `GL_COMBINE`.
    combiners: [Combiner; 2],
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
struct Combiner {
    function: Function,
    scale: u8,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
enum Function {
    Replace(Argument),
    Modulate(Argument, Argument),
    Add(Argument, Argument),
    AddSigned(Argument, Argument),
    Subtract(Argument, Argument),
    Interpolate(Argument, Argument, Argument),
    Dot3(Argument, Argument),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
struct Argument {
    source: CombinerInput,
    alpha: bool,
    one_minus: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
enum CombinerInput {
    Texture(u8),
    Constant,
    Primary,
    Previous,
}

impl Argument {
    const fn of(source: CombinerInput) -> Self {
        Self { source, alpha: false, one_minus: false }
    }
}

const UNCHANGED: Function = Function::Replace(Argument::of(CombinerInput::Previous));

/// The functions of a classic mode, which depend on the channels that the texture has.
fn classic(mode: GLenum, format: GLenum, unit: u8) -> [Function; 2] {
    let [texture, previous, constant] =
        [CombinerInput::Texture(unit), CombinerInput::Previous, CombinerInput::Constant].map(Argument::of);
    let has_alpha = matches!(format, gl::ALPHA | gl::LUMINANCE_ALPHA | gl::INTENSITY | gl::RGBA);
    let color = match mode {
        _ if format == gl::ALPHA => UNCHANGED,
        gl::MODULATE => Function::Modulate(previous, texture),
        gl::ADD => Function::Add(previous, texture),
        gl::BLEND => Function::Interpolate(constant, previous, texture),
        gl::DECAL if format == gl::RGBA => {
            Function::Interpolate(texture, previous, Argument { alpha: true, ..texture })
        }
        gl::DECAL if has_alpha || format == gl::LUMINANCE => UNCHANGED,
        _ => Function::Replace(texture),
    };
    let alpha = match mode {
        _ if !has_alpha => UNCHANGED,
        gl::DECAL => UNCHANGED,
        gl::REPLACE => Function::Replace(texture),
        _ if format == gl::INTENSITY => color,
        _ => Function::Modulate(previous, texture),
    };
    [color, alpha]
}

/// `None` if it reads the texture of a unit that is not `enabled`.
fn combiner(combine: &Combine, unit: u8, enabled: &[bool; TEXTURE_UNITS]) -> Option<Combiner> {
    let argument = |index: usize| {
        let source = match combine.sources[index] {
            gl::TEXTURE => CombinerInput::Texture(unit),
            gl::CONSTANT => CombinerInput::Constant,
            gl::PRIMARY_COLOR => CombinerInput::Primary,
            gl::PREVIOUS => CombinerInput::Previous,
            other => {
                let other = (other - gl::TEXTURE0) as u8;
                enabled[usize::from(other)].then_some(CombinerInput::Texture(other))?
            }
        };
        let operand = combine.operands[index];
        Some(Argument {
            source,
            alpha: matches!(operand, gl::SRC_ALPHA | gl::ONE_MINUS_SRC_ALPHA),
            one_minus: matches!(operand, gl::ONE_MINUS_SRC_COLOR | gl::ONE_MINUS_SRC_ALPHA),
        })
    };
    let first = argument(0)?;
    let function = match combine.function {
        gl::REPLACE => Function::Replace(first),
        gl::MODULATE => Function::Modulate(first, argument(1)?),
        gl::ADD => Function::Add(first, argument(1)?),
        gl::ADD_SIGNED => Function::AddSigned(first, argument(1)?),
        gl::SUBTRACT => Function::Subtract(first, argument(1)?),
        gl::INTERPOLATE => Function::Interpolate(first, argument(1)?, argument(2)?),
        _ => Function::Dot3(first, argument(1)?),
    };
    // EXT_texture_env_dot3 differs from the core feature in ignoring the scales.
    let is_unscaled = matches!(combine.function, gl::DOT3_RGB_EXT | gl::DOT3_RGBA_EXT);
    Some(Combiner { function, scale: if is_unscaled { 1 } else { combine.scale } })
}

fn combiners(
    unit: &TextureEnvironment,
    index: u8,
    format: GLenum,
    enabled: &[bool; TEXTURE_UNITS],
) -> [Combiner; 2] {
    let unscaled = |function| Combiner { function, scale: 1 };
    if unit.mode != gl::COMBINE {
        let mode = if unit.mode == gl::REPLACE_EXT { gl::REPLACE } else { unit.mode };
        return classic(mode, format, index).map(unscaled);
    }
    let function = unit.combine[0].function;
    let alpha = usize::from(!matches!(function, gl::DOT3_RGBA | gl::DOT3_RGBA_EXT));
    match [0, alpha].map(|half| combiner(&unit.combine[half], index, enabled)) {
        [Some(color), _] if function == gl::DOT3_RGBA_EXT => [color; 2],
        [Some(color), Some(alpha)] => [color, Combiner { scale: unit.combine[1].scale, ..alpha }],
        _ => [unscaled(UNCHANGED); 2],
    }
}

pub fn fragment_key(fixed: &FixedFunction, core: &CoreState) -> FragmentKey {
    let textures: [_; TEXTURE_UNITS] = std::array::from_fn(|unit| {
        let enables = fixed.enables.units[unit].targets;
        let (_, target) = ENABLED_TARGETS[enables.iter().position(|&enabled| enabled)?];
        Some((target, core.textures.complete_texture(unit, target)?))
    });
    let enabled = textures.each_ref().map(Option::is_some);

    let programmed = core.programs.has_stage(Stage::Vertex) || shades_primitives(core.programs);
    let units = std::array::from_fn(|unit| {
        let (target, ref texture) = *textures[unit].as_ref()?;
        Some(UnitKey {
            target,
            shadow: texture.shadow && target != TextureTarget::Cube && target != TextureTarget::D3,
            projective: programmed
                || fixed.has_used_q
                || fixed.enables.units[unit].generate[3]
                || MatrixKind::of(&fixed.matrices.texture[unit].top) == MatrixKind::Projective,
            combiners: combiners(&fixed.texture.units[unit], unit as u8, texture.base_format, &enabled),
        })
    });
    let fog = fixed.enables.fog.then_some(match fixed.fog.mode {
        gl::LINEAR => FogMode::Linear,
        gl::EXP => FogMode::Exponential,
        _ => FogMode::SquaredExponential,
    });
    let lit = fixed.enables.lighting && !programmed;
    let separate_specular =
        fixed.enables.lighting && fixed.lighting.color_control == gl::SEPARATE_SPECULAR_COLOR;
    FragmentKey {
        units,
        color_sum: separate_specular || (fixed.enables.color_sum && !lit),
        fog,
        fog_by_depth: fog.is_some() && !programmed && fixed.fog.source == gl::FRAGMENT_DEPTH,
        clamps: fixed.clamps_fragments,
    }
}

impl UnitKey {
    /// The sampler's type, and the call that samples it.
    fn sampling(&self, unit: usize) -> (String, String) {
        let (name, axes) = match self.target {
            TextureTarget::D1 => ("1D", "s"),
            TextureTarget::D2 => ("2D", "st"),
            TextureTarget::Rectangle => ("2DRect", "st"),
            TextureTarget::D3 => ("3D", "stp"),
            _ => ("Cube", "stp"),
        };
        let coordinate = format!("gl_TexCoord[{unit}]");
        let call = if self.shadow {
            format!("shadow{name}Proj(unit{unit}, {coordinate})")
        } else if self.projective && self.target != TextureTarget::Cube {
            format!("textureProj(unit{unit}, {coordinate}.{axes}q)")
        } else {
            format!("texture(unit{unit}, {coordinate}.{axes})")
        };
        (format!("sampler{name}{}", if self.shadow { "Shadow" } else { "" }), call)
    }
}

impl Combiner {
    /// A `vec4` expression, of which the caller takes the colour or the alpha; the rest is dead code.
    fn expression(&self, unit: usize, clamps: bool) -> String {
        let value = |argument: Argument| {
            let source = match argument.source {
                CombinerInput::Texture(unit) => format!("texel{unit}"),
                CombinerInput::Constant => format!("gl_TextureEnvColor[{unit}]"),
                CombinerInput::Primary => "gl_Color".into(),
                CombinerInput::Previous => "color".into(),
            };
            let operand = if argument.alpha { source + ".aaaa" } else { source };
            if argument.one_minus { format!("(1.0 - {operand})") } else { operand }
        };
        let (result, stays_in_range) = match self.function {
            Function::Replace(a) => (value(a), true),
            Function::Modulate(a, b) => (format!("{} * {}", value(a), value(b)), true),
            Function::Interpolate(a, b, t) => {
                (format!("mix({}, {}, {})", value(b), value(a), value(t)), true)
            }
            Function::Add(a, b) => (format!("{} + {}", value(a), value(b)), false),
            Function::AddSigned(a, b) => (format!("{} + {} - 0.5", value(a), value(b)), false),
            Function::Subtract(a, b) => (format!("{} - {}", value(a), value(b)), false),
            Function::Dot3(a, b) => {
                (format!("vec4(4.0 * dot({}.rgb - 0.5, {}.rgb - 0.5))", value(a), value(b)), false)
            }
        };
        let scaled = if self.scale == 1 { result } else { format!("({result}) * {}.0", self.scale) };
        if clamps && !(stays_in_range && self.scale == 1) {
            format!("clamp({scaled}, 0.0, 1.0)")
        } else {
            scaled
        }
    }
}

pub fn fragment_source(key: &FragmentKey) -> String {
    let units = || key.units.iter().enumerate().filter_map(|(index, unit)| Some((index, unit.as_ref()?)));
    let mut text = PREAMBLE.to_string();
    for (index, unit) in units() {
        glsl!(text, "layout(binding = {index}) uniform {} unit{index};", unit.sampling(index).0);
    }
    glsl!(text, "void main() {{\nvec4 color = gl_Color;");
    for (index, unit) in units() {
        glsl!(text, "vec4 texel{index} = {};", unit.sampling(index).1);
    }
    for (index, unit) in units() {
        let [color, alpha] = unit.combiners.map(|combiner| combiner.expression(index, key.clamps));
        glsl!(text, "color = vec4(({color}).rgb, ({alpha}).a);");
    }
    if key.color_sum {
        glsl!(text, "color.rgb += gl_SecondaryColor.rgb;");
    }
    if let Some(fog) = key.fog {
        if key.clamps && key.color_sum {
            glsl!(text, "color.rgb = min(color.rgb, 1.0);");
        }
        glsl!(text, "float depth = {}(gl_FogFragCoord);", if key.fog_by_depth { "abs" } else { "" });
        // exp(x) is exp2(x * 1.442695), and the density's part of that is computed once for a draw.
        let clearness = match fog {
            FogMode::Linear => "(gl_Fog.end - depth) * gl_Fog.scale",
            FogMode::Exponential => "exp2(depth * (gl_Fog.density * -1.442695))",
            FogMode::SquaredExponential => {
                "exp2(depth * depth * (gl_Fog.density * gl_Fog.density * -1.442695))"
            }
        };
        glsl!(text, "color.rgb = mix(gl_Fog.color.rgb, color.rgb, clamp({clearness}, 0.0, 1.0));");
    }
    text + "gl_FragColor = color;\n}\n"
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn classic_modes_leave_missing_channels_alone() {
        assert_eq!(classic(gl::REPLACE, gl::RGB, 0)[1], UNCHANGED);
        assert_eq!(classic(gl::BLEND, gl::ALPHA, 0)[0], UNCHANGED);
        assert!(matches!(classic(gl::ADD, gl::INTENSITY, 0)[1], Function::Add(..)));
        assert!(matches!(classic(gl::ADD, gl::RGBA, 0)[1], Function::Modulate(..)));
    }

    #[test]
    fn a_unit_that_reads_a_disabled_one_is_skipped() {
        let mut unit = TextureEnvironment { mode: gl::COMBINE, ..TextureEnvironment::default() };
        unit.combine[0].sources[1] = gl::TEXTURE3;
        let mut enabled = [true; TEXTURE_UNITS];
        assert_ne!(combiners(&unit, 0, gl::RGBA, &enabled)[0].function, UNCHANGED);
        enabled[3] = false;
        assert_eq!(combiners(&unit, 0, gl::RGBA, &enabled)[0].function, UNCHANGED);
    }
}
