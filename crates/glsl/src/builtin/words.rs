//! Keywords, reserved words and type names, which all vary with the version.

use vertigl_ir::shader::{SampleKind, SamplerType, TextureTarget};

use crate::dialect::{Dialect, Feature};
use crate::types::{Kind, TARGET_NAMES, Type};
use crate::{Extension, Version};

pub enum Word {
    Identifier,
    Keyword,
    Type,
    /// With the feature that would give it a meaning, if there is one.
    Reserved(Option<Feature>),
}

const LAYOUT: Feature = Feature::UNIFORM_BLOCKS
    .or(Extension::ExplicitAttribLocation)
    .or(Extension::ExplicitUniformLocation)
    .or(Extension::FragmentCoordConventions)
    .or(Extension::ConservativeDepth)
    .or(Extension::AmdConservativeDepth)
    .or(Extension::Pack420)
    .or(Extension::SeparatePrograms)
    .or(Extension::EnhancedLayouts)
    .or(Extension::AdvancedBlend)
    .or(Extension::Tessellation)
    .either(Feature::COMPUTE)
    .either(Feature::COUNTERS)
    .either(MEMORY_QUALIFIERS);
const MEMORY_QUALIFIERS: Feature = Feature::IMAGES.either(Feature::STORAGE_BLOCKS);
const ES_CUBE_ARRAYS: Feature = Feature::es(320, [Extension::OesCubeArray, Extension::ExtCubeArray]);
const ES_TEXTURE_BUFFERS: Feature =
    Feature::es(320, [Extension::OesTextureBuffer, Extension::ExtTextureBuffer]);
const UNRESERVED: Feature = Feature::desktop(Version::NEVER);

pub fn classify(word: &str, dialect: &Dialect) -> Word {
    let reserved = |since| if dialect.has(since) { Word::Reserved(None) } else { Word::Identifier };
    let (meaning, feature, reserved_since) = match word {
        "const" | "uniform" | "in" | "out" | "inout" | "struct" | "true" | "false" | "if" | "else"
        | "for" | "while" | "do" | "break" | "continue" | "return" | "discard" => return Word::Keyword,
        "attribute" | "varying" if dialect.version.reaches(Version::NEVER, 300) => {
            return Word::Reserved(None);
        }
        "attribute" | "varying" => return Word::Keyword,
        "centroid" => (Word::Keyword, Feature::V120, UNRESERVED),
        "invariant" => (Word::Keyword, Feature::since(120, 100), UNRESERVED),
        "lowp" | "mediump" | "highp" | "precision" => (Word::Keyword, Feature::PRECISION, Feature::V120),
        "flat" => (Word::Keyword, Feature::V130, Feature::PRECISION),
        "smooth" | "case" => (Word::Keyword, Feature::V130, UNRESERVED),
        "noperspective" => (Word::Keyword, Feature::desktop(130), Feature::V130),
        "switch" | "default" => (Word::Keyword, Feature::V130, Feature::ALWAYS),
        "precise" => (Word::Keyword, Feature::SHADER_5.either(Feature::TESSELLATION), UNRESERVED),
        "patch" => (Word::Keyword, Feature::TESSELLATION, Feature::since(400, 300)),
        "sample" => (Word::Keyword, Feature::SAMPLE_INTERPOLATION, Feature::since(400, 300)),
        "buffer" => (Word::Keyword, Feature::STORAGE_BLOCKS, UNRESERVED),
        "shared" => (Word::Keyword, Feature::COMPUTE, UNRESERVED),
        "coherent" | "restrict" | "readonly" | "writeonly" => {
            (Word::Keyword, MEMORY_QUALIFIERS, Feature::since(420, 300))
        }
        "volatile" => (Word::Keyword, MEMORY_QUALIFIERS, Feature::ALWAYS),
        "layout" => (Word::Keyword, LAYOUT, UNRESERVED),
        "asm" | "class" | "union" | "enum" | "typedef" | "template" | "this" | "goto" | "inline"
        | "noinline" | "public" | "static" | "extern" | "external" | "interface" | "long" | "short"
        | "half" | "fixed" | "unsigned" | "input" | "output" | "hvec2" | "hvec3" | "hvec4" | "fvec2"
        | "fvec3" | "fvec4" | "sampler3DRect" | "sizeof" | "cast" | "namespace" | "using" => {
            return Word::Reserved(None);
        }
        "packed" if !dialect.version.reaches(420, 300) => return Word::Reserved(None),
        "row_major" if dialect.version.number < 420 => return reserved(Feature::desktop(130)),
        "superp" => return reserved(Feature::PRECISION),
        "common" | "partition" | "active" | "filter" => return reserved(Feature::V130),
        "subroutine" => {
            (Word::Keyword, Feature::desktop(400).or(Extension::Subroutines), Feature::since(400, 300))
        }
        "resource" => return reserved(Feature::since(420, 300)),
        "image1DShadow" | "image2DShadow" | "image1DArrayShadow" | "image2DArrayShadow" => {
            return reserved(Feature::desktop(130));
        }
        _ => {
            let Some(ty) = type_named(word) else { return Word::Identifier };
            let (feature, reserved_since) = match &ty {
                Type::Basic(basic) if basic.kind == Kind::Double => {
                    (Feature::DOUBLES, if basic.is_matrix() { UNRESERVED } else { Feature::ALWAYS })
                }
                Type::Basic(basic) if basic.kind == Kind::Uint => (Feature::V130, UNRESERVED),
                Type::Basic(_) if word.contains('x') => (Feature::V120, UNRESERVED),
                Type::Sampler(sampler) => sampler_availability(*sampler),
                Type::Image(image) => image_availability(image.target),
                Type::Counter => (Feature::COUNTERS, Feature::since(420, 300)),
                _ => return Word::Type,
            };
            (Word::Type, feature, reserved_since)
        }
    };
    if dialect.has(feature) {
        meaning
    } else if dialect.has(reserved_since) {
        Word::Reserved(Some(feature))
    } else {
        Word::Identifier
    }
}

