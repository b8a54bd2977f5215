//! Running display lists, whose commands may reach any part of the context.

use vertigl_gl::{self as gl, GLenum, GLsizei, GLuint};
use vertigl_guest::FloatMode;

use super::Context;
use super::command::{Command, Effect};
use crate::compatibility::lists::{Node, list_offset, list_offset_bytes};
use crate::compatibility::pixels::Bitmap;
use crate::{Result, non_negative};

impl Context {
    pub fn call_lists(&mut self, count: GLsizei, kind: GLenum, offsets: &[u8]) -> Result {
        let size = list_offset_bytes(kind)?;
        non_negative("the count", count)?;
        let (base, _mode) = (self.lists.base, FloatMode::standard());
        offsets
            .chunks_exact(size)
            .try_for_each(|bytes| self.call_list(base.wrapping_add(list_offset(kind, bytes))))
    }

    pub fn call_list(&mut self, name: GLuint) -> Result {
        let Some(list) = self.lists.enter(name) else { return Ok(()) };
        if list.uses_q {
            self.fixed_function.enable_projective_texturing();
        }
        // What the list does is not kept again by a list that is being compiled and executed.
        let mode = self.lists.mode.take();

        list.nodes.iter().for_each(|node| self.run_node(node));
        self.lists.leave();
        self.lists.mode = mode;
        Ok(())
    }

    fn run_node(&mut self, node: &Node<Command>) {
        match node {
            Node::Command(command) => self.replay(command),
            Node::Action(action) => self.recorder().run_action(action),
            Node::Geometry(geometry) => self.recorder().run_geometry(geometry),
            Node::Replay(calls) => self.begin_end().run_calls(calls),
            Node::WithMaterials { calls, .. } if self.programs.is_in_use() => {
                self.begin_end().run_calls(calls)
            }
            Node::WithMaterials { baked, .. } => baked.iter().for_each(|node| self.run_node(node)),
        }
    }

    /// Makes a list of one `glBitmap`, for `glXUseXFont`. The bottom row of `pixels` comes first.
    pub fn define_glyph_list(
        &mut self,
        name: GLuint,
        size: [u32; 2],
        origin: [f32; 2],
        advance: [f32; 2],
        pixels: &[bool],
    ) -> Result {
        let bitmap = Bitmap::new(&self.queue, size, origin, advance, bytemuck::cast_slice(pixels))?;
        self.lists.new_list(name, gl::COMPILE)?;
        self.record(Command {
            name: "glBitmap",
            effect: Effect::Hot,
            run: Box::new(move |gl| gl.pixel_path().bitmap(&bitmap)),
        });
        self.lists.end_list()
    }
}
