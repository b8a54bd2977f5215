//! Types, and their names in GLSL.
//!
//! A structure is named for its members' types alone. So those of one shape are one GLSL type, within a
//! module, where they differ only in layout, and across the stages of a program.

use std::rc::Rc;

use spirv::{Dim, ImageFormat, Op, StorageClass};
use vertigl_glsl::types::{Basic, Kind};

use super::{Id, Instruction, Module, known};
use crate::{Result, budget};

pub type Type = Rc<TypeInfo>;

pub struct TypeInfo {
    pub id: Id,
    pub shape: Shape,
    pub name: String,
    /// How many scalars a value has. It stops growing at `u32::MAX`.
    pub scalars: usize,
    /// It is or holds a sampler or an image.
    pub is_opaque: bool,
    /// GLSL has values of this type: it holds no array of unknown length and no empty structure.
    pub is_complete: bool,
    depth: usize,
    parts: usize,
}

pub enum Shape {
    Void,
    Scalar(Kind),
    Vector(Type, u32),
    Matrix(Type, u32),
    /// The length is 0 if the buffer decides it.
    Array(Type, u32),
    Struct(Vec<Type>),
    /// With a sampler or without, since OpenGL has no separate ones.
    Image(Image),
    Pointer(StorageClass, Type),
}

#[derive(Clone, Copy)]
pub struct Image {
    pub kind: Kind,
    pub dim: Dim,
    pub is_depth: bool,
    pub is_array: bool,
    pub is_multisampled: bool,
    /// GLSL calls it an image, and not a sampler.
    pub is_storage: bool,
    pub format: ImageFormat,
}

impl Image {
    pub fn name(self, is_shadow: bool) -> String {
        let word = |holds, word| if holds { word } else { "" };
        let prefix = match self.kind {
            Kind::Int => "i",
            Kind::Uint => "u",
            _ => "",
        };
        let dim = match self.dim {
            Dim::Dim1D => "1D",
            Dim::Dim2D => "2D",
            Dim::Dim3D => "3D",
            Dim::DimCube => "Cube",
            Dim::DimRect => "2DRect",
            _ => "Buffer",
        };
        let noun = if self.is_storage { "image" } else { "sampler" };
        let (samples, array) = (word(self.is_multisampled, "MS"), word(self.is_array, "Array"));
        [prefix, noun, dim, samples, array, word(is_shadow && !self.is_storage, "Shadow")].concat()
    }

    /// How many coordinates it takes, without the layer.
    pub fn dimensions(self) -> u8 {
        match self.dim {
            Dim::Dim2D | Dim::DimRect => 2,
            Dim::Dim3D | Dim::DimCube => 3,
            _ => 1,
        }
    }
}

/// A short name for a text, which is the same in every module (FNV-1a).
pub fn digest(text: &str) -> String {
    let step = |hash: u64, byte: u8| (hash ^ u64::from(byte)).wrapping_mul(0x100_0000_01b3);
    format!("{:x}", text.bytes().fold(0xcbf2_9ce4_8422_2325, step))
}

impl TypeInfo {
    fn new(id: Id, shape: Shape) -> Result<Self> {
        let (inner, copies) = match &shape {
            Shape::Vector(inner, count) | Shape::Matrix(inner, count) | Shape::Array(inner, count) => {
                (std::slice::from_ref(inner), *count as usize)
            }
            Shape::Pointer(_, pointee) => (std::slice::from_ref(pointee), 0),
            Shape::Struct(members) => (&members[..], 1),
            _ => (&[][..], 0),
        };
        if inner.iter().any(|ty| matches!(ty.shape, Shape::Void | Shape::Pointer(..))) {
            invalid!("the type %{id} holds a pointer or void");
        }
        let depth = 1 + inner.iter().map(|ty| ty.depth).max().unwrap_or(0);
        let parts = 1 + inner.iter().map(|ty| ty.parts).sum::<usize>();
        if depth > budget::TYPE_DEPTH || parts > budget::TYPE_PARTS {
            invalid!("the type %{id} nests too deeply, or has too many members");
        }
        let scalars = match shape {
            Shape::Scalar(_) => 1,
            _ => {
                inner.iter().map(|ty| ty.scalars).sum::<usize>().saturating_mul(copies).min(u32::MAX as usize)
            }
        };
        let is_opaque = matches!(shape, Shape::Image(_)) || inner.iter().any(|ty| ty.is_opaque);
        let is_complete = match shape {
            Shape::Scalar(_) | Shape::Image(_) => true,
            _ => copies > 0 && !inner.is_empty() && inner.iter().all(|ty| ty.is_complete),
        };
        let mut ty = Self { id, shape, name: String::new(), scalars, is_opaque, is_complete, depth, parts };
        ty.name = match (&ty.shape, ty.basic()) {
            (_, Some(basic)) => basic.to_string(),
            (Shape::Array(..), _) => format!("{}{}", ty.innermost().name, ty.dimensions()),
            (Shape::Struct(_), _) => format!("S{}", digest(&ty.member_declarations())),
            (Shape::Image(image), _) => image.name(image.is_depth),
            _ => "void".into(),
        };
        Ok(ty)
    }

    /// For a module that may declare none.
    pub fn int() -> Type {
        let (shape, name) = (Shape::Scalar(Kind::Int), "int".into());
        Rc::new(Self {
            id: 0,
            shape,
            name,
            scalars: 1,
            is_opaque: false,
            is_complete: true,
            depth: 1,
            parts: 1,
        })
    }

