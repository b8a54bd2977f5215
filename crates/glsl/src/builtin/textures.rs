//! Texture functions. Their hundreds of signatures follow from the name and the sampler's type.

use smallvec::SmallVec;
use vertigl_ir::shader::{SampleKind, SamplerType, Stage, TextureTarget};

use crate::Extension;
use crate::dialect::{Dialect, Feature};
use crate::hir::{TextureAccess, TextureCall};
use crate::types::{Kind, TARGET_NAMES, Type};

pub struct TextureFunction {
    pub call: TextureCall,
    /// The target that a name like `texture2D` demands, and whether it is a `shadow` name.
    legacy: Option<(TextureTarget, bool)>,
    /// An old shadow function gives a `vec4`.
    always_vector: bool,
    /// A gather may choose a component, compare and read a rectangle.
    gathers_freely: bool,
}

const FREE_GATHERS: Feature = Feature::since(400, 310).or(Extension::GpuShader5);

/// How many coordinates vary across a target's images, and whether a layer follows them.
pub const fn axes(target: TextureTarget) -> (u8, bool) {
    use TextureTarget::*;
    match target {
        D1 | Buffer => (1, false),
        D2 | Rectangle | D2Multisample => (2, false),
        D3 | Cube => (3, false),
        CubeArray => (3, true),
        D1Array => (1, true),
        D2Array | D2MultisampleArray => (2, true),
    }
}

const fn is_filtered(target: TextureTarget) -> bool {
    !matches!(
        target,
        TextureTarget::Buffer | TextureTarget::D2Multisample | TextureTarget::D2MultisampleArray
    )
}

/// Removes a prefix from a name, and tells whether it was there.
fn take(name: &mut &str, prefix: &str) -> bool {
    name.strip_prefix(prefix).map(|rest| *name = rest).is_some()
}

/// The functions whose names are not made of parts, each with the feature that has it.
fn listed(name: &str) -> Option<(TextureAccess, Feature)> {
    use TextureAccess::*;
    Some(match name {
        "textureGather" | "textureGatherOffset" => (Gather, FREE_GATHERS.or(Extension::TextureGather)),
        "textureGatherOffsets" => (GatherEach, Feature::SHADER_5),
        "textureQueryLod" => (QueryLod, Feature::desktop(400).or(Extension::TextureQueryLod)),
        "textureQueryLOD" => (QueryLod, Feature::only(Extension::TextureQueryLod)),
        "textureQueryLevels" => (QueryLevels, Feature::desktop(430).or(Extension::TextureQueryLevels)),
        "textureSamples" => (QuerySamples, Feature::desktop(450).or(Extension::TextureSamples)),
        _ => return None,
    })
}

/// The feature that first has a gather or a query of this name.
pub fn feature(name: &str) -> Option<Feature> {
    listed(name).map(|(_, feature)| feature)
}

pub fn lookup(mut name: &str, stage: Stage, dialect: &Dialect) -> Option<TextureFunction> {
    if let Some((access, feature)) = listed(name) {
        return dialect.has(feature).then_some(TextureFunction {
            call: TextureCall { access, projects: false, has_offset: name.contains("Offset") },
            legacy: None,
            always_vector: access.is_gather(),
            gathers_freely: dialect.has(FREE_GATHERS),
        });
    }
    let name = &mut name;
    let fetches = take(name, "texelFetch");
    let is_shadow = !fetches && take(name, "shadow");
    if !(fetches || is_shadow || take(name, "texture")) {
        return None;
    }
    // In reverse, so that `2DRect` is tried before `2D`. Targets without filtering have no old names.
    let mut targets = TARGET_NAMES.iter().rev().filter(|entry| !fetches && is_filtered(entry.0));
    let target = targets.find(|entry| take(name, entry.1)).map(|entry| entry.0);
    let projects = !fetches && take(name, "Proj");
    let access = match () {
        () if fetches => TextureAccess::Fetch,
        () if take(name, "Lod") => TextureAccess::Lod,
        () if take(name, "Grad") => TextureAccess::Gradients,
        () if target.is_none() && !projects && take(name, "Size") => TextureAccess::Size,
        () => TextureAccess::Implicit,
    };
    let has_offset = target.is_none() && access != TextureAccess::Size && take(name, "Offset");
    let available = match target {
        // Cube map arrays have no functions by the old names, so their extension brings the new ones.
        None => !is_shadow && name.is_empty() && dialect.has(Feature::V130.or(Extension::CubeArray)),
        Some(target) => has_legacy_function(target, is_shadow, access, name, stage, dialect),
    };
    available.then_some(TextureFunction {
        call: TextureCall { access, projects, has_offset },
        legacy: target.map(|target| (target, is_shadow)),
        always_vector: target.is_some() && !dialect.version.es,
        gathers_freely: false,
    })
}

fn has_legacy_function(
    target: TextureTarget,
    is_shadow: bool,
    access: TextureAccess,
    suffix: &str,
    stage: Stage,
    dialect: &Dialect,
) -> bool {
    let enabled = |extension| dialect.extensions.contains(extension);
    let has_target = match target {
        TextureTarget::D1 | TextureTarget::D3 => !dialect.version.es,
        TextureTarget::Rectangle => dialect.has(Feature::desktop(140).or(Extension::TextureRectangle)),
        TextureTarget::D1Array | TextureTarget::D2Array => enabled(Extension::TextureArray),
        TextureTarget::CubeArray => false,
        _ => true,
    };
    let has_form = match (access, suffix) {
        (TextureAccess::Implicit, "EXT") if is_shadow => enabled(Extension::EsShadowSamplers),
        _ if is_shadow && dialect.version.es => false,
        (TextureAccess::Implicit, "") => true,
        (TextureAccess::Lod, "") => {
            stage != Stage::Fragment || dialect.has(Feature::V130.or(Extension::TextureLod))
        }
        (TextureAccess::Gradients, "ARB") => enabled(Extension::TextureLod),
        (TextureAccess::Lod | TextureAccess::Gradients, "EXT") => enabled(Extension::EsTextureLod),
        _ => false,
    };
    has_target && has_form && (dialect.compatibility || !dialect.version.reaches(420, 300))
}

