//! Transform feedback (OpenGL 4.6, section 13.3).
//!
//! The renderer hands over a draw's captured words before the call returns, and they are written to the
//! buffers here.

mod capture;

use std::sync::Arc;

use vertigl_caps::limits::{MAX_TRANSFORM_FEEDBACK_BUFFERS, MAX_VERTEX_STREAMS};
use vertigl_gl::{self as gl, GLenum, GLuint};
use vertigl_pipeline::{Draw, Queue};

use crate::buffer::{BufferRange, Buffers};
use crate::query::Queries;
use crate::{GlError, Names, Result, Value, ensure, invalid_operation, invalid_value};
use capture::{Capture, PerStream};

pub use capture::CaptureLayout;

#[derive(Default)]
pub struct TransformFeedback {
    /// The bound object, which is taken out of `objects` while it is bound.
    pub(crate) bound: Box<FeedbackObject>,
    /// `None` stands for the bound one.
    pub(crate) objects: Names<Option<Box<FeedbackObject>>>,
    /// Object 0, while another is bound.
    default_object: Option<Box<FeedbackObject>>,
}

#[derive(Default)]
pub(crate) struct FeedbackObject {
    name: GLuint,
    pub(crate) bindings: [BufferRange; MAX_TRANSFORM_FEEDBACK_BUFFERS],
    capture: Option<Capture>,
    /// How many vertices the last capture that has ended wrote.
    vertices: Option<PerStream>,
}

impl FeedbackObject {
    fn new(name: GLuint) -> Option<Box<Self>> {
        Some(Box::new(Self { name, ..Self::default() }))
    }

    /// The indexed bindings, which cannot change while transform feedback is active.
    #[inline]
    pub(crate) fn binding_points(&mut self) -> (&mut [BufferRange], bool) {
        (&mut self.bindings, self.capture.is_some())
    }

    fn bindings_mut(&mut self) -> Result<&mut [BufferRange]> {
        ensure!(self.capture.is_none(), INVALID_OPERATION, "transform feedback is active");
        Ok(&mut self.bindings)
    }
}

impl TransformFeedback {
    /// Between `glBeginTransformFeedback` and its end, paused or not.
    pub(crate) fn is_active(&self) -> bool {
        self.bound.capture.is_some()
    }

    /// Active and not paused.
    #[inline]
    pub(crate) fn is_capturing(&self) -> bool {
        self.corners().is_some()
    }

    /// While capturing, the number of vertices in each primitive.
    #[inline]
    pub(crate) fn corners(&self) -> Option<usize> {
        self.bound.capture.as_ref().filter(|capture| !capture.paused).map(|capture| capture.corners)
    }

    /// How many more vertices of the first stream can be captured.
    pub(crate) fn room(&self) -> usize {
        self.bound.capture.as_ref().and_then(|capture| capture.room(&self.bound.bindings, 0)).unwrap_or(0)
    }

    /// Whether any active object, even a paused or unbound one, captures this program's outputs.
    pub(crate) fn uses_program(&self, program: GLuint) -> bool {
        let mut objects = self.objects.objects().flatten().chain(&self.default_object).chain([&self.bound]);
        objects.any(|object| object.capture.as_ref().is_some_and(|capture| capture.layout.program == program))
    }

    pub fn generate(&mut self, names: &mut [GLuint]) -> Result {
        self.objects.generate(names)
    }

    pub fn create(&mut self, names: &mut [GLuint]) -> Result {
        self.objects.create_all(names, size_of::<FeedbackObject>(), FeedbackObject::new)
    }

    pub fn is_object(&self, name: GLuint) -> bool {
        self.objects.contains(name)
    }

    pub fn bind(&mut self, target: GLenum, name: GLuint) -> Result {
        if target != gl::TRANSFORM_FEEDBACK {
            return Err(GlError::bad_enum("transform feedback target", target));
        }
        ensure!(!self.is_capturing(), INVALID_OPERATION, "transform feedback is active and not paused");
        ensure!(
            name == 0 || self.objects.is_used(name),
            INVALID_OPERATION,
            "{name} did not come from glGenTransformFeedbacks"
        );
        self.swap_in(name);
        Ok(())
    }

    pub fn delete(&mut self, names: &[GLuint]) -> Result {
        let names = || names.iter().copied().filter(|&name| name != 0);
        for name in names() {
            let is_active = self.object(name).is_ok_and(|object| object.capture.is_some());
            ensure!(!is_active, INVALID_OPERATION, "transform feedback object {name} is active");
        }
        for name in names() {
            if name == self.bound.name {
                self.swap_in(0);
            }
            self.objects.remove(name);
        }
        Ok(())
    }

    fn swap_in(&mut self, name: GLuint) {
        if let Some(object) = self.home_of(name).take() {
            let previous = std::mem::replace(&mut self.bound, object);
            let name = previous.name;
            *self.home_of(name) = Some(previous);
        }
    }

    fn home_of(&mut self, name: GLuint) -> &mut Option<Box<FeedbackObject>> {
        match name {
            0 => &mut self.default_object,
            _ => self.objects.get_or_insert_with(name, || FeedbackObject::new(name)),
        }
    }