/// The feature that has an image type, and the one that reserves its name.
fn image_availability(target: TextureTarget) -> (Feature, Feature) {
    use TextureTarget::*;
    const DESKTOP: Feature = Feature::DESKTOP_IMAGES;
    match target {
        D2 | D3 | Cube | D2Array => (Feature::IMAGES, Feature::V130),
        D1 | D1Array => (DESKTOP, Feature::V130),
        Buffer => (DESKTOP.either(ES_TEXTURE_BUFFERS), Feature::V130),
        CubeArray => (DESKTOP.either(ES_CUBE_ARRAYS), UNRESERVED),
        Rectangle | D2Multisample | D2MultisampleArray => (DESKTOP, Feature::since(420, 310)),
    }
}

/// The feature that has a sampler type, and the one that reserves its name.
fn sampler_availability(sampler: SamplerType) -> (Feature, Feature) {
    use TextureTarget::*;
    let is_integer = matches!(sampler.kind, SampleKind::Int | SampleKind::Uint);
    let is_shadow = sampler.kind == SampleKind::Shadow;
    match sampler.target {
        CubeArray => (Feature::desktop(400).or(Extension::CubeArray).either(ES_CUBE_ARRAYS), UNRESERVED),
        D2Multisample => {
            (Feature::since(150, 310).or(Extension::TextureMultisample), Feature::since(150, 300))
        }
        D2MultisampleArray => (
            Feature::since(150, 320).or(Extension::TextureMultisample).or(Extension::OesMultisampleArray),
            Feature::since(150, 300),
        ),
        Rectangle if is_integer => (Feature::desktop(140), Feature::since(140, 300)),
        Buffer => (
            Feature::desktop(140).either(ES_TEXTURE_BUFFERS),
            if is_integer { Feature::since(140, 300) } else { Feature::V130 },
        ),
        D1 | D1Array if is_integer => (Feature::desktop(130), Feature::V130),
        _ if is_integer => (Feature::V130, Feature::V130),
        Rectangle => (Feature::desktop(140).or(Extension::TextureRectangle), Feature::ALWAYS),
        D1Array => (Feature::desktop(130).or(Extension::TextureArray), Feature::V130),
        D2Array => (Feature::V130.or(Extension::TextureArray), Feature::V130),
        D1 => (Feature::DESKTOP, Feature::ALWAYS),
        D3 => (Feature::since(0, 300), Feature::ALWAYS),
        D2 if is_shadow => (Feature::since(0, 300).or(Extension::EsShadowSamplers), Feature::ALWAYS),
        Cube if is_shadow => (Feature::V130, Feature::V130),
        D2 | Cube => (Feature::ALWAYS, Feature::ALWAYS),
    }
}

/// The built-in type with this name in any version.
pub fn type_named(word: &str) -> Option<Type> {
    let size = |digit: &u8| digit - b'0';
    let kind = |prefix: &[u8]| match prefix {
        b"" => Some(Kind::Float),
        b"b" => Some(Kind::Bool),
        b"i" => Some(Kind::Int),
        b"u" => Some(Kind::Uint),
        b"d" => Some(Kind::Double),
        _ => None,
    };
    let matrix = |prefix, columns, rows| {
        kind(prefix)
            .filter(|kind| kind.is_floating())
            .map(|kind| Type::matrix(kind, size(columns), size(rows)))
    };
    match word.as_bytes() {
        b"void" => Some(Type::Void),
        b"bool" => Some(Type::BOOL),
        b"int" => Some(Type::INT),
        b"uint" => Some(Type::vector(Kind::Uint, 1)),
        b"float" => Some(Type::FLOAT),
        b"atomic_uint" => Some(Type::Counter),
        b"double" => Some(Type::vector(Kind::Double, 1)),
        [prefix @ .., b'v', b'e', b'c', rows @ b'2'..=b'4'] => Some(Type::vector(kind(prefix)?, size(rows))),
        [prefix @ .., b'm', b'a', b't', rows @ b'2'..=b'4'] => matrix(prefix, rows, rows),
        [prefix @ .., b'm', b'a', b't', columns @ b'2'..=b'4', b'x', rows @ b'2'..=b'4'] => {
            matrix(prefix, columns, rows)
        }
        _ => opaque_named(word, "sampler").map(Type::Sampler).or_else(|| {
            opaque_named(word, "image").filter(|image| image.kind != SampleKind::Shadow).map(Type::Image)
        }),
    }
}

fn opaque_named(word: &str, noun: &str) -> Option<SamplerType> {
    use TextureTarget::*;
    let prefixes = [("", SampleKind::Float), ("i", SampleKind::Int), ("u", SampleKind::Uint)];
    let (rest, kind) = prefixes
        .iter()
        .find_map(|&(prefix, kind)| Some((word.strip_prefix(prefix)?.strip_prefix(noun)?, kind)))?;
    let (name, kind) = match rest.strip_suffix("Shadow") {
        Some(name) if kind == SampleKind::Float => (name, SampleKind::Shadow),
        _ => (rest, kind),
    };
    let target = TARGET_NAMES.iter().find(|entry| entry.1 == name)?.0;
    let compares = !matches!(target, D3 | Buffer | D2Multisample | D2MultisampleArray);
    (compares || kind != SampleKind::Shadow).then_some(SamplerType { target, kind })
}
