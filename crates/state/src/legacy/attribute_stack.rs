//! `glPushAttrib` and `glPushClientAttrib`. A push copies all the small state; the pop chooses.

use std::sync::Arc;
use vertigl_caps::limits::MAX_ATTRIB_STACK_DEPTH;

use vertigl_gl::{self as gl, GLbitfield, GLenum, GLuint};
use vertigl_ir::shader::attribute;

use super::settings::{AlphaTest, Enables, Fog, Indexes, Stipples};
use super::{TEXTURE_UNITS, evaluator, lighting, matrix, pixels, raster_position, texturing};
use crate::vertex::{CurrentValues, Restart, VertexArray};
use crate::{Buffer, Context, Result, ensure, gl_error, image, raster};

#[derive(Default)]
pub struct Stacks {
    pub server: Vec<Saved>,
    pub client: Vec<SavedClient>,
    /// The current values while an array draw in a display list runs.
    pub values_before_draw: CurrentValues,
}

/// Declares a struct that holds copies of some fields of another, under the same names.
macro_rules! copies {
    ($name:ident of $source:ty { $($field:ident: $type:ty,)* }) => {
        struct $name { $($field: $type,)* }

        impl $name {
            fn of(source: &$source) -> Self {
                Self { $($field: Clone::clone(&source.$field),)* }
            }
        }
    };
}

copies!(SavedLegacy of super::State {
    enables: Enables,
    transform: matrix::Transform,
    lighting: lighting::Lighting,
    texture: texturing::Texturing,
    fog: Fog,
    alpha_test: AlphaTest,
    stipples: Stipples,
    indexes: Indexes,
    coord_replace: [bool; TEXTURE_UNITS],
    grids: evaluator::Grids,
    raster_position: raster_position::RasterPosition,
    zoom: pixels::Zoom,
    accumulation_clear: [f32; 4],
    list_base: GLuint,
    has_used_q: bool,
});

copies!(SavedImages of image::State {
    framebuffer_srgb: bool,
    transfer: image::PixelTransfer,
});

pub struct Saved {
    mask: GLbitfield,
    raster: raster::State,
    legacy: SavedLegacy,
    images: SavedImages,
    current: CurrentValues,
    textures: Option<image::SavedTextures>,
    draw_buffers: Option<image::DrawBuffers>,
    read_buffer: Option<GLenum>,
}

pub struct SavedClient {
    /// For packing, then unpacking.
    pixel_store: Option<[(image::PixelStore, Option<Arc<Buffer>>); 2]>,
    arrays: Option<Box<SavedArrays>>,
}

struct SavedArrays {
    array: VertexArray,
    buffer: Option<Arc<Buffer>>,
    restart: Restart,
    client_active_texture: usize,
}

impl Context {
    pub fn push_attrib(&mut self, mask: GLbitfield) -> Result {
        ensure!(
            self.legacy.stacks.server.len() < MAX_ATTRIB_STACK_DEPTH,
            STACK_OVERFLOW,
            "the stack already has {MAX_ATTRIB_STACK_DEPTH} entries"
        );
        let saved = self.copy_attributes(mask);
        self.legacy.stacks.server.push(saved);
        Ok(())
    }

    /// The half of `glPushAttrib` that `glXCopyContext` shares.
    pub fn copy_attributes(&mut self, mask: GLbitfield) -> Saved {
        self.settle_tracked_material();
        Saved {
            mask,
            raster: self.raster.clone(),
            legacy: SavedLegacy::of(&self.legacy),
            images: SavedImages::of(&self.images),
            current: self.vertex.current.clone(),
            textures: (mask & gl::TEXTURE_BIT != 0).then(|| self.save_textures()),
            draw_buffers: (mask & gl::COLOR_BUFFER_BIT != 0).then(|| self.save_draw_buffers()),
            read_buffer: (mask & gl::PIXEL_MODE_BIT != 0).then(|| self.save_read_buffer()),
        }
    }

    pub fn pop_attrib(&mut self) -> Result {
        let saved = self
            .legacy
            .stacks
            .server
            .pop()
            .ok_or_else(|| gl_error!(STACK_UNDERFLOW, "nothing was pushed"))?;
        self.restore_attributes(saved);
        Ok(())
    }

    pub fn restore_attributes(&mut self, saved: Saved) {
        self.invalidate();
        self.settle_tracked_material();
        self.restore_plain_state(&saved);
        if saved.mask & gl::CURRENT_BIT != 0 {
            for slot in 1..attribute::COUNT {
                self.vertex.current.set(slot, *saved.current.get(slot));
            }
        }
        if let Some(textures) = &saved.textures {
            self.restore_textures(textures);
        }
        if let Some(buffers) = &saved.draw_buffers {
            self.restore_draw_buffers(buffers);
        }
        if let Some(buffer) = saved.read_buffer {
            self.restore_read_buffer(buffer);
        }
        self.legacy.has_used_q |= saved.legacy.has_used_q;
    }

