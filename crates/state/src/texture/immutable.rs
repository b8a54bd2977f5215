//! Immutable storage, and the textures that are views of it (OpenGL 4.6, sections 8.18 and 8.19).
//!
//! The storage has every level and layer, and never moves. The texture that `glTexStorage` makes is a view
//! of all of it, so a view's levels are ordinary levels, and the queue sees from their memory that they
//! overlap.
//!
//! Decoded texels are the exception. The same blocks mean other texels when they are taken as signed, or in
//! ASTC as sRGB. So the first such view gives the storage a second decoding, and then each write updates both.

use std::sync::{Arc, OnceLock};

use vertigl_caps::Feature;
use vertigl_format::Format;
use vertigl_gl::{self as gl, GLenum, GLuint};
use vertigl_ir::shader::TextureTarget::*;
use vertigl_pipeline::{Extent, Image, Queue};

use super::chain::{Images, allocate_chain};
use super::compressed::Blocks;
use super::formats::internal_format;
use super::object::{Level, TextureObject, TextureState};
use super::picture::{Picture, Plane, Region};
use super::shape::LevelShape;
use super::target::{CUBE_FACES, Target};
use super::{Textures, no_memory};
use crate::{GlError, Result, Value, ensure, invalid_operation};

struct Decoding {
    format: &'static Format,
    levels: Vec<Images>,
}

struct ImmutableStorage {
    texels: Decoding,
    /// By level; empty unless it is compressed.
    blocks: Vec<Image>,
    second_decoding: OnceLock<Decoding>,
}

/// Where a level's blocks lie in immutable storage.
#[derive(Clone)]
pub(super) struct Origin {
    storage: Arc<ImmutableStorage>,
    level: usize,
    first_layer: u32,
}

/// The part of immutable storage that a texture shows.
#[derive(Clone)]
pub(super) struct View {
    storage: Arc<ImmutableStorage>,
    format: &'static Format,
    fixed_sample_locations: bool,
    first_level: u32,
    levels: u32,
    /// Faces count as layers, and the slices of a 3D texture do not.
    first_layer: u32,
    layers: u32,
}

/// The arguments of `glTextureView`, but for the two textures.
#[derive(Clone, Copy, Debug)]
pub struct NewView {
    pub target: GLenum,
    pub internal_format: GLenum,
    /// The first, and how many at most.
    pub levels: [GLuint; 2],
    pub layers: [GLuint; 2],
}

impl Origin {
    /// Each plane that so many layers of the blocks decode to.
    pub(super) fn decodings(&self, layers: u32) -> impl Iterator<Item = Plane> {
        std::iter::once(&self.storage.texels).chain(self.storage.second_decoding.get()).filter_map(
            move |decoding| {
                Some(Plane {
                    format: decoding.format,
                    image: decoding.levels[self.level][0].layers(self.first_layer, layers)?,
                })
            },
        )
    }
}

impl ImmutableStorage {
    /// Gives it texels that a view of this format can show. `None` if memory ran out.
    fn decode_as(&self, queue: &Queue, format: &'static Format) -> Option<()> {
        if format.decodes_like(self.texels.format) || self.second_decoding.get().is_some() {
            return Some(());
        }
        let extents = Vec::from_iter(self.texels.levels.iter().map(|images| images[0].extent()));
        let levels = allocate_chain(format, &extents)?;
        let decoding = self.second_decoding.get_or_init(|| Decoding { format, levels });
        decoding.levels.iter().zip(&self.blocks).try_for_each(|(images, blocks)| {
            let Extent { width, height, layers, .. } = images[0].extent();
            let plane = Plane { format, image: images[0].clone() };
            Blocks::new(blocks.clone(), None).decode_to(queue, &plane, Region::whole([width, height, layers]))
        })
    }
}

impl TextureState {
    /// Replaces every level by `levels` immutable ones. `None`, and no change, if memory ran out.
    pub(super) fn allocate(&mut self, levels: usize, shape: LevelShape) -> Option<()> {
        let LevelShape { format, fixed_sample_locations, .. } = shape;
        let extents = self.target.chain_extents(shape.size, levels);
        let texels = Decoding { format, levels: allocate_chain(format, &extents)? };
        let blocks = format.compression.map_or(Some(Vec::new()), |kind| Blocks::allocate(kind, &extents))?;
        let storage = Arc::new(ImmutableStorage { texels, blocks, second_decoding: OnceLock::new() });
        let layers = if self.target.kind == D3 { 1 } else { extents[0].layers };
        self.show(View {
            storage,
            format,
            fixed_sample_locations,
            first_level: 0,
            levels: levels as u32,
            first_layer: 0,
            layers,
        })
    }