impl TextureFunction {
    fn takes(&self, sampler: SamplerType) -> bool {
        use TextureTarget::*;
        let TextureCall { access, projects, has_offset } = self.call;
        let (target, is_shadow) = (sampler.target, sampler.kind == SampleKind::Shadow);
        let is_cube = matches!(target, Cube | CubeArray);
        let kind =
            if self.legacy.is_some_and(|legacy| legacy.1) { SampleKind::Shadow } else { SampleKind::Float };
        let takes_access = match access {
            TextureAccess::Size => true,
            TextureAccess::Fetch => !is_shadow && !is_cube,
            TextureAccess::QuerySamples => matches!(target, D2Multisample | D2MultisampleArray),
            _ if !is_filtered(target) => false,
            TextureAccess::QueryLod | TextureAccess::QueryLevels => target != Rectangle,
            TextureAccess::Gather | TextureAccess::GatherEach => {
                matches!(target, D2 | D2Array | Cube | CubeArray | Rectangle)
                    && (self.gathers_freely || !is_shadow && target != Rectangle)
            }
            TextureAccess::Lod => target != Rectangle && !(is_shadow && (is_cube || target == D2Array)),
            TextureAccess::Gradients => !(is_shadow && target == CubeArray),
            TextureAccess::Implicit => true,
        };
        takes_access
            && self.legacy.is_none_or(|legacy| sampler == SamplerType { target: legacy.0, kind })
            && !(projects && (is_cube || matches!(target, D1Array | D2Array)))
            && !(has_offset && (!is_filtered(target) || is_cube))
    }

    /// The result and the parameters of the signature that comes nearest to the arguments.
    pub fn signature(&self, arguments: &[&Type], stage: Stage) -> Option<(Type, SmallVec<[Type; 4]>)> {
        use TextureTarget::*;
        let &&Type::Sampler(sampler) = arguments.first()? else { return None };
        if !self.takes(sampler) {
            return None;
        }
        let (target, is_shadow) = (sampler.target, sampler.kind == SampleKind::Shadow);
        let (axes, has_layer) = axes(target);
        let coordinates = axes + u8::from(has_layer);
        let has_levels = is_filtered(target) && target != Rectangle;
        let mut parameters = SmallVec::from_iter([Type::Sampler(sampler)]);
        match self.call.access {
            TextureAccess::Size => {
                parameters.extend(has_levels.then_some(Type::INT));
                let sizes = coordinates - u8::from(matches!(target, Cube | CubeArray));
                return Some((Type::vector(Kind::Int, sizes), parameters));
            }
            TextureAccess::QueryLevels | TextureAccess::QuerySamples => return Some((Type::INT, parameters)),
            TextureAccess::QueryLod => {
                parameters.push(Type::vector(Kind::Float, axes));
                return Some((Type::vector(Kind::Float, 2), parameters));
            }
            TextureAccess::Gather | TextureAccess::GatherEach => {
                parameters.push(Type::vector(Kind::Float, coordinates));
                parameters.extend(is_shadow.then_some(Type::FLOAT));
            }
            TextureAccess::Fetch => {
                parameters.push(Type::vector(Kind::Int, coordinates));
                parameters.extend((!matches!(target, Rectangle | Buffer)).then_some(Type::INT));
            }
            // Its coordinates leave no room for the reference.
            _ if is_shadow && target == CubeArray => {
                parameters.extend([Type::vector(Kind::Float, 4), Type::FLOAT]);
            }
            _ => {
                let size = if is_shadow { coordinates.max(2) + 1 } else { coordinates };
                let given = arguments.get(1)?.basic()?.rows;
                let size =
                    if self.call.projects && given == 4 { 4 } else { size + u8::from(self.call.projects) };
                parameters.push(Type::vector(Kind::Float, size));
            }
        }
        match self.call.access {
            TextureAccess::Lod => parameters.push(Type::FLOAT),
            TextureAccess::Gradients => {
                parameters.extend([axes; 2].map(|axes| Type::vector(Kind::Float, axes)))
            }
            _ => {}
        }
        let offset = Type::vector(Kind::Int, axes);
        let offset = if self.call.access == TextureAccess::GatherEach { offset.array(4) } else { offset };
        parameters.extend(self.call.has_offset.then_some(offset));
        let takes_component = self.call.access.is_gather() && self.gathers_freely && !is_shadow;
        parameters.extend((takes_component && arguments.len() > parameters.len()).then_some(Type::INT));
        let takes_bias = self.call.access == TextureAccess::Implicit
            && stage == Stage::Fragment
            && has_levels
            && !(is_shadow && matches!(target, D2Array | CubeArray));
        parameters.extend((takes_bias && arguments.len() > parameters.len()).then_some(Type::FLOAT));
        let result = match sampler.kind {
            SampleKind::Shadow if !self.always_vector => Type::FLOAT,
            SampleKind::Shadow | SampleKind::Float => Type::vector(Kind::Float, 4),
            SampleKind::Int => Type::vector(Kind::Int, 4),
            SampleKind::Uint => Type::vector(Kind::Uint, 4),
        };
        Some((result, parameters))
    }
}
