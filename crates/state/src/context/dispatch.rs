//! Commands that are shared among parts of which neither may know the other.

use std::sync::Arc;

use vertigl_caps::Feature;
use vertigl_gl::{self as gl, GLbitfield, GLenum, GLint, GLsizei, GLuint};

use super::Context;
use crate::buffer::Buffer;
use crate::draw::{ClearValue, Indirect, index_size, topology};
use crate::program::UniformCall;
use crate::raster::ViewportArray;
use crate::vertex::{DrawRange, Event};
use crate::{ClientMemory, Result, Selector};

impl Context {
    /// The buffer that a command means.
    #[inline]
    pub fn buffer(&mut self, selector: Selector) -> Result<Arc<Buffer>> {
        self.binding_points().find(selector)
    }

    #[inline]
    pub fn bind_buffer(&mut self, target: GLenum, name: GLuint) -> Result {
        if target == gl::ELEMENT_ARRAY_BUFFER {
            self.vertex.observer.note(Event::SetElements { array: None, buffer: name });
        }
        self.binding_points().bind_to_target(target, name)
    }

    pub fn delete_buffers(&mut self, names: &[GLuint]) {
        for &name in names {
            if let Some(deleted) = self.binding_points().delete_buffer(name) {
                self.vertex.array.detach(&deleted);
            }
        }
    }

    pub fn delete_textures(&mut self, names: &[GLuint]) {
        for deleted in names.iter().filter_map(|&name| self.textures.delete_texture(name)) {
            self.framebuffers.detach_from_bound(|attachment| attachment.is_texture(&deleted));
        }
    }

    /// `words` holds `count` values of the call's type.
    #[inline]
    pub fn set_uniform(&mut self, call: &UniformCall, words: &[u32]) -> Result {
        if self.programs.set_uniform(call, words)? {
            self.invalidate();
        }
        Ok(())
    }

    /// `glViewport`, before which the window may turn out to have changed size.
    pub fn set_viewport(&mut self, x: GLint, y: GLint, width: GLsizei, height: GLsizei) -> Result {
        if width >= 0 && height >= 0 {
            self.window_system.clone().check_size(self, [x.saturating_add(width), y.saturating_add(height)]);
        }
        self.raster.viewport([x, y, width, height])
    }

    /// `glViewportArrayv`. The first viewport tells of the window's size, as that of `glViewport` does.
    pub fn set_viewports(&mut self, areas: ViewportArray<[f32; 4]>) -> Result {
        self.raster.viewports(areas)?;
        if areas.first == 0 {
            let [x, y, width, height] = self.raster.viewport.area.first();
            self.window_system.clone().check_size(self, [(x + width) as i32, (y + height) as i32]);
        }
        Ok(())
    }

    /// Validates the enumerants of a multiple draw, which must come before reading its arrays.
    pub fn check_draw_modes(&self, mode: GLenum, index_type: Option<GLenum>) -> Result {
        topology(&self.settings.caps, mode)?;
        index_type.map(index_size).transpose().map(drop)
    }

    /// Any direct draw, from elements if there is an `index_type`. An open display list keeps the vertices.
    pub fn draw(
        &mut self,
        mode: GLenum,
        index_type: Option<GLenum>,
        ranges: &[DrawRange],
        client: &dyn ClientMemory,
    ) -> Result {
        if self.lists.is_open() {
            return self.recorder().compile_draw(mode, index_type, ranges, client);
        }
        self.drawer().draw(mode, index_type, ranges, client)
    }

    pub fn draw_indirect(
        &mut self,
        mode: GLenum,
        index_type: Option<GLenum>,
        commands: Indirect,
        client: &dyn ClientMemory,
    ) -> Result {
        self.drawer().draw_indirect(mode, index_type, commands, client)
    }

    pub fn draw_transform_feedback(
        &mut self,
        mode: GLenum,
        object: GLuint,
        stream: GLuint,
        instances: Option<GLsizei>,
        client: &dyn ClientMemory,
    ) -> Result {
        self.drawer().draw_transform_feedback(mode, object, stream, instances, client)
    }

    pub fn dispatch_compute(&mut self, counts: [GLuint; 3]) -> Result {
        self.drawer().dispatch_compute(counts)
    }

    pub fn dispatch_compute_indirect(&mut self, offset: isize) -> Result {
        self.drawer().dispatch_compute_indirect(offset)
    }

    pub fn memory_barrier(&mut self, barriers: GLbitfield, by_region: bool) -> Result {
        self.drawer().memory_barrier(barriers, by_region)
    }

    /// `glTextureBarrier`. Draws of one state share a pass although they sample what they write, until it ends.
    pub fn texture_barrier(&mut self) -> Result {
        self.settings.caps.require(Feature::TextureBarrier)?;
        self.queue.flush();
        Ok(())
    }

    pub fn clear(&mut self, buffers: GLbitfield) -> Result {
        if self.drawer().clear(buffers)? { self.pixel_path().clear_accumulation() } else { Ok(()) }
    }

    pub fn clear_buffer(
        &mut self,
        framebuffer: Selector,
        buffer: GLenum,
        draw_buffer: GLint,
        value: ClearValue,
    ) -> Result {
        self.drawer().clear_buffer(framebuffer, buffer, draw_buffer, value)
    }
}
