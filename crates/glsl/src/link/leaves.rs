//! Flattens a variable into the resources that the API sees: it knows no structures, and no arrays
//! but those of scalars, vectors, matrices and opaque types.

use vertigl_ir::shader::Stage;

use super::declarations::{fields, vertex_type};
use super::{Component, DataType, Resource};
use crate::hir::Global;
use crate::types::{Kind, Type};

pub struct Leaf {
    pub resource: Resource,
    /// How many of the variable's words come before it.
    pub word: usize,
}

/// The leaves of a variable, in the order of its words.
pub fn leaves(global: &Global) -> Vec<Leaf> {
    leaves_of(root_name(global), &global.ty)
}

pub fn leaves_of(path: &str, ty: &Type) -> Vec<Leaf> {
    let mut found = Vec::new();
    let mut word = 0;
    visit(path.to_owned(), ty, &mut |resource| {
        let words = if resource.ty.is_opaque() { 0 } else { resource.elements() * resource.ty.words() };
        found.push(Leaf { resource, word });
        word += words;
    });
    found
}

/// The resource that `name` lies in, and how many of the variable's words come before that. It
/// follows the name, since a variable may have too many leaves to list.
pub fn resource_named(global: &Global, stage: Stage, name: &str) -> Option<(Resource, usize)> {
    let (mut ty, mut rest, mut word) =
        (vertex_type(global, stage), name.strip_prefix(root_name(global))?, 0usize);
    loop {
        let path = &name[..name.len() - rest.len()];
        if let Some(resource) = resource(path, ty) {
            return Some((resource, word));
        }
        (ty, rest) = if let Type::Array(element, length) = ty {
            let (index, rest) = subscript(rest, *length)?;
            word = word.saturating_add(index * element.words()).min(u32::MAX as usize);
            (&**element, rest)
        } else {
            let rest = if path.is_empty() { rest } else { rest.strip_prefix('.')? };
            let (field_name, rest) = rest.split_at(rest.find(['.', '[']).unwrap_or(rest.len()));
            let index = fields(ty).iter().position(|field| field.name == field_name)?;
            word += fields(ty)[..index].iter().map(|field| field.ty.words()).sum::<usize>();
            (&fields(ty)[index].ty, rest)
        };
    }
}

/// Splits off a leading `[index]`, which must be in plain decimal and below `length`.
pub fn subscript(text: &str, length: u32) -> Option<(usize, &str)> {
    let (digits, rest) = text.strip_prefix('[')?.split_once(']')?;
    let is_plain = digits.bytes().all(|c| c.is_ascii_digit()) && (digits == "0" || !digits.starts_with('0'));
    let index: u32 = digits.parse().ok()?;
    (is_plain && index < length).then_some((index as usize, rest))
}

/// A bound on the bytes in the names of all the leaves of a value, whose own name has `path` bytes.
pub fn name_bytes(path: usize, ty: &Type) -> usize {
    match ty {
        Type::Array(element, length) if matches!(**element, Type::Array(..) | Type::Struct(_)) => {
            name_bytes(path + format!("[{length}]").len(), element).saturating_mul(*length as usize)
        }
        Type::Struct(structure) => structure
            .fields
            .iter()
            .map(|field| name_bytes(path + 1 + field.name.len(), &field.ty))
            .fold(0, usize::saturating_add),
        _ => path,
    }
}

/// What the names of a variable's leaves begin with. A block goes by its block name, not its
/// instance name, and by none if it has no instance name.
pub fn root_name(global: &Global) -> &str {
    match &global.block {
        Some(block) if !global.name.is_empty() => &block.name,
        _ => &global.name,
    }
}

pub fn field_path(path: &str, field: &str) -> String {
    if path.is_empty() { field.to_owned() } else { format!("{path}.{field}") }
}

/// The resource that a value of this type is, unless it needs flattening further.
pub fn resource(name: &str, ty: &Type) -> Option<Resource> {
    let (element, length) = match ty {
        Type::Array(element, length) => (&**element, Some(*length)),
        _ => (ty, None),
    };
    let ty = match *element {
        Type::Sampler(sampler) => DataType { component: Component::Sampler(sampler), columns: 1, rows: 1 },
        Type::Image(image) => DataType { component: Component::Image(image), columns: 1, rows: 1 },
        Type::Counter => DataType { component: Component::Counter, columns: 1, rows: 1 },
        Type::Basic(basic) => {
            let component = match basic.kind {
                Kind::Bool => Component::Bool,
                Kind::Int => Component::Int,
                Kind::Uint => Component::Uint,
                Kind::Float => Component::Float,
                Kind::Double => Component::Double,
            };
            DataType { component, columns: basic.columns, rows: basic.rows }
        }
        _ => return None,
    };
    Some(Resource { name: name.to_owned(), ty, length })
}

fn visit(path: String, ty: &Type, found: &mut impl FnMut(Resource)) {
    match (resource(&path, ty), ty) {
        (Some(resource), _) => found(resource),
        (None, Type::Array(element, length)) => {
            (0..*length).for_each(|index| visit(format!("{path}[{index}]"), element, found))
        }
        (None, Type::Struct(structure)) => {
            structure.fields.iter().for_each(|field| visit(field_path(&path, &field.name), &field.ty, found))
        }
        (None, _) => {}
    }
}
