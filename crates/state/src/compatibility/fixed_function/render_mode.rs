//! Selection and feedback: the render modes that report primitives and draw nothing.

use vertigl_caps::limits::MAX_NAME_STACK_DEPTH;
use vertigl_gl::{self as gl, GLenum};
use vertigl_ir::shader::Varying;
use vertigl_pipeline::{Draw, Queue, WindowPrimitive};

use super::FixedFunction;
use super::parameter::unknown;
use crate::compatibility::growth::reserve_or_fail;
use crate::{Result, gl_error, invalid_operation, invalid_value};

/// A program's array. What is meant for it waits here until the mode ends, when the program may look.
#[derive(Clone, Debug, Default)]
pub struct ResultBuffer {
    pub address: usize,
    pub capacity: usize,
    pub words: Vec<u32>,
    given: bool,
    overflowed: bool,
}

impl ResultBuffer {
    fn new(address: usize, size: i32) -> Result<Self> {
        let capacity = usize::try_from(size).map_err(|_| invalid_value!("the size {size} is negative"))?;
        if address == 0 && capacity > 0 {
            return Err(invalid_value!("the buffer is null"));
        }
        Ok(Self { address, capacity, given: true, ..Self::default() })
    }

    /// Words that do not fit in memory overflow, like those that do not fit in the array.
    fn extend(&mut self, words: &[u32]) {
        if self.overflowed {
            return;
        }
        let fitting = &words[..words.len().min(self.capacity - self.words.len())];
        let has_memory = reserve_or_fail(&mut self.words, fitting.len()).is_ok();
        if has_memory {
            self.words.extend_from_slice(fitting);
        }
        self.overflowed = !has_memory || fitting.len() < words.len();
    }

    /// Hands over the words so far, and starts afresh.
    fn take(&mut self) -> Self {
        Self {
            words: std::mem::take(&mut self.words),
            overflowed: std::mem::take(&mut self.overflowed),
            ..*self
        }
    }
}

#[derive(Clone, Debug)]
pub struct RenderMode {
    pub mode: GLenum,
    pub selection: ResultBuffer,
    pub names: Vec<u32>,
    /// The least and greatest depth hit since the names changed.
    hit: Option<[f32; 2]>,
    hits: i32,
    pub feedback: ResultBuffer,
    pub feedback_type: GLenum,
}

impl Default for RenderMode {
    fn default() -> Self {
        Self {
            mode: gl::RENDER,
            selection: ResultBuffer::default(),
            names: Vec::new(),
            hit: None,
            hits: 0,
            feedback: ResultBuffer::default(),
            feedback_type: gl::_2D,
        }
    }
}

impl RenderMode {
    pub fn note_hit(&mut self, depth: f32) {
        let [least, greatest] = self.hit.unwrap_or([depth; 2]);
        self.hit = Some([least.min(depth), greatest.max(depth)]);
    }

    fn write_hit(&mut self) {
        if let Some(depths) = self.hit.take() {
            let [least, greatest] = depths.map(|depth| (f64::from(depth) * f64::from(u32::MAX) + 0.5) as u32);
            self.selection.extend(&[self.names.len() as u32, least, greatest]);
            self.selection.extend(&self.names);
            self.hits += 1;
        }
    }

    pub fn write_token(&mut self, token: GLenum) {
        self.feedback.extend(&[(token as f32).to_bits()]);
    }

    /// `rest` is the colour and then the texture coordinate.
    pub fn write_vertex(&mut self, position: [f32; 4], rest: &[u32]) {
        let (coordinates, others) = match self.feedback_type {
            gl::_2D => (2, 0),
            gl::_3D => (3, 0),
            gl::_3D_COLOR => (3, 4),
            gl::_3D_COLOR_TEXTURE => (3, 8),
            _ => (4, 8),
        };
        self.feedback.extend(&position.map(f32::to_bits)[..coordinates]);
        self.feedback.extend(&rest[..others]);
    }

    fn write_primitive(&mut self, primitive: &WindowPrimitive) {
        match primitive.vertices.len() {
            1 => self.write_token(gl::POINT_TOKEN),
            2 if primitive.resets_stipple => self.write_token(gl::LINE_RESET_TOKEN),
            2 => self.write_token(gl::LINE_TOKEN),
            count => [gl::POLYGON_TOKEN, count as u32].into_iter().for_each(|word| self.write_token(word)),
        }
        for vertex in &primitive.vertices {
            self.write_vertex(vertex.position, &vertex.varyings);
        }
    }
}

