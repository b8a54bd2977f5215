//! Program binaries (OpenGL 4.6, section 7.5).

use vertigl_binary::{FORMAT, ProgramSource};
use vertigl_caps::Feature;
use vertigl_gl::{GLenum, GLsizei, GLuint};

use super::Programs;
use super::link::ensure_replaceable;
use crate::debug::DebugOutput;
use crate::feedback::TransformFeedback;
use crate::{GlError, Result, ensure, ensure_room, invalid_operation, non_negative};

/// The most memory that a byte of a binary becomes, as a list of empty names does.
const GROWTH: usize = 16;

impl Programs {
    pub(super) fn program_binary_formats(&self) -> &'static [GLenum] {
        if self.caps.has(Feature::ProgramBinary) { &[FORMAT] } else { &[] }
    }

    /// The format and the bytes, which must fit in `room`.
    pub fn program_binary(&self, name: GLuint, room: GLsizei) -> Result<(GLenum, Vec<u8>)> {
        let source = self.shared.lock().program(name)?.linked_from.clone();
        let room = non_negative("the buffer size", room)?;
        self.caps.require(Feature::ProgramBinary)?;
        let source = source.ok_or_else(|| invalid_operation!("program {name} is not successfully linked"))?;
        let binary = source.to_binary();
        let length = binary.len();
        ensure!(length <= room, INVALID_OPERATION, "the binary has {length} bytes, and the buffer {room}");
        Ok((FORMAT, binary))
    }

    /// `binary` reads the program's bytes, once the rest is known to be valid.
    pub fn load_program_binary<'a>(
        &mut self,
        feedback: &TransformFeedback,
        debug: &mut DebugOutput,
        name: GLuint,
        format: GLenum,
        binary: impl FnOnce() -> Result<&'a [u8]>,
    ) -> Result {
        self.shared.lock().program(name)?;
        ensure_replaceable(feedback, name)?;
        // Programs that keep binaries from another driver look only at the link status.
        if !self.program_binary_formats().contains(&format) {
            self.install(debug, name, Err(format!("error: {format:#x} is not a program binary format\n")))?;
            return Err(GlError::bad_enum("program binary format", format));
        }
        let binary = binary()?;
        ensure_room(binary.len().saturating_mul(GROWTH))?;
        let source = ProgramSource::from_binary(binary).map_err(|error| format!("error: {error}\n"));
        let linked = source.and_then(|source| Ok((source.build(&self.caps)?, source)));
        self.install(debug, name, linked)
    }
}
