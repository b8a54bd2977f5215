//! Sampling, fetching, reading, writing and querying images.

use spirv::{Dim, ImageOperands, Op};
use vertigl_glsl::types::{Basic, Kind};
use vertigl_ir::shader::Stage;

use super::{Body, Operand, Place, Target, Value, cast, components, resize};
use crate::Result;
use crate::read::{Id, Image, Instruction, Shape};

/// The optional operands of a lookup.
#[derive(Default)]
struct Options {
    bias: Option<Id>,
    lod: Option<Id>,
    gradients: Option<[Id; 2]>,
    offset: Option<Id>,
    /// One for each texel of a gather.
    offsets: Option<Id>,
    sample: Option<Id>,
}

impl Options {
    fn read(words: &[u32]) -> Result<Self> {
        let Some((&mask, ids)) = words.split_first() else { return Ok(Self::default()) };
        let (mut left, mut ids) = (ImageOperands::from_bits_retain(mask), ids.iter().copied());
        let mut take = |flag, count: usize| {
            let wanted = left.intersects(flag);
            let taken = Vec::from_iter(ids.by_ref().take(if wanted { count } else { 0 }));
            left.set(flag, wanted && taken.len() < count);
            taken
        };
        let options = Self {
            bias: take(ImageOperands::BIAS, 1).pop(),
            lod: take(ImageOperands::LOD, 1).pop(),
            gradients: take(ImageOperands::GRAD, 2).try_into().ok(),
            offset: take(ImageOperands::CONST_OFFSET | ImageOperands::OFFSET, 1).pop(),
            offsets: take(ImageOperands::CONST_OFFSETS, 1).pop(),
            sample: take(ImageOperands::SAMPLE, 1).pop(),
        };
        // The type of the image says how texels are extended.
        if !(left - ImageOperands::SIGN_EXTEND - ImageOperands::ZERO_EXTEND).is_empty() {
            invalid!("the image operands {:#x} are missing, or are not supported", left.bits());
        }
        Ok(options)
    }
}

fn image_of(place: &Place) -> Result<Image> {
    let Shape::Image(image) = place.pointer.pointee.shape else {
        invalid!("the variable %{} is used as an image, and is none", place.pointer.variable);
    };
    Ok(image)
}

/// A call of a built-in function, as it is put together.
struct Call {
    name: String,
    arguments: Vec<String>,
}

impl Call {
    fn add(&mut self, suffix: &str, argument: String) {
        self.name += suffix;
        self.arguments.push(argument);
    }

    fn text(&self) -> String {
        format!("{}({})", self.name, self.arguments.join(", "))
    }
}

impl Body<'_, '_> {
    pub(super) fn image(&mut self, target: &Target, instruction: Instruction) -> Result<()> {
        let ([id], operands) = instruction.split()?;
        let place = self.place(id)?;
        let image = image_of(&place)?;
        let noun = if image.is_storage { "image" } else { "texture" };
        let mut call = Call { name: noun.into(), arguments: vec![self.name(&place)?] };
        match (instruction.op, operands) {
            (Op::ImageQuerySize, _) => call.name += "Size",
            (Op::ImageQuerySizeLod, &[lod]) => call.add("Size", cast(&self.value(lod)?, Kind::Int)?),
            (Op::ImageQuerySamples, _) => call.name += "Samples",
            (Op::ImageQueryLevels, _) => call.name += "QueryLevels",
            (Op::ImageQueryLod, &[at]) => call
                .add("QueryLod", resize(&self.value(at)?, Basic::vector(Kind::Float, image.dimensions()))?),
            (Op::ImageFetch | Op::ImageRead, &[at, ref options @ ..]) => {
                call.name = if image.is_storage { "imageLoad" } else { "texelFetch" }.into();
                self.choose_texel(&mut call, image, at, &Options::read(options)?)?;
            }
            (op, &[at, ref rest @ ..]) if op <= Op::ImageDrefGather => {
                let compares = self.lookup(&mut call, op, image, at, rest)?;
                *self.shader.compares.entry(place.pointer.variable).or_default() |= compares;
            }
            (op, _) => invalid!("the Op{op:?} %{} is not supported, or has the wrong operands", target.id),
        }
        self.evaluate(target, &format!("{}({})", target.ty.name, call.text()))
    }

    fn integers(&mut self, id: Id, count: u8) -> Result<String> {
        resize(&self.value(id)?, Basic::vector(Kind::Int, count))
    }

    fn choose_texel(&mut self, call: &mut Call, image: Image, at: Id, options: &Options) -> Result<()> {
        call.add("", self.integers(at, texel_coordinates(image))?);
        let has_levels = !image.is_storage && !matches!(image.dim, Dim::DimRect | Dim::DimBuffer);
        if image.is_multisampled || has_levels {
            let chosen = if image.is_multisampled { options.sample } else { options.lod };
            call.add("", chosen.map_or(Ok("0".into()), |id| self.integers(id, 1))?);
        }
        if let Some(offset) = options.offset {
            call.add("Offset", self.integers(offset, image.dimensions())?);
        }
        Ok(())
    }