impl FixedFunction {
    pub(crate) fn report_draw(&mut self, queue: &mut Queue, draw: Draw) {
        let render_mode = &mut self.render_mode;
        if render_mode.mode == gl::SELECT {
            queue.inspect(draw, &[], |primitive| {
                primitive.vertices.iter().for_each(|vertex| render_mode.note_hit(vertex.position[2]));
            });
        } else {
            let varyings =
                [Varying::FRONT_COLOR, Varying::TEX_COORD].map(|first| [0, 1, 2, 3].map(|i| first.plus(i)));
            queue.inspect(draw, varyings.as_flattened(), |primitive| render_mode.write_primitive(&primitive));
        }
    }

    /// Returns `glRenderMode`'s result, and what to copy into the program's array.
    pub fn set_render_mode(&mut self, mode: GLenum) -> Result<(i32, ResultBuffer)> {
        let render_mode = &mut self.render_mode;
        match mode {
            gl::SELECT if !render_mode.selection.given => {
                return Err(invalid_operation!("call glSelectBuffer first"));
            }
            gl::FEEDBACK if !render_mode.feedback.given => {
                return Err(invalid_operation!("call glFeedbackBuffer first"));
            }
            gl::RENDER | gl::SELECT | gl::FEEDBACK => {}
            _ => return unknown("render mode", mode),
        }
        let (count, report) = match std::mem::replace(&mut render_mode.mode, mode) {
            gl::SELECT => {
                render_mode.write_hit();
                render_mode.names.clear();
                (std::mem::take(&mut render_mode.hits), render_mode.selection.take())
            }
            gl::FEEDBACK => (render_mode.feedback.words.len() as i32, render_mode.feedback.take()),
            _ => (0, ResultBuffer::default()),
        };
        Ok((if report.overflowed { -1 } else { count }, report))
    }

    pub fn select_buffer(&mut self, size: i32, address: usize) -> Result {
        if self.render_mode.mode == gl::SELECT {
            return Err(invalid_operation!("selection is under way"));
        }
        self.render_mode.selection = ResultBuffer::new(address, size)?;
        Ok(())
    }

    pub fn feedback_buffer(&mut self, size: i32, kind: GLenum, address: usize) -> Result {
        let render_mode = &mut self.render_mode;
        if render_mode.mode == gl::FEEDBACK {
            return Err(invalid_operation!("feedback is under way"));
        } else if !(gl::_2D..=gl::_4D_COLOR_TEXTURE).contains(&kind) {
            return unknown("feedback type", kind);
        }
        (render_mode.feedback, render_mode.feedback_type) = (ResultBuffer::new(address, size)?, kind);
        Ok(())
    }

    pub fn pass_through(&mut self, token: f32) -> Result {
        let render_mode = &mut self.render_mode;
        if render_mode.mode == gl::FEEDBACK {
            render_mode.write_token(gl::PASS_THROUGH_TOKEN);
            render_mode.feedback.extend(&[token.to_bits()]);
        }
        Ok(())
    }

    /// Pops and then pushes names, in selection mode only.
    fn change_names(&mut self, pops: usize, push: Option<u32>, fault: impl FnOnce() -> Result) -> Result {
        let render_mode = &mut self.render_mode;
        if render_mode.mode != gl::SELECT {
            return Ok(());
        }
        match render_mode.names.len().checked_sub(pops) {
            Some(kept) if kept < MAX_NAME_STACK_DEPTH => {
                render_mode.write_hit();
                render_mode.names.truncate(kept);
                render_mode.names.extend(push);
                Ok(())
            }
            _ => fault(),
        }
    }

    pub fn init_names(&mut self) -> Result {
        self.change_names(self.render_mode.names.len(), None, || Ok(()))
    }

    pub fn load_name(&mut self, name: u32) -> Result {
        self.change_names(1, Some(name), || Err(invalid_operation!("the name stack is empty")))
    }

    pub fn push_name(&mut self, name: u32) -> Result {
        self.change_names(0, Some(name), || {
            Err(gl_error!(STACK_OVERFLOW, "the stack already holds {MAX_NAME_STACK_DEPTH} names"))
        })
    }

    pub fn pop_name(&mut self) -> Result {
        self.change_names(1, None, || Err(gl_error!(STACK_UNDERFLOW, "the name stack is empty")))
    }
}