    /// The "Attribute" column of the specification's state tables.
    fn restore_plain_state(&mut self, saved: &Saved) {
        macro_rules! restore {
            ($($($bit:ident)|+ => $($($field:ident).+),+;)*) => {$(
                if saved.mask & ($(gl::$bit)|+) != 0 {
                    $(self.$($field).+ = Clone::clone(&saved.$($field).+);)+
                }
            )*};
        }
        restore! {
            ACCUM_BUFFER_BIT => legacy.accumulation_clear;
            COLOR_BUFFER_BIT => raster.color, legacy.alpha_test, legacy.indexes;
            COLOR_BUFFER_BIT | ENABLE_BIT =>
                raster.color.blend, raster.color.dither, raster.color.logic_op_enabled, raster.color.clamp_fragment,
                raster.color.clamp_read, legacy.enables.alpha_test, legacy.enables.index_logic_op,
                images.framebuffer_srgb;
            CURRENT_BIT => legacy.raster_position;
            DEPTH_BUFFER_BIT => raster.depth;
            DEPTH_BUFFER_BIT | ENABLE_BIT => raster.depth.test;
            ENABLE_BIT => raster.point.program_size, legacy.enables.vertex_program_two_side;
            EVAL_BIT => legacy.grids;
            EVAL_BIT | ENABLE_BIT => legacy.enables.maps, legacy.enables.auto_normal;
            FOG_BIT => legacy.fog;
            FOG_BIT | ENABLE_BIT => legacy.enables.fog, legacy.enables.color_sum;
            HINT_BIT => raster.hints;
            LIGHTING_BIT => legacy.lighting, raster.provoking_vertex;
            LIGHTING_BIT | ENABLE_BIT =>
                legacy.enables.lighting, legacy.enables.lights, legacy.enables.color_material,
                raster.clamp_vertex_color;
            LINE_BIT => raster.line, legacy.stipples.line;
            LINE_BIT | ENABLE_BIT => raster.line.smooth, legacy.enables.line_stipple;
            LIST_BIT => legacy.list_base;
            MULTISAMPLE_BIT => raster.multisample;
            MULTISAMPLE_BIT | ENABLE_BIT =>
                raster.multisample.enabled, raster.multisample.alpha_to_coverage, raster.multisample.alpha_to_one,
                raster.multisample.coverage;
            PIXEL_MODE_BIT => images.transfer, legacy.zoom;
            POINT_BIT =>
                raster.point.size, raster.point.size_min, raster.point.size_max, raster.point.fade_threshold,
                raster.point.distance_attenuation, raster.point.sprite_origin, legacy.coord_replace;
            POINT_BIT | ENABLE_BIT => legacy.enables.point_smooth, legacy.enables.point_sprite;
            POLYGON_BIT => raster.polygon;
            POLYGON_BIT | ENABLE_BIT =>
                raster.polygon.cull, raster.polygon.smooth, raster.polygon.offset_fill, raster.polygon.offset_line,
                raster.polygon.offset_point, legacy.enables.polygon_stipple;
            POLYGON_STIPPLE_BIT => legacy.stipples.polygon;
            SCISSOR_BIT => raster.scissor;
            SCISSOR_BIT | ENABLE_BIT => raster.scissor.test;
            STENCIL_BUFFER_BIT => raster.stencil;
            STENCIL_BUFFER_BIT | ENABLE_BIT => raster.stencil.test;
            TEXTURE_BIT => legacy.texture;
            TEXTURE_BIT | ENABLE_BIT => legacy.enables.units;
            TRANSFORM_BIT => raster.transform, legacy.transform;
            TRANSFORM_BIT | ENABLE_BIT =>
                raster.transform.clip_distances, raster.transform.depth_clamp, legacy.enables.normalize,
                legacy.enables.rescale_normal;
            VIEWPORT_BIT => raster.viewport;
        }
    }

    pub fn push_client_attrib(&mut self, mask: GLbitfield) -> Result {
        ensure!(
            self.legacy.stacks.client.len() < MAX_ATTRIB_STACK_DEPTH,
            STACK_OVERFLOW,
            "the stack already has {MAX_ATTRIB_STACK_DEPTH} entries"
        );
        let pixel_store = (mask & gl::CLIENT_PIXEL_STORE_BIT != 0).then(|| {
            [(&self.images.pack, &self.buffers.pixel_pack), (&self.images.unpack, &self.buffers.pixel_unpack)]
                .map(|(store, buffer)| (Clone::clone(store), buffer.clone()))
        });
        let arrays = (mask & gl::CLIENT_VERTEX_ARRAY_BIT != 0).then(|| {
            Box::new(SavedArrays {
                array: (*self.vertex.array).clone(),
                buffer: self.buffers.array.clone(),
                restart: self.vertex.restart,
                client_active_texture: self.vertex.client_active_texture,
            })
        });
        self.legacy.stacks.client.push(SavedClient { pixel_store, arrays });
        Ok(())
    }

    pub fn pop_client_attrib(&mut self) -> Result {
        let saved = self
            .legacy
            .stacks
            .client
            .pop()
            .ok_or_else(|| gl_error!(STACK_UNDERFLOW, "nothing was pushed"))?;
        if let Some([pack, unpack]) = saved.pixel_store {
            (self.images.pack, self.buffers.pixel_pack) = (pack.0, self.unless_deleted(pack.1));
            (self.images.unpack, self.buffers.pixel_unpack) = (unpack.0, self.unless_deleted(unpack.1));
        }
        if let Some(arrays) = saved.arrays {
            self.restore_vertex_array(&arrays.array);
            self.buffers.array = self.unless_deleted(arrays.buffer);
            (self.vertex.restart, self.vertex.client_active_texture) =
                (arrays.restart, arrays.client_active_texture);
        }
        Ok(())
    }

    fn unless_deleted(&self, buffer: Option<Arc<Buffer>>) -> Option<Arc<Buffer>> {
        buffer.filter(|buffer| self.buffer(buffer.name).is_ok_and(|named| Arc::ptr_eq(&named, buffer)))
    }
}
