//! The bytes of a program binary, as docs/binaries.md lays them out.
//!
//! Programs keep these on disk. A change to the layout needs a new [`VERSION`], and every earlier
//! version must still load.

use vertigl_caps::limits;
use vertigl_glsl::link::Bindings;
use vertigl_ir::shader::Stage;
use vertigl_spirv::Specialization;

use crate::{ProgramSource, ShaderSource};

/// Our entry in `GL_PROGRAM_BINARY_FORMATS`: "vgl", far above the ranges that Khronos hands out.
pub const FORMAT: u32 = 0x76_676c;

const MAGIC: &[u8; 8] = b"vertigl\0";
const VERSION: u32 = 1;
/// The magic, the version, and the length and checksum of the body.
const HEADER_BYTES: usize = MAGIC.len() + 12;

/// By their numbers in a binary, which must not follow changes to [`Stage`].
const STAGES: [Stage; 6] = [
    Stage::Vertex,
    Stage::TessControl,
    Stage::TessEvaluation,
    Stage::Geometry,
    Stage::Fragment,
    Stage::Compute,
];

#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub enum LoadError {
    #[error("the data is not a program binary of vertigl")]
    Foreign,
    #[error("the program binary has version {0}, and this release reads only version {VERSION}")]
    Version(u32),
    #[error("the program binary has {found} bytes, and should have {expected}")]
    Length { found: usize, expected: u64 },
    #[error("the program binary is damaged: its checksum is wrong")]
    Checksum,
    #[error("the program binary is damaged: {0}")]
    Malformed(&'static str),
}

type Result<T> = std::result::Result<T, LoadError>;

/// Puts the header before a body.
pub fn seal(body: &[u8]) -> Vec<u8> {
    let fields = [VERSION, body.len() as u32, crc32fast::hash(body)].map(u32::to_le_bytes);
    [MAGIC, fields.as_flattened(), body].concat()
}

/// Checks the header, and gives the body.
fn unseal(binary: &[u8]) -> Result<&[u8]> {
    let mut reader = Reader(binary.strip_prefix(MAGIC).ok_or(LoadError::Foreign)?);
    let version = reader.number()?;
    if version != VERSION {
        return Err(LoadError::Version(version));
    }
    let expected = HEADER_BYTES as u64 + u64::from(reader.number()?);
    if binary.len() as u64 != expected {
        return Err(LoadError::Length { found: binary.len(), expected });
    }
    let checksum = reader.number()?;
    if crc32fast::hash(reader.0) == checksum { Ok(reader.0) } else { Err(LoadError::Checksum) }
}

impl ProgramSource {
    pub fn to_binary(&self) -> Vec<u8> {
        let mut writer = Writer::default();
        writer.list(&self.shaders, Writer::shader);
        writer.bindings(&self.bindings);
        seal(&writer.0)
    }

    pub fn from_binary(binary: &[u8]) -> Result<Self> {
        let mut reader = Reader(unseal(binary)?);
        let source = Self { shaders: reader.list(Reader::shader)?, bindings: reader.bindings()? };
        require(reader.0.is_empty(), "bytes follow its last field")?;
        Ok(source)
    }
}

#[derive(Default)]
struct Writer(Vec<u8>);

impl Writer {
    fn number(&mut self, number: impl Into<u32>) {
        self.0.extend(number.into().to_le_bytes());
    }

    fn bytes(&mut self, bytes: impl AsRef<[u8]>) {
        self.number(bytes.as_ref().len() as u32);
        self.0.extend(bytes.as_ref());
    }

    fn list<I: IntoIterator<IntoIter: ExactSizeIterator>>(
        &mut self,
        items: I,
        write: fn(&mut Self, I::Item),
    ) {
        let items = items.into_iter();
        self.number(items.len() as u32);
        items.for_each(|item| write(self, item));
    }

    fn shader(&mut self, shader: &ShaderSource) {
        self.number(STAGES.iter().take_while(|&&stage| stage != shader.stage).count() as u32);
        self.bytes(&shader.code);
        self.number(shader.specialization.is_some());
        if let Some(specialization) = &shader.specialization {
            self.bytes(&specialization.entry_point);
            self.list(&specialization.constants, |writer, &(id, value)| {
                writer.number(id);
                writer.number(value);
            });
        }
    }