    pub fn basic(&self) -> Option<Basic> {
        match &self.shape {
            Shape::Scalar(kind) => Some(Basic::vector(*kind, 1)),
            Shape::Vector(scalar, rows) => Some(Basic { rows: *rows as u8, ..scalar.basic()? }),
            Shape::Matrix(column, columns) => Some(Basic { columns: *columns as u8, ..column.basic()? }),
            _ => None,
        }
    }

    /// As [`Self::basic`], where no other type will do.
    pub fn numeric(&self) -> Result<Basic> {
        let Some(basic) = self.basic() else {
            invalid!("the type %{} is no scalar, vector or matrix", self.id)
        };
        Ok(basic)
    }

    /// The type without any of its array dimensions.
    pub fn innermost(&self) -> &Self {
        match &self.shape {
            Shape::Array(element, _) => element.innermost(),
            _ => self,
        }
    }

    /// Those dimensions, as in `[2][3]`.
    pub fn dimensions(&self) -> String {
        match &self.shape {
            Shape::Array(element, 0) => format!("[]{}", element.dimensions()),
            Shape::Array(element, length) => format!("[{length}]{}", element.dimensions()),
            _ => String::new(),
        }
    }

    /// Empty unless it is a structure.
    pub fn members(&self) -> &[Type] {
        if let Shape::Struct(members) = &self.shape { members } else { &[] }
    }

    pub fn member_declarations(&self) -> String {
        self.members().iter().enumerate().map(|(index, ty)| format!("{} f{index}; ", ty.name)).collect()
    }

    /// How many members, elements, columns or components it has.
    pub fn length(&self) -> u32 {
        match &self.shape {
            Shape::Vector(_, length) | Shape::Matrix(_, length) | Shape::Array(_, length) => *length,
            _ => self.members().len() as u32,
        }
    }

    /// The type of one of those.
    pub fn part(&self, index: u32) -> Result<&Type> {
        match &self.shape {
            Shape::Array(element, 0) => Ok(element),
            _ if index >= self.length() => invalid!("the type %{} has no part {index}", self.id),
            Shape::Vector(part, _) | Shape::Matrix(part, _) | Shape::Array(part, _) => Ok(part),
            _ => Ok(&self.members()[index as usize]),
        }
    }

    /// What selects that part in GLSL.
    pub fn selector(&self, index: u32) -> String {
        match self.shape {
            Shape::Struct(_) => format!(".f{index}"),
            Shape::Vector(..) => format!(".{}", ['x', 'y', 'z', 'w'][index as usize % 4]),
            _ => format!("[{index}]"),
        }
    }
}

impl Module<'_> {
    pub(super) fn read_type(&mut self, instruction: Instruction) -> Result<()> {
        let ([id], operands) = instruction.split()?;
        let shape = match (instruction.op, operands) {
            (Op::TypeVoid, _) => Shape::Void,
            (Op::TypeBool, _) => Shape::Scalar(Kind::Bool),
            (Op::TypeInt, [32, 0]) => Shape::Scalar(Kind::Uint),
            (Op::TypeInt, [32, 1]) => Shape::Scalar(Kind::Int),
            (Op::TypeFloat, [32]) => Shape::Scalar(Kind::Float),
            (Op::TypeFloat, [64]) => Shape::Scalar(Kind::Double),
            (Op::TypeVector, &[scalar, rows @ 2..=4])
                if matches!(self.ty(scalar)?.shape, Shape::Scalar(_)) =>
            {
                Shape::Vector(self.ty(scalar)?, rows)
            }
            (Op::TypeMatrix, &[column, count @ 2..=4])
                if matches!(self.ty(column)?.shape, Shape::Vector(..)) =>
            {
                Shape::Matrix(self.ty(column)?, count)
            }
            (Op::TypeArray, &[element, length]) => match self.integer(length)? {
                length @ 1..=0x7fff_ffff => Shape::Array(self.ty(element)?, length),
                length => invalid!("the array type %{id} has the length {}", length as i32),
            },
            (Op::TypeRuntimeArray, &[element]) => Shape::Array(self.ty(element)?, 0),
            (Op::TypeStruct, members) => {
                Shape::Struct(members.iter().map(|&member| self.ty(member)).collect::<Result<_>>()?)
            }
            (Op::TypePointer, &[class, pointee]) => {
                Shape::Pointer(known(StorageClass::from_u32, class, "storage class")?, self.ty(pointee)?)
            }
            (Op::TypeImage, &[texel, dim @ 0..=5, depth, array, samples, sampled, format, ..]) => {
                Shape::Image(Image {
                    kind: self.ty(texel)?.numeric()?.kind,
                    dim: known(Dim::from_u32, dim, "dimensionality")?,
                    is_depth: depth == 1,
                    is_array: array != 0,
                    is_multisampled: samples != 0,
                    is_storage: sampled != 1,
                    format: known(ImageFormat::from_u32, format, "image format")?,
                })
            }
            (Op::TypeSampledImage, &[image]) => match self.ty(image)?.shape {
                Shape::Image(image) => Shape::Image(Image { is_storage: false, ..image }),
                _ => invalid!("the sampled image type %{id} is of no image"),
            },
            (op, _) => invalid!("OpenGL has no Op{op:?} with the operands of %{id}"),
        };
        let ty = Rc::new(TypeInfo::new(id, shape)?);
        if ty.is_complete && !ty.members().is_empty() {
            self.structures.push(ty.clone());
        }
        self.types.insert(id, ty);
        Ok(())
    }
}
