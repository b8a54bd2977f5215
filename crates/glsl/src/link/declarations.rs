//! Reconciles the declarations that several shaders make of one global, and sizes its arrays.

use std::sync::Arc;

use vertigl_ir::shader::Stage;

use super::Result;
use crate::hir::{Block, BuiltIn, Global, Member, Qualifiers, Storage, Usage};
use crate::types::{Field, Struct, Type};

/// What makes two declarations the same global: its name, or a block's storage and block name.
pub fn identity(global: &Global) -> (Option<Storage>, &str) {
    (global.block.as_ref().map(|_| global.storage), label(global))
}

/// A global's name in messages and in the API.
pub fn label(global: &Global) -> &str {
    global.block.as_ref().map_or(&global.name, |block| &block.name)
}

/// The members of a block, or of an array of blocks.
pub fn fields(ty: &Type) -> &[Field] {
    match ty.innermost() {
        Type::Struct(structure) => &structure.fields,
        _ => &[],
    }
}

/// How many blocks an array of them has, or 1.
pub fn instances(ty: &Type) -> usize {
    match ty {
        Type::Array(element, length) => instances(element).saturating_mul(*length as usize),
        _ => 1,
    }
}

/// Whether the stages share it: a uniform or a storage block.
pub fn is_resource(global: &Global) -> bool {
    matches!(global.storage, Storage::Uniform | Storage::Buffer) && !global.qualifiers.subroutine
}

/// Whether its outer dimension counts vertices.
pub fn is_per_vertex(global: &Global, stage: Stage) -> bool {
    let has_vertices = match global.storage {
        Storage::In => stage.reads_primitives(),
        Storage::Out => stage == Stage::TessControl,
        _ => false,
    };
    let is_of_patch = matches!(global.built_in, Some(BuiltIn::Varying(first)) if first.is_per_patch());
    has_vertices && global.ty.is_array() && !global.qualifiers.patch && !is_of_patch
}

/// Its type for one vertex.
pub fn vertex_type(global: &Global, stage: Stage) -> &Type {
    match &global.ty {
        Type::Array(element, _) if is_per_vertex(global, stage) => element,
        ty => ty,
    }
}

/// Whether two types hold the same data under the same field names. Precision does not count.
pub fn same_shape(a: &Type, b: &Type, compare_struct_names: bool) -> bool {
    match (a, b) {
        (Type::Array(a, m), Type::Array(b, n)) => m == n && same_shape(a, b, compare_struct_names),
        (Type::Struct(a), Type::Struct(b)) if Arc::ptr_eq(a, b) => true,
        (Type::Struct(a), Type::Struct(b)) => {
            let same_field =
                |(a, b): (&Field, &Field)| a.name == b.name && same_shape(&a.ty, &b.ty, compare_struct_names);
            (a.name == b.name || !compare_struct_names)
                && a.fields.len() == b.fields.len()
                && a.fields.iter().zip(&b.fields).all(same_field)
        }
        _ => a == b,
    }
}

/// Whether two variables, and the fields that they have in common, have one precision.
pub fn same_precision(a: &Global, b: &Global) -> bool {
    fn fields_agree(a: &Type, b: &Type) -> bool {
        fields(a).iter().zip(fields(b)).all(|(a, b)| a.precision == b.precision && fields_agree(&a.ty, &b.ty))
    }
    a.qualifiers.precision == b.qualifiers.precision && fields_agree(&a.ty, &b.ty)
}

/// Adds what `other` says about a global to what is `known`.
pub fn absorb(known: &mut Global, other: &Global) -> Result<()> {
    let name = label(other);
    if known.storage != other.storage || known.qualifiers.constant != other.qualifiers.constant {
        fail!("`{name}` is declared with different storage qualifiers");
    }
    if known.built_in.is_some() && known.redeclared != other.redeclared && known.block.is_none() {
        // The shader that redeclares a built-in speaks for those that take it as it comes.
        if other.redeclared {
            (known.ty, known.qualifiers, known.redeclared) = (other.ty.clone(), other.qualifiers, true);
        }
    } else {
        let Some(ty) = unify(&known.ty, &other.ty, known.block.is_some()) else {
            if known.block.is_some() {
                fail!("the declarations of block `{name}` differ in their members or array size");
            }
            fail!("`{name}` is declared both as {} and as {}", known.ty, other.ty);
        };
        let is_open_ended = |ty| fields(ty).last().is_some_and(|last| last.ty.is_unsized());
        if known.storage == Storage::Buffer && is_open_ended(&known.ty) != is_open_ended(&other.ty) {
            fail!("the last member of block `{name}` has a size in one shader and none in another");
        }
        known.ty = ty;
        absorb_qualifiers(&mut known.qualifiers, &other.qualifiers, name)?;
    }
    if let (Some(block), Some(other_block)) = (&mut known.block, &other.block) {
        if is_resource(other) && known.name.is_empty() != other.name.is_empty() {
            fail!("block `{name}` has an instance name in one shader and none in another");
        }
        absorb_members(block, other_block, fields(&other.ty))?;
    }
    if other.initialized {
        if known.initialized && (other.constant.is_none() || known.constant != other.constant) {
            fail!("`{name}` has several initializers, which are not the same constant");
        }
        (known.initialized, known.constant) = (true, other.constant.clone());
    }
    known.usage.absorb(other.usage);
    Ok(())
}