    fn object(&mut self, name: GLuint) -> Result<&mut FeedbackObject> {
        let object = match name {
            _ if name == self.bound.name => Some(&mut self.bound),
            0 => self.default_object.as_mut(),
            _ => self.objects.get_mut(name).and_then(Option::as_mut),
        };
        object.map(Box::as_mut).ok_or_else(|| invalid_operation!("{name} is not a transform feedback object"))
    }

    pub fn end(&mut self) -> Result {
        let capture = self.bound.capture.take();
        let capture = capture.ok_or_else(|| invalid_operation!("transform feedback is not active"))?;
        self.bound.vertices = Some(capture.vertices);
        Ok(())
    }

    pub fn pause(&mut self) -> Result {
        let capture = self.bound.capture.as_mut().filter(|capture| !capture.paused);
        capture.ok_or_else(|| invalid_operation!("transform feedback is not active, or is paused"))?.paused =
            true;
        Ok(())
    }

    /// How many vertices `glDrawTransformFeedbackStream` draws.
    pub(crate) fn vertex_count(&mut self, name: GLuint, stream: GLuint) -> Result<usize> {
        ensure!((stream as usize) < MAX_VERTEX_STREAMS, INVALID_VALUE, "there is no vertex stream {stream}");
        let object = self.object(name).map_err(GlError::into_invalid_value)?;
        object
            .vertices
            .map(|counts| counts[stream as usize])
            .ok_or_else(|| invalid_operation!("transform feedback object {name} has never been ended"))
    }

    /// `glGetTransformFeedbackiv`.
    pub fn parameter(&mut self, name: GLuint, pname: GLenum) -> Result<Value> {
        let capture = &self.object(name)?.capture;
        activity(capture, pname).ok_or_else(|| GlError::bad_enum("transform feedback parameter", pname))
    }

    /// `glGetTransformFeedbacki_v` and its 64-bit form, each of which `allows` some of the state.
    pub fn binding_parameter(
        &mut self,
        name: GLuint,
        pname: GLenum,
        index: GLuint,
        allows: &[GLenum],
    ) -> Result<Value> {
        let range = self.object(name)?.bindings.get(index as usize);
        let range = range.ok_or_else(|| invalid_value!("there is no binding point {index}"))?;
        if !allows.contains(&pname) {
            return Err(GlError::bad_enum("parameter for this call", pname));
        }
        Ok(range.query(pname))
    }

    /// `layout` is that of the program in use.
    pub fn begin(&mut self, mode: GLenum, layout: Option<Arc<CaptureLayout>>) -> Result {
        let corners = match mode {
            gl::POINTS => 1,
            gl::LINES => 2,
            gl::TRIANGLES => 3,
            _ => return Err(GlError::bad_enum("transform feedback mode", mode)),
        };
        ensure!(!self.is_active(), INVALID_OPERATION, "transform feedback is already active");

        let layout =
            layout.ok_or_else(|| invalid_operation!("no program with varyings to capture is in use"))?;
        let object = &mut self.bound;
        for index in layout.written_bindings() {
            ensure!(
                object.bindings[index].buffer.is_some(),
                INVALID_OPERATION,
                "binding point {index} has no buffer"
            );
        }
        object.capture = Some(Capture { layout, corners, paused: false, vertices: PerStream::default() });
        Ok(())
    }

    pub fn resume(&mut self, current: Option<Arc<CaptureLayout>>) -> Result {
        let capture = self.bound.capture.as_mut().filter(|capture| capture.paused);
        let capture = capture.ok_or_else(|| invalid_operation!("transform feedback is not paused"))?;
        ensure!(
            current.is_some_and(|layout| Arc::ptr_eq(&layout, &capture.layout)),
            INVALID_OPERATION,
            "program {} is no longer in use, or has been linked again",
            capture.layout.program
        );
        capture.paused = false;
        Ok(())
    }

    /// `glTransformFeedbackBufferRange`, or its base form if there is no offset and size.
    pub fn bind_buffer(
        &mut self,
        buffers: &Buffers,
        object: GLuint,
        index: GLuint,
        buffer: GLuint,
        part: Option<(isize, isize)>,
    ) -> Result {
        self.object(object)?;
        let buffer = buffers.buffer_or_none(buffer).map_err(GlError::into_invalid_value)?;
        let binding = self.object(object)?.bindings_mut()?.get_mut(index as usize);
        *binding.ok_or_else(|| invalid_value!("there is no binding point {index}"))? =
            BufferRange::new(gl::TRANSFORM_FEEDBACK_BUFFER, buffer, part)?;
        Ok(())
    }

    /// Draws, while capturing.
    pub(crate) fn draw(&mut self, queries: &Queries, queue: &mut Queue, draw: Draw) {
        if let Some(capture) = &mut self.bound.capture {
            capture.draw(&self.bound.bindings, queries, queue, draw);
        }
    }

    pub(crate) fn state(&self, pname: GLenum) -> Option<Value> {
        let object = &self.bound;
        if pname == gl::TRANSFORM_FEEDBACK_BINDING {
            Some(object.name.into())
        } else {
            activity(&object.capture, pname)
        }
    }
}

fn activity(capture: &Option<Capture>, pname: GLenum) -> Option<Value> {
    match pname {
        gl::TRANSFORM_FEEDBACK_ACTIVE => Some(capture.is_some().into()),
        gl::TRANSFORM_FEEDBACK_PAUSED => Some(capture.as_ref().is_some_and(|capture| capture.paused).into()),
        _ => None,
    }
}
