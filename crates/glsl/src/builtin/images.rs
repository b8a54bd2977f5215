//! The formats that an image may be declared with, and the signatures of the image functions.

use smallvec::{SmallVec, smallvec};
use vertigl_gl::{self as gl, GLenum};
use vertigl_ir::shader::{AtomicOp, SampleKind, SamplerType, TextureTarget};

use super::textures::axes;
use crate::hir::ImageCall;
use crate::types::{Kind, Type};

pub struct Format {
    pub name: &'static str,
    pub internal: GLenum,
    pub is_in_es: bool,
}

const fn everywhere(name: &'static str, internal: GLenum) -> Format {
    Format { name, internal, is_in_es: true }
}

const fn desktop(name: &'static str, internal: GLenum) -> Format {
    Format { name, internal, is_in_es: false }
}

pub static FORMATS: [Format; 39] = [
    everywhere("rgba32f", gl::RGBA32F),
    everywhere("rgba16f", gl::RGBA16F),
    desktop("rg32f", gl::RG32F),
    desktop("rg16f", gl::RG16F),
    desktop("r11f_g11f_b10f", gl::R11F_G11F_B10F),
    everywhere("r32f", gl::R32F),
    desktop("r16f", gl::R16F),
    desktop("rgba16", gl::RGBA16),
    desktop("rgb10_a2", gl::RGB10_A2),
    everywhere("rgba8", gl::RGBA8),
    desktop("rg16", gl::RG16),
    desktop("rg8", gl::RG8),
    desktop("r16", gl::R16),
    desktop("r8", gl::R8),
    desktop("rgba16_snorm", gl::RGBA16_SNORM),
    everywhere("rgba8_snorm", gl::RGBA8_SNORM),
    desktop("rg16_snorm", gl::RG16_SNORM),
    desktop("rg8_snorm", gl::RG8_SNORM),
    desktop("r16_snorm", gl::R16_SNORM),
    desktop("r8_snorm", gl::R8_SNORM),
    everywhere("rgba32i", gl::RGBA32I),
    everywhere("rgba16i", gl::RGBA16I),
    everywhere("rgba8i", gl::RGBA8I),
    desktop("rg32i", gl::RG32I),
    desktop("rg16i", gl::RG16I),
    desktop("rg8i", gl::RG8I),
    everywhere("r32i", gl::R32I),
    desktop("r16i", gl::R16I),
    desktop("r8i", gl::R8I),
    everywhere("rgba32ui", gl::RGBA32UI),
    everywhere("rgba16ui", gl::RGBA16UI),
    desktop("rgb10_a2ui", gl::RGB10_A2UI),
    everywhere("rgba8ui", gl::RGBA8UI),
    desktop("rg32ui", gl::RG32UI),
    desktop("rg16ui", gl::RG16UI),
    desktop("rg8ui", gl::RG8UI),
    everywhere("r32ui", gl::R32UI),
    desktop("r16ui", gl::R16UI),
    desktop("r8ui", gl::R8UI),
];

impl Format {
    pub fn of(internal: GLenum) -> Option<&'static Self> {
        FORMATS.iter().find(|format| format.internal == internal)
    }

    pub fn kind(&self) -> SampleKind {
        match self.name.as_bytes() {
            [.., b'u', b'i'] => SampleKind::Uint,
            [.., b'i'] => SampleKind::Int,
            _ => SampleKind::Float,
        }
    }

    /// Atomic functions need such a texel, and so does GLSL ES to both read and write an image.
    pub fn is_one_word(&self) -> bool {
        matches!(self.internal, gl::R32F | gl::R32I | gl::R32UI)
    }
}

/// The result and the parameters of a function on this kind of image.
pub fn signature(call: ImageCall, image: SamplerType) -> Option<(Type, SmallVec<[Type; 4]>)> {
    use TextureTarget::*;
    let (axes, has_layer) = axes(image.target);
    let has_samples = matches!(image.target, D2Multisample | D2MultisampleArray);
    let mut parameters = smallvec![Type::Image(image)];
    let kind = match image.kind {
        SampleKind::Int => Kind::Int,
        SampleKind::Uint => Kind::Uint,
        SampleKind::Float | SampleKind::Shadow => Kind::Float,
    };
    let (result, operand, operands) = match call {
        ImageCall::Size => {
            let axes = if matches!(image.target, Cube | CubeArray) { 2 } else { axes };
            return Some((Type::vector(Kind::Int, axes + u8::from(has_layer)), parameters));
        }
        ImageCall::Samples => return has_samples.then_some((Type::INT, parameters)),
        ImageCall::Load => (Type::vector(kind, 4), Type::Void, 0),
        ImageCall::Store => (Type::Void, Type::vector(kind, 4), 1),
        ImageCall::Atomic(op) if kind == Kind::Float && op != AtomicOp::Exchange => return None,
        ImageCall::Atomic(op) => (Type::vector(kind, 1), Type::vector(kind, 1), super::special::operands(op)),
    };
    // A cube array's layer and face are one coordinate.
    parameters.push(Type::vector(Kind::Int, (axes + u8::from(has_layer)).min(3)));
    parameters.extend(has_samples.then_some(Type::INT));
    parameters.extend(std::iter::repeat_n(operand, operands));
    Some((result, parameters))
}