    fn show(&mut self, view: View) -> Option<()> {
        let (View { storage, format, first_layer, .. }, target) = (&view, self.target);
        let decoding = if format.decodes_like(storage.texels.format) {
            &storage.texels
        } else {
            storage.second_decoding.get()?
        };
        (self.chain, self.levels, self.lends_chain) = (Vec::new(), Vec::new(), false);
        for (level, stored) in (view.first_level as usize..).take(view.levels as usize).enumerate() {
            let whole = &decoding.levels[stored];
            let layers = if target.kind == D3 { whole[0].extent().layers } else { view.layers };
            let mut images: Images =
                whole.iter().map(|image| image.layers(*first_layer, layers)).collect::<Option<_>>()?;
            images[0] = images[0].reinterpreted(format.storage)?;
            let (Extent { width, height, .. }, face_layers) =
                (images[0].extent(), layers / target.faces() as u32);
            let size = if target.kind == D1Array { [width, layers, 1] } else { [width, height, face_layers] };
            let shape = LevelShape {
                fixed_sample_locations: view.fixed_sample_locations,
                ..LevelShape::new(format, size)
            };
            self.chain.push(Some(images));
            for face in 0..target.faces() {
                let picture = Picture::of_level(target, format, self.face_slot(level, face, &shape)?);
                let origin = Origin {
                    storage: storage.clone(),
                    level: stored,
                    first_layer: first_layer + face as u32,
                };
                let image = storage
                    .blocks
                    .get(stored)
                    .and_then(|image| image.layers(origin.first_layer, face_layers));
                self.levels.push(Some(Level {
                    shape,
                    picture,
                    blocks: image.map(|image| Blocks::new(image, Some(origin))),
                }));
            }
        }
        // A view of no levels is immutable too.
        self.immutable_levels = view.levels.max(1) as usize;
        self.view = Some(view);
        Some(())
    }

    /// Whether its storage is immutable, and lacks this level.
    pub fn will_never_have(&self, level: usize) -> bool {
        self.view.as_ref().is_some_and(|view| level >= view.levels as usize)
    }

    /// `GL_TEXTURE_IMMUTABLE_LEVELS`, or one of the `GL_TEXTURE_VIEW_*`.
    pub(super) fn view_parameter(&self, name: GLenum) -> Value {
        let answer = |view: &View| match name {
            gl::TEXTURE_VIEW_MIN_LEVEL => view.first_level,
            gl::TEXTURE_VIEW_NUM_LEVELS => view.levels,
            gl::TEXTURE_VIEW_MIN_LAYER => view.first_layer,
            gl::TEXTURE_VIEW_NUM_LAYERS => view.layers,
            _ => view.storage.texels.levels.len() as u32,
        };
        self.view.as_ref().map_or(0, answer).into()
    }
}

/// OpenGL 4.6, table 8.21.
fn can_be_viewed_as(original: &Target, view: &Target) -> bool {
    let family = |target: &Target| match target.kind {
        D1Array => D1,
        D2Array | Cube | CubeArray => D2,
        D2MultisampleArray => D2Multisample,
        kind => kind,
    };
    family(original) == family(view) && (original.is_layered() || !view.is_cubic())
}

impl View {
    /// The part of this view that `new` asks for, as a texture of `target`.
    fn narrowed(&self, target: &Target, format: &'static Format, new: &NewView) -> Result<Self> {
        let ([level, levels], [layer, layers]) = (new.levels, new.layers);
        ensure!(level < self.levels, INVALID_VALUE, "the original texture has no level {level}");
        ensure!(layer < self.layers, INVALID_VALUE, "the original texture has no layer {layer}");
        let view = Self {
            format,
            first_level: self.first_level + level,
            levels: levels.min(self.levels - level),
            first_layer: self.first_layer + layer,
            layers: layers.min(self.layers - layer),
            ..self.clone()
        };
        let suits = match target.kind {
            Cube => view.layers == CUBE_FACES as u32,
            CubeArray => view.layers.is_multiple_of(CUBE_FACES as u32),
            _ => target.is_array() || layers == 1,
        };
        ensure!(suits, INVALID_VALUE, "a {} cannot have these {layers} layers", gl::name(target.name));
        let Extent { width, height, .. } = self.storage.texels.levels[view.first_level as usize][0].extent();
        ensure!(
            !target.is_cubic() || width == height,
            INVALID_OPERATION,
            "a cube map's faces must be square"
        );
        Ok(view)
    }
}

impl Textures {
    /// `glTextureView`.
    pub fn texture_view(&mut self, queue: &Queue, name: GLuint, original: GLuint, new: &NewView) -> Result {
        self.caps.require(Feature::TextureView)?;
        let original = self.named_texture(original).map_err(GlError::into_invalid_value)?;
        ensure!(name != 0, INVALID_VALUE, "texture 0 cannot be a view");
        let mut names = self.shared.names.lock();
        let is_new = names.is_used(name) && !names.contains(name);
        ensure!(
            is_new,
            INVALID_OPERATION,
            "{name} is not a name from glGenTextures that has never been bound"
        );
        let whole = original.lock().view.clone();
        let whole = whole
            .ok_or_else(|| invalid_operation!("the storage of texture {} is not immutable", original.name))?;

        let unsuitable =
            |own, asked| invalid_operation!("a {} cannot be viewed as {}", gl::name(own), gl::name(asked));
        let target =
            self.find_target(|target| target.name == new.target && can_be_viewed_as(original.target, target));
        let target = target.ok_or_else(|| unsuitable(original.target.name, new.target))?;
        let format = internal_format(&self.caps, new.internal_format)
            .filter(|format| format.is_sized() && whole.format.can_be_viewed_as(format));
        let format = format.ok_or_else(|| unsuitable(whole.format.name, new.internal_format))?;
        let view = whole.narrowed(target, format, new)?;

        let object = TextureObject::new(name, target, &self.caps);
        view.storage.decode_as(queue, format).ok_or_else(no_memory)?;
        object.edit().show(view).ok_or_else(no_memory)?;
        names.insert(name, object);
        Ok(())
    }
}