    fn bindings(&mut self, bindings: &Bindings) {
        // With no `..`, a new field cannot be left out unnoticed.
        let Bindings { attributes, outputs, captured, separate_buffers, separable } = bindings;
        self.list(attributes, |writer, (name, &location)| {
            writer.bytes(name);
            writer.number(location);
        });
        self.list(outputs, |writer, (name, &(location, index))| {
            writer.bytes(name);
            writer.number(location);
            writer.number(index);
        });
        self.list(captured, |writer, name| writer.bytes(name));
        self.number(*separate_buffers);
        self.number(*separable);
    }
}

fn require(holds: bool, fault: &'static str) -> Result<()> {
    if holds { Ok(()) } else { Err(LoadError::Malformed(fault)) }
}

/// The bytes that are left.
struct Reader<'a>(&'a [u8]);

impl<'a> Reader<'a> {
    const CUT_SHORT: LoadError = LoadError::Malformed("it ends inside a field");

    fn number(&mut self) -> Result<u32> {
        let (number, rest) = self.0.split_first_chunk().ok_or(Self::CUT_SHORT)?;
        self.0 = rest;
        Ok(u32::from_le_bytes(*number))
    }

    fn below(&mut self, limit: usize, fault: &'static str) -> Result<u32> {
        let number = self.number()?;
        require((number as usize) < limit, fault).map(|()| number)
    }

    fn flag(&mut self) -> Result<bool> {
        Ok(self.below(2, "a flag is neither 0 nor 1")? == 1)
    }

    fn bytes(&mut self) -> Result<&'a [u8]> {
        let length = self.number()? as usize;
        self.0.split_off(..length).ok_or(Self::CUT_SHORT)
    }

    fn name(&mut self) -> Result<String> {
        String::from_utf8(self.bytes()?.into()).map_err(|_| LoadError::Malformed("a name is not UTF-8"))
    }

    /// Every item takes some bytes, so a false count ends with them, and reserves nothing.
    fn list<T, C: FromIterator<T>>(&mut self, read: fn(&mut Self) -> Result<T>) -> Result<C> {
        (0..self.number()?).map(|_| read(self)).collect()
    }

    fn shader(&mut self) -> Result<ShaderSource> {
        let stage = STAGES[self.below(STAGES.len(), "a shader's stage is unknown")? as usize];
        let code = self.bytes()?.into();
        let specialization = self.flag()?.then(|| self.specialization()).transpose()?;
        Ok(ShaderSource { stage, code, specialization })
    }

    fn specialization(&mut self) -> Result<Specialization> {
        Ok(Specialization {
            entry_point: self.bytes()?.into(),
            constants: self.list(|reader| Ok((reader.number()?, reader.number()?)))?,
        })
    }

    /// The linker relies on the ranges that the API checks as it takes these.
    fn bindings(&mut self) -> Result<Bindings> {
        let bindings = Bindings {
            attributes: self.list(|reader| {
                let name = reader.name()?;
                Ok((name, reader.below(limits::MAX_VERTEX_ATTRIBS, "an attribute's location is too high")?))
            })?,
            outputs: self.list(|reader| Ok((reader.name()?, reader.output()?)))?,
            captured: self.list(Self::name)?,
            separate_buffers: self.flag()?,
            separable: self.flag()?,
        };
        let fits = bindings.captured.len() <= limits::MAX_TRANSFORM_FEEDBACK_BUFFERS;
        require(fits || !bindings.separate_buffers, "too many varyings are recorded separately")?;
        Ok(bindings)
    }

    fn output(&mut self) -> Result<(u32, u32)> {
        let (location, second_source) = (self.number()?, self.flag()?);
        let limit =
            if second_source { limits::MAX_DUAL_SOURCE_DRAW_BUFFERS } else { limits::MAX_DRAW_BUFFERS };
        require((location as usize) < limit, "an output's location is too high")?;
        Ok((location, second_source.into()))
    }
}