    /// Samples or gathers, and tells whether that is with a comparison.
    fn lookup(&mut self, call: &mut Call, op: Op, image: Image, at: Id, operands: &[u32]) -> Result<bool> {
        use Op::*;
        let projects = (ImageSampleProjImplicitLod..=ImageSampleProjDrefExplicitLod).contains(&op);
        let compares =
            matches!(op, ImageSampleDrefImplicitLod | ImageSampleDrefExplicitLod | ImageDrefGather)
                || matches!(op, ImageSampleProjDrefImplicitLod | ImageSampleProjDrefExplicitLod);
        // The reference of a comparison, or the component to gather.
        let (extra, options) = match operands {
            [extra, options @ ..] if compares || op == ImageGather => (Some(self.value(*extra)?), options),
            options => (None, options),
        };
        let mut options = Options::read(options)?;

        let count = image.dimensions() + u8::from(image.is_array);
        let at = self.value(at)?;
        let reference = extra.as_ref().filter(|_| compares);
        let joins_coordinates = reference.filter(|_| op != ImageDrefGather && count < 4);
        call.name += if matches!(op, ImageGather | ImageDrefGather) { "Gather" } else { "" };
        call.add(if projects { "Proj" } else { "" }, coordinates(&at, count, joins_coordinates, projects)?);
        call.arguments
            .extend(reference.filter(|_| joins_coordinates.is_none()).map(|value| value.text.clone()));

        // GLSL cannot give these a level, but it has other ways to ask for the first.
        let lacks_lod = image.dim == Dim::DimRect || compares && count >= 3;
        if lacks_lod && options.lod.is_some_and(|lod| self.module.integer(lod) == Ok(0)) {
            options.lod = None;
            if self.module.entry_point.stage == Stage::Fragment && image.dim != Dim::DimRect {
                call.add("Grad", format!("vec{0}(0), vec{0}(0)", image.dimensions()));
            }
        }
        if let Some(lod) = options.lod {
            call.add("Lod", self.value(lod)?.text);
        }
        if let Some([x, y]) = options.gradients {
            call.add("Grad", format!("{}, {}", self.value(x)?.text, self.value(y)?.text));
        }
        if let Some(offset) = options.offset {
            call.add("Offset", self.integers(offset, image.dimensions())?);
        }
        if let Some(offsets) = options.offsets {
            let offsets = self.value(offsets)?.text;
            let each = [0, 1, 2, 3].map(|index| format!("ivec2({offsets}[{index}])"));
            call.add("Offsets", format!("ivec2[4]({})", each.join(", ")));
        }
        if let Some(bias) = options.bias {
            call.add("", self.value(bias)?.text);
        }
        if let Some(component) = extra.filter(|_| !compares) {
            call.add("", cast(&component, Kind::Int)?);
        }
        Ok(compares)
    }

    pub(super) fn write_image(&mut self, instruction: Instruction) -> Result<()> {
        let ([id, at, texel], options) = instruction.split()?;
        let place = self.place(id)?;
        let image = image_of(&place)?;
        let mut call = Call { name: "imageStore".into(), arguments: vec![self.name(&place)?] };
        self.choose_texel(&mut call, image, at, &Options::read(options)?)?;
        let texel = self.value(texel)?;
        let padding = ", 0".repeat(4 - usize::from(texel.ty.numeric()?.rows));
        call.add("", format!("{}({}{padding})", Basic::vector(image.kind, 4), texel.text));
        self.line(&format!("{};", call.text()))
    }

    pub(super) fn texel_pointer(&mut self, target: &Target, [image, at, sample]: [Id; 3]) -> Result<()> {
        let texel = Operand::Texel(self.place(image)?, self.values(&[at, sample])?);
        self.operands.insert(target.id, texel);
        Ok(())
    }

    /// The arguments that name such a texel to an atomic function, and the kind of its scalar.
    pub(super) fn texel_arguments(&mut self, place: &Place, choice: &[Value]) -> Result<(String, Kind)> {
        let (image, mut arguments) = (image_of(place)?, self.name(place)?);
        let counts = [texel_coordinates(image), 1];
        for (value, count) in choice.iter().zip(counts).take(1 + usize::from(image.is_multisampled)) {
            self.mention(value);
            arguments += &format!(", {}", resize(value, Basic::vector(Kind::Int, count))?);
        }
        Ok((arguments, image.kind))
    }
}

/// The faces and layers of cube maps share one coordinate.
fn texel_coordinates(image: Image) -> u8 {
    (image.dimensions() + u8::from(image.is_array)).min(3)
}

/// GLSL's one vector of `count` coordinates, a reference that comes third at the earliest, and a divisor.
fn coordinates(at: &Value, count: u8, reference: Option<&Value>, projects: bool) -> Result<String> {
    let Some(reference) = reference else {
        return resize(at, Basic::vector(Kind::Float, count + u8::from(projects)));
    };
    let mut parts = components(at);
    let divisor = parts.get(usize::from(count)).filter(|_| projects).cloned();
    parts.truncate(count.into());
    parts.resize(parts.len().max(2), "0".into());
    parts.extend([reference.text.clone()].into_iter().chain(divisor));
    Ok(format!("vec{}({})", parts.len(), parts.join(", ")))
}
