//! Writing captured vertices to their buffers (OpenGL 4.6, section 13.3.2).

use std::sync::Arc;

use smallvec::SmallVec;
use vertigl_caps::limits::{MAX_TRANSFORM_FEEDBACK_BUFFERS, MAX_VERTEX_STREAMS};
use vertigl_gl::GLuint;
use vertigl_glsl::link;
use vertigl_ir::shader::Varying;
use vertigl_pipeline::{Draw, MemoryRange, Queue};

use crate::buffer::BufferRange;
use crate::query::Queries;

pub(super) type PerStream = [usize; MAX_VERTEX_STREAMS];

/// What transform feedback records of each vertex.
#[derive(Debug)]
pub struct CaptureLayout {
    pub program: GLuint,
    /// The words that the renderer returns for a vertex of any stream. Never empty.
    varyings: Vec<Varying>,
    buffers: Vec<BufferLayout>,
}

#[derive(Debug)]
struct BufferLayout {
    binding: usize,
    stream: usize,
    /// In bytes.
    stride: usize,
    /// What lies between them stays as it is.
    runs: Vec<Run>,
}

/// Consecutive words of the varyings, and their offset in a buffer's vertex. All are in words.
#[derive(Debug)]
struct Run {
    first: usize,
    len: usize,
    offset: usize,
}

impl CaptureLayout {
    /// `None` if the program records nothing.
    pub fn new(program: GLuint, linked: &link::CaptureLayout) -> Option<Arc<Self>> {
        let mut varyings = Vec::new();
        let buffers = Vec::from_iter(linked.buffers.iter().map(|buffer| {
            let (mut runs, mut offset) = (Vec::new(), 0);
            for words in buffer.words.split(Option::is_none) {
                runs.extend((!words.is_empty()).then_some(Run {
                    first: varyings.len(),
                    len: words.len(),
                    offset,
                }));
                varyings.extend(words.iter().flatten());
                offset += words.len() + 1;
            }
            BufferLayout {
                binding: buffer.binding,
                stream: buffer.stream,
                stride: 4 * buffer.words.len(),
                runs,
            }
        }));
        // Vertices that only skip components must still be counted.
        if varyings.is_empty() {
            varyings.push(Varying::POSITION);
        }
        (!buffers.is_empty()).then(|| Arc::new(Self { program, varyings, buffers }))
    }

    /// The binding points that must have a buffer.
    pub(super) fn written_bindings(&self) -> impl Iterator<Item = usize> {
        self.buffers.iter().filter(|buffer| !buffer.runs.is_empty()).map(|buffer| buffer.binding)
    }
}

/// What lasts from `glBeginTransformFeedback` to its end.
pub(super) struct Capture {
    pub layout: Arc<CaptureLayout>,
    /// Vertices in each primitive.
    pub corners: usize,
    pub paused: bool,
    pub vertices: PerStream,
}

impl Capture {
    /// How many more vertices fit in every buffer of a stream, if it has any.
    pub fn room(&self, bindings: &[BufferRange], stream: usize) -> Option<usize> {
        let buffers = self.layout.buffers.iter().filter(|buffer| buffer.stream == stream);
        let bound =
            buffers.filter(|buffer| !buffer.runs.is_empty() || bindings[buffer.binding].buffer.is_some());
        let capacity = bound.map(|buffer| bindings[buffer.binding].available() / buffer.stride).min()?;
        Some(capacity.saturating_sub(self.vertices[stream]))
    }

    /// Draws, and appends as many whole primitives of each stream as fit in all of its buffers.
    pub fn draw(&mut self, bindings: &[BufferRange], queries: &Queries, queue: &mut Queue, draw: Draw) {
        let (layout, corners) = (&*self.layout, self.corners);
        let mut rooms: [_; MAX_VERTEX_STREAMS] =
            std::array::from_fn(|stream| Some(self.room(bindings, stream)? / corners * corners));
        let mut outputs = SmallVec::<[_; MAX_TRANSFORM_FEEDBACK_BUFFERS]>::new();
        outputs.extend(layout.buffers.iter().filter_map(|layout| {
            let binding = &bindings[layout.binding];
            let start = binding.offset + layout.stride * self.vertices[layout.stream];
            // Another context may have made the buffer smaller meanwhile, and then it gets nothing.
            let free =
                binding.buffer.as_ref()?.range_to_write(queue, start, layout.stride * rooms[layout.stream]?);
            Some(Output { layout, free: free.ok()?? })
        }));
        queue.draw_and_capture(draw, &layout.varyings, |queue, stream, words| {
            let Some(room) = &mut rooms[stream] else { return };
            let vertices = words.chunks_exact(layout.varyings.len());
            let fitting = vertices.len().min(*room);
            for output in outputs.iter_mut().filter(|output| output.layout.stream == stream) {
                output.append(queue, vertices.clone().take(fitting));
            }
            *room -= fitting;
            self.vertices[stream] += fitting;
            queries.count_captured(stream, fitting / corners, (vertices.len() - fitting) / corners);
        });
    }
}

/// What is left of a buffer.
struct Output<'a> {
    layout: &'a BufferLayout,
    free: MemoryRange,
}

impl Output<'_> {
    fn append<'a>(&mut self, queue: &Queue, vertices: impl ExactSizeIterator<Item = &'a [u32]>) {
        let (start, len) = (self.free.offset, vertices.len() * self.layout.stride);
        let mut bytes = queue.write_unordered(&self.free.memory, start..start + len);
        for (place, vertex) in bytes.chunks_exact_mut(self.layout.stride).zip(vertices) {
            for &Run { first, len, offset } in &self.layout.runs {
                place[4 * offset..][..4 * len].copy_from_slice(bytemuck::cast_slice(&vertex[first..][..len]));
            }
        }
        (self.free.offset, self.free.len) = (start + len, self.free.len - len);
    }
}
