//! `glPushAttrib` and `glPushClientAttrib`. A push copies all the small state; the pop chooses.

use std::sync::Arc;

use vertigl_caps::limits::MAX_ATTRIB_STACK_DEPTH;
use vertigl_gl::{self as gl, GLbitfield, GLenum, GLuint};
use vertigl_ir::shader::attribute;

use super::ConventionalArrays;
use super::fixed_function::{
    AlphaTest, Enables, FixedFunction, Fog, Grids, Indexes, Lighting, Stipples, TEXTURE_UNITS, Texturing,
    TransformGroup,
};
use super::pixels::{PixelState, RasterPosition, Zoom};
use crate::buffer::{Buffer, Buffers};
use crate::framebuffer::{DrawBuffers, Framebuffers};
use crate::raster::Raster;
use crate::texture::{SavedTextures, Textures};
use crate::transfer::{PixelModes, PixelStore, PixelTransfer};
use crate::vertex::{CurrentValues, Restart, VertexArray, VertexArrays};
use crate::{Result, Value, ensure, gl_error};

#[derive(Default)]
pub struct AttributeStacks {
    server: Vec<SavedAttributes>,
    client: Vec<SavedClient>,
}

impl AttributeStacks {
    pub fn state(&self, pname: GLenum) -> Option<Value> {
        match pname {
            gl::ATTRIB_STACK_DEPTH => Some(self.server.len().into()),
            gl::CLIENT_ATTRIB_STACK_DEPTH => Some(self.client.len().into()),
            _ => None,
        }
    }
}

/// The parts of a context whose state is in the groups of `glPushAttrib` and `glPushClientAttrib`.
pub struct AttributeGroups<'a> {
    pub(crate) stacks: &'a mut AttributeStacks,
    pub(crate) arrays: &'a mut ConventionalArrays,
    pub(crate) buffers: &'a mut Buffers,
    pub(crate) vertex: &'a mut VertexArrays,
    pub(crate) raster: &'a mut Raster,
    pub(crate) textures: &'a mut Textures,
    pub(crate) framebuffers: &'a mut Framebuffers,
    pub(crate) pixel_modes: &'a mut PixelModes,
    pub(crate) fixed_function: &'a mut FixedFunction,
    pub(crate) pixels: &'a mut PixelState,
    pub(crate) list_base: &'a mut GLuint,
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

copies!(SavedFixedFunction of FixedFunction {
    enables: Enables,
    transform: TransformGroup,
    lighting: Lighting,
    texture: Texturing,
    fog: Fog,
    alpha_test: AlphaTest,
    stipples: Stipples,
    indexes: Indexes,
    coord_replace: [bool; TEXTURE_UNITS],
    grids: Grids,

    has_used_q: bool,
});

copies!(SavedPixels of PixelState {
    raster_position: RasterPosition,
    zoom: Zoom,
    accumulation_clear: [f32; 4],
});

copies!(SavedFramebuffers of Framebuffers { srgb: bool, });
copies!(SavedPixelModes of PixelModes { transfer: PixelTransfer, });

pub struct SavedAttributes {
    mask: GLbitfield,
    raster: Raster,
    fixed_function: SavedFixedFunction,
    pixels: SavedPixels,
    framebuffers: SavedFramebuffers,
    pixel_modes: SavedPixelModes,
    list_base: GLuint,
    current: CurrentValues,
    textures: Option<SavedTextures>,
    draw_buffers: Option<DrawBuffers>,
    read_buffer: Option<GLenum>,
}

pub struct SavedClient {
    /// For packing, then unpacking.
    pixel_store: Option<[(PixelStore, Option<Arc<Buffer>>); 2]>,
    arrays: Option<Box<SavedArrays>>,
}

struct SavedArrays {
    array: VertexArray,
    buffer: Option<Arc<Buffer>>,
    restart: Restart,
    client_active_texture: usize,
}