/// The type that satisfies both, where an unsized array takes the other's length.
fn unify(a: &Type, b: &Type, is_block: bool) -> Option<Type> {
    match (a, b) {
        (Type::Array(a, m), Type::Array(b, n)) if m == n || *m == 0 || *n == 0 => {
            Some(unify(a, b, is_block)?.array(*m.max(n)))
        }
        (Type::Struct(a), Type::Struct(b)) if is_block && a.fields.len() == b.fields.len() => {
            let unify_field = |(a, b): (&Field, &Field)| {
                let ty = unify(&a.ty, &b.ty, false).filter(|_| a.name == b.name)?;
                Some(Field { ty, ..a.clone() })
            };
            let fields = a.fields.iter().zip(&b.fields).map(unify_field).collect::<Option<_>>()?;
            Some(Type::Struct(Arc::new(Struct { name: a.name.clone(), fields })))
        }
        _ => same_shape(a, b, true).then(|| a.clone()),
    }
}

fn absorb_members(known: &mut Block, other: &Block, fields: &[Field]) -> Result<()> {
    if known.packing != other.packing {
        fail!("block `{}` is declared with different layouts", known.name);
    }
    for ((member, other), field) in known.members.iter_mut().zip(&other.members).zip(fields) {
        let has_matrix = field.ty.contains(&|ty| ty.basic().is_some_and(|basic| basic.is_matrix()));
        if has_matrix && member.qualifiers.row_major != other.qualifiers.row_major {
            fail!("`{}` in block `{}` is declared both row_major and column_major", field.name, known.name);
        }
        absorb_qualifiers(&mut member.qualifiers, &other.qualifiers, &field.name)?;
        member.usage.absorb(other.usage);
    }
    Ok(())
}

fn absorb_qualifiers(known: &mut Qualifiers, other: &Qualifiers, name: &str) -> Result<()> {
    let disagreements = [
        (known.interpolation.unwrap_or_default() != other.interpolation.unwrap_or_default(), "interpolation"),
        (known.sampling != other.sampling, "centroid or sample"),
        (known.invariant != other.invariant, "invariant"),
        ((known.offset, known.align) != (other.offset, other.align), "offset or align"),
        (known.patch != other.patch, "patch"),
        (known.subroutine != other.subroutine, "subroutine"),
        (known.format != other.format, "format"),
        (known.memory != other.memory && other.format.is_none(), "memory"),
    ];
    if let Some((_, qualifier)) = disagreements.iter().find(|entry| entry.0) {
        fail!("the declarations of `{name}` differ in their {qualifier} qualifiers");
    }
    for (known, other, qualifier) in [
        (&mut known.location, other.location, "location"),
        (&mut known.component, other.component, "component"),
        (&mut known.xfb_offset, other.xfb_offset, "xfb_offset"),
        (&mut known.index, other.index, "index"),
        (&mut known.binding, other.binding, "binding"),
    ] {
        match (*known, other) {
            (Some(a), Some(b)) if a != b => {
                fail!("`{name}` is given both {qualifier} {a} and {qualifier} {b}")
            }
            _ => *known = known.or(other),
        }
    }
    Ok(())
}

/// Gives a length to the global, and to each of its members, if it is an array that has none. The last member
/// of a storage block is left to its buffer.
pub fn size_arrays(global: &mut Global) -> Result<()> {
    global.ty = sized(&global.ty, global.usage, global.built_in, label(global))?;
    let Some(block) = &global.block else { return Ok(()) };
    let open_ended = fields(&global.ty).last().filter(|_| global.storage == Storage::Buffer);
    let size_field = |(field, member): (&Field, &Member)| {
        if open_ended.is_some_and(|last| last.name == field.name && field.ty.is_unsized()) {
            return Ok(field.clone());
        }
        Ok(Field { ty: sized(&field.ty, member.usage, member.built_in, &field.name)?, ..field.clone() })
    };
    let fields = fields(&global.ty).iter().zip(&block.members).map(size_field).collect::<Result<_>>()?;
    let structure = Type::Struct(Arc::new(Struct { name: block.name.clone(), fields }));
    global.ty = with_innermost(&global.ty, structure);
    Ok(())
}

fn sized(ty: &Type, usage: Usage, built_in: Option<BuiltIn>, name: &str) -> Result<Type> {
    /// All the elements that `gl_TexCoord` or `gl_ClipDistance` may have.
    const BUILT_IN_LENGTH: u32 = 8;
    let Type::Array(element, length) = ty else { return Ok(ty.clone()) };
    let highest = usage.highest_index.unwrap_or(0);
    let length = match *length {
        0 if usage.whole && built_in.is_some() => BUILT_IN_LENGTH,
        0 => highest.saturating_add(1),
        length if highest >= length => fail!("`{name}` has {length} elements, but element {highest} is used"),
        length => length,
    };
    Ok(Type::Array(element.clone(), length))
}

fn with_innermost(ty: &Type, innermost: Type) -> Type {
    match ty {
        Type::Array(element, length) => with_innermost(element, innermost).array(*length),
        _ => innermost,
    }
}