impl AttributeGroups<'_> {
    pub fn push_attrib(&mut self, mask: GLbitfield) -> Result {
        ensure!(
            self.stacks.server.len() < MAX_ATTRIB_STACK_DEPTH,
            STACK_OVERFLOW,
            "the stack already has {MAX_ATTRIB_STACK_DEPTH} entries"
        );
        let saved = self.copy_attributes(mask);
        self.stacks.server.push(saved);
        Ok(())
    }

    /// The half of `glPushAttrib` that `glXCopyContext` shares.
    pub fn copy_attributes(&mut self, mask: GLbitfield) -> SavedAttributes {
        self.fixed_function.latch_color_material(self.vertex);
        SavedAttributes {
            mask,
            raster: self.raster.clone(),
            fixed_function: SavedFixedFunction::of(self.fixed_function),
            pixels: SavedPixels::of(self.pixels),
            framebuffers: SavedFramebuffers::of(self.framebuffers),
            pixel_modes: SavedPixelModes::of(self.pixel_modes),
            list_base: *self.list_base,
            current: self.vertex.current.clone(),
            textures: (mask & gl::TEXTURE_BIT != 0).then(|| self.textures.save_textures()),
            draw_buffers: (mask & gl::COLOR_BUFFER_BIT != 0).then(|| self.framebuffers.save_draw_buffers()),
            read_buffer: (mask & gl::PIXEL_MODE_BIT != 0).then(|| self.framebuffers.save_read_buffer()),
        }
    }

    pub fn pop_attrib(&mut self) -> Result {
        let saved =
            self.stacks.server.pop().ok_or_else(|| gl_error!(STACK_UNDERFLOW, "nothing was pushed"))?;
        self.restore_attributes(saved);
        Ok(())
    }

    pub fn restore_attributes(&mut self, saved: SavedAttributes) {
        self.fixed_function.invalidate();
        self.fixed_function.latch_color_material(self.vertex);
        self.restore_plain_state(&saved);
        if saved.mask & gl::CURRENT_BIT != 0 {
            for slot in 1..attribute::COUNT {
                self.vertex.current.set(slot, *saved.current.get(slot));
            }
        }
        if saved.mask & gl::LIST_BIT != 0 {
            *self.list_base = saved.list_base;
        }
        if let Some(textures) = &saved.textures {
            self.textures.restore_textures(textures);
        }
        if let Some(buffers) = &saved.draw_buffers {
            self.framebuffers.restore_draw_buffers(buffers);
        }
        if let Some(buffer) = saved.read_buffer {
            self.framebuffers.restore_read_buffer(buffer);
        }
        self.fixed_function.has_used_q |= saved.fixed_function.has_used_q;
    }

    /// The "Attribute" column of the specification's state tables.
    fn restore_plain_state(&mut self, saved: &SavedAttributes) {
        macro_rules! restore {
            ($($($bit:ident)|+ => $($($field:ident).+),+;)*) => {$(
                if saved.mask & ($(gl::$bit)|+) != 0 {
                    $(self.$($field).+ = Clone::clone(&saved.$($field).+);)+
                }
            )*};
        }
        restore! {
            ACCUM_BUFFER_BIT => pixels.accumulation_clear;
            COLOR_BUFFER_BIT => raster.color, fixed_function.alpha_test, fixed_function.indexes;
            COLOR_BUFFER_BIT | ENABLE_BIT => raster.color.blend, raster.color.dither,
                raster.color.logic_op_enabled, raster.color.clamp_fragment, raster.color.clamp_read,
                raster.color.blend_coherent, fixed_function.enables.alpha_test,
                fixed_function.enables.index_logic_op, framebuffers.srgb;
            CURRENT_BIT => pixels.raster_position;
            DEPTH_BUFFER_BIT => raster.depth;
            DEPTH_BUFFER_BIT | ENABLE_BIT => raster.depth.test;
            ENABLE_BIT => raster.point.program_size, fixed_function.enables.vertex_program_two_side;
            EVAL_BIT => fixed_function.grids;
            EVAL_BIT | ENABLE_BIT => fixed_function.enables.maps, fixed_function.enables.auto_normal;
            FOG_BIT => fixed_function.fog;
            FOG_BIT | ENABLE_BIT => fixed_function.enables.fog, fixed_function.enables.color_sum;
            HINT_BIT => raster.hints;
            LIGHTING_BIT => fixed_function.lighting, raster.provoking_vertex;
            LIGHTING_BIT | ENABLE_BIT => fixed_function.enables.lighting, fixed_function.enables.lights,
                fixed_function.enables.color_material, raster.clamp_vertex_color;
            LINE_BIT => raster.line, fixed_function.stipples.line;
            LINE_BIT | ENABLE_BIT => raster.line.smooth, fixed_function.enables.line_stipple;
            MULTISAMPLE_BIT => raster.multisample;
            MULTISAMPLE_BIT | ENABLE_BIT => raster.multisample.enabled, raster.multisample.alpha_to_coverage,
                raster.multisample.alpha_to_one, raster.multisample.coverage,
                raster.multisample.sample_shading;
            PIXEL_MODE_BIT => pixel_modes.transfer, pixels.zoom;
            POINT_BIT => raster.point.size, raster.point.size_min, raster.point.size_max,
                raster.point.fade_threshold, raster.point.distance_attenuation, raster.point.sprite_origin,
                fixed_function.coord_replace;
            POINT_BIT | ENABLE_BIT => fixed_function.enables.point_smooth,
                fixed_function.enables.point_sprite;
            POLYGON_BIT => raster.polygon;
            POLYGON_BIT | ENABLE_BIT => raster.polygon.cull, raster.polygon.smooth,
                raster.polygon.offset_fill, raster.polygon.offset_line, raster.polygon.offset_point,
                fixed_function.enables.polygon_stipple;
            POLYGON_STIPPLE_BIT => fixed_function.stipples.polygon;
            SCISSOR_BIT => raster.scissor;
            SCISSOR_BIT | ENABLE_BIT => raster.scissor.test;
            STENCIL_BUFFER_BIT => raster.stencil;
            STENCIL_BUFFER_BIT | ENABLE_BIT => raster.stencil.test;
            TEXTURE_BIT => fixed_function.texture;
            TEXTURE_BIT | ENABLE_BIT => fixed_function.enables.units;
            TRANSFORM_BIT => raster.transform, fixed_function.transform;
            TRANSFORM_BIT | ENABLE_BIT => raster.transform.clip_distances, raster.transform.depth_clamp,
                fixed_function.enables.normalize, fixed_function.enables.rescale_normal;
            VIEWPORT_BIT => raster.viewport;
        }
    }

    pub fn push_client_attrib(&mut self, mask: GLbitfield) -> Result {
        ensure!(
            self.stacks.client.len() < MAX_ATTRIB_STACK_DEPTH,
            STACK_OVERFLOW,
            "the stack already has {MAX_ATTRIB_STACK_DEPTH} entries"
        );
        let pixel_store = (mask & gl::CLIENT_PIXEL_STORE_BIT != 0).then(|| {
            [
                (&self.pixel_modes.pack, &self.buffers.pixel_pack),
                (&self.pixel_modes.unpack, &self.buffers.pixel_unpack),
            ]
            .map(|(store, buffer)| (Clone::clone(store), buffer.clone()))
        });
        let arrays = (mask & gl::CLIENT_VERTEX_ARRAY_BIT != 0).then(|| {
            Box::new(SavedArrays {
                array: (*self.vertex.array).clone(),
                buffer: self.buffers.array.clone(),
                restart: self.vertex.restart,
                client_active_texture: self.arrays.active_texture,
            })
        });
        self.stacks.client.push(SavedClient { pixel_store, arrays });
        Ok(())
    }

    pub fn pop_client_attrib(&mut self) -> Result {
        let saved =
            self.stacks.client.pop().ok_or_else(|| gl_error!(STACK_UNDERFLOW, "nothing was pushed"))?;
        if let Some([pack, unpack]) = saved.pixel_store {
            (self.pixel_modes.pack, self.buffers.pixel_pack) = (pack.0, self.unless_deleted(pack.1));
            (self.pixel_modes.unpack, self.buffers.pixel_unpack) = (unpack.0, self.unless_deleted(unpack.1));
        }
        if let Some(arrays) = saved.arrays {
            self.vertex.restore_vertex_array(&arrays.array);
            self.buffers.array = self.unless_deleted(arrays.buffer);
            (self.vertex.restart, self.arrays.active_texture) =
                (arrays.restart, arrays.client_active_texture);
        }
        Ok(())
    }

    fn unless_deleted(&self, buffer: Option<Arc<Buffer>>) -> Option<Arc<Buffer>> {
        buffer
            .filter(|buffer| self.buffers.buffer(buffer.name).is_ok_and(|named| Arc::ptr_eq(&named, buffer)))
    }
}
