//! Gives uniform blocks, storage blocks and shared variables their homes, and lists the members of blocks.

use std::sync::Arc;

use vertigl_caps::limits;
use vertigl_ir::shader::{Access, PerStage};

use super::declarations::{fields, instances};
use super::layout::Laid;
use super::leaves::{field_path, resource, root_name};
use super::uniforms::Shared;
use super::unit::Unit;
use super::{
    Block, BlockMember, BufferVariable, Reflection, Resource, Result, StageBuffer, Uniform, stage_name,
};
use crate::hir::{Global, Packing, Storage};
use crate::lower::{BlockKind, BlockLayout, Home};
use crate::types::{Field, Struct, Type};

/// What differs between uniform blocks and storage blocks.
struct Limits {
    kind: BlockKind,
    noun: &'static str,
    bytes: usize,
    in_stage: usize,
    in_program: usize,
    bindings: usize,
}

const UNIFORM: Limits = Limits {
    kind: BlockKind::Uniform,
    noun: "uniform block",
    bytes: limits::MAX_UNIFORM_BLOCK_SIZE,
    in_stage: limits::MAX_VERTEX_UNIFORM_BLOCKS,
    in_program: limits::MAX_COMBINED_UNIFORM_BLOCKS,
    bindings: limits::MAX_UNIFORM_BUFFER_BINDINGS,
};

const STORAGE: Limits = Limits {
    kind: BlockKind::Storage,
    noun: "storage block",
    bytes: limits::MAX_SHADER_STORAGE_BLOCK_SIZE,
    in_stage: limits::MAX_VERTEX_SHADER_STORAGE_BLOCKS,
    in_program: limits::MAX_COMBINED_SHADER_STORAGE_BLOCKS,
    bindings: limits::MAX_SHADER_STORAGE_BUFFER_BINDINGS,
};

pub fn link(shared: &Shared, units: &mut [Unit], reflection: &mut Reflection) -> Result<()> {
    let global = &shared.global;
    let Some(block) = &global.block else { return Ok(()) };
    let is_storage = global.storage == Storage::Buffer;
    let Limits { kind, noun, bytes, in_stage, in_program, bindings } =
        if is_storage { STORAGE } else { UNIFORM };
    let listed = if is_storage { &mut reflection.storage_blocks } else { &mut reflection.blocks };
    let laid = match block.explicit.clone() {
        Some((layout, bytes)) => Laid { layout, bytes: bytes.into(), alignment: 1 },
        None => Laid::block(fields(&global.ty), &block.members, block.packing)?,
    };
    let (first_block, count) = (listed.len(), instances(&global.ty));
    if laid.bytes > bytes as u64 {
        fail!("{noun} `{}` is larger than {bytes} bytes", block.name);
    }
    if count > in_program - first_block {
        fail!("with `{}`, the program has more than {in_program} {noun}s", block.name);
    }
    if global.qualifiers.binding.is_some_and(|first| first as usize + count > bindings) {
        fail!("the binding of {noun} `{}` goes beyond the {bindings} binding points", block.name);
    }

    let mut referenced = PerStage::<usize>::default();
    for &(unit, variable) in &shared.users {
        let (unit, indices) = (&mut units[unit], first_block..first_block + count);
        let first = if is_storage { unit.buffers.len() } else { unit.blocks.len() };
        if first + count > in_stage {
            fail!("the {} shader uses more than {in_stage} {noun}s", stage_name(unit.stage));
        }
        if is_storage {
            let access = Access { writes: unit.variables[variable].global.usage.written };
            unit.interface.buffers.extend(std::iter::repeat_n(access, count));
            unit.buffers.extend(indices.map(StageBuffer::Block));
        } else {
            unit.blocks.extend(indices);
        }
        unit.variables[variable].home =
            Home::Block { kind, blocks: first..first + count, layout: laid.layout.clone() };
        referenced[unit.stage] = instances_in_reach(&unit.variables[variable].global);
    }

    let members = if is_storage {
        let first = reflection.buffer_variables.len();
        list_buffer_variables(shared, units, first_block, &laid.layout, &mut reflection.buffer_variables);
        first..reflection.buffer_variables.len()
    } else {
        let (first, uniforms) = (reflection.uniforms.len(), &mut reflection.uniforms);
        let mut found = |resource, member| {
            uniforms.push(Uniform {
                resource,
                location: None,
                offsets: PerStage::default(),
                member: Some(member),
            })
        };
        Lister { block: first_block, found: &mut found }.list(
            root_name(global),
            global.ty.innermost(),
            &laid.layout,
            0,
        );
        first..uniforms.len()
    };
    for (index, name) in (0..).zip(instance_names(block.name.clone(), &global.ty)) {
        let binding = global.qualifiers.binding.map_or(0, |first| first + index);
        listed.push(Block {
            name,
            binding,
            bytes: laid.bytes as u32,
            members: members.clone(),
            referenced_by: referenced.map(|count| (index as usize) < count),
        });
    }
    Ok(())
}

/// How many of the first blocks of an array a stage's code can reach.
fn instances_in_reach(global: &Global) -> usize {
    match (&global.ty, global.usage.highest_index) {
        (Type::Array(element, _), Some(highest)) if !global.usage.whole => {
            (highest as usize + 1) * instances(element)
        }
        _ => instances(&global.ty),
    }
}

/// In OpenGL ES a block that is not packed counts against its stage's limit even if no code uses it.
pub fn check_declared(unit: &Unit) -> Result<()> {
    for (storage, Limits { noun, in_stage, .. }) in [(Storage::Uniform, UNIFORM), (Storage::Buffer, STORAGE)]
    {
        let counts = |global: &&Global| {
            global.storage == storage
                && global.block.as_ref().is_some_and(|block| block.packing != Packing::Packed)
        };
        let declared = unit.variables.iter().map(|variable| &variable.global).filter(counts);
        if unit.version.es
            && declared.map(|global| instances(&global.ty)).fold(0, usize::saturating_add) > in_stage
        {
            fail!("the {} shader declares more than {in_stage} {noun}s", stage_name(unit.stage));
        }
    }
    Ok(())
}

/// Lays the stage's shared variables out one after another.
pub fn link_shared(unit: &mut Unit) -> Result<()> {
    let (mut end, limit) = (0u64, limits::MAX_COMPUTE_SHARED_MEMORY_SIZE);
    for variable in unit.variables.iter_mut().filter(|v| v.active && v.global.storage == Storage::Shared) {
        let Laid { layout, bytes, alignment } = Laid::new(&variable.global.ty, false, Packing::Std430);
        let offset = end.next_multiple_of(alignment);
        (end, variable.home) = (offset + bytes, Home::Shared { offset: offset as usize, layout });
        if end > limit as u64 {
            fail!("with `{}`, the shared variables take more than {limit} bytes", variable.global.name);
        }
    }
    if let Some(compute) = &mut unit.interface.compute {
        compute.shared_bytes = end as usize;
    }
    Ok(())
}

/// One block, as far as its members are listed. Of an array of aggregates that is a member of a storage
/// block, that is only the first element (OpenGL 4.6, section 7.3.1.1).
pub fn listed_type(global: &Global) -> Type {
    let listed = |field: &Field| match &field.ty {
        Type::Array(element, _) if global.storage == Storage::Buffer && element.basic().is_none() => {
            Field { ty: Type::Array(element.clone(), 1), ..field.clone() }
        }
        _ => field.clone(),
    };
    Type::Struct(Arc::new(Struct {
        name: String::new(),
        fields: fields(&global.ty).iter().map(listed).collect(),
    }))
}

fn list_buffer_variables(
    Shared { global, users }: &Shared,
    units: &[Unit],
    block: usize,
    layout: &BlockLayout,
    variables: &mut Vec<BufferVariable>,
) {
    let (BlockLayout::Struct(layouts), listed) = (layout, listed_type(global)) else { return };
    for (index, (field, (offset, layout))) in fields(&listed).iter().zip(layouts).enumerate() {
        let (top_level_size, top_level_stride) = match (&fields(&global.ty)[index].ty, layout) {
            (Type::Array(element, length), BlockLayout::Array { stride, .. })
                if element.basic().is_none() =>
            {
                (*length, *stride)
            }
            _ => (1, 0),
        };
        let mut referenced_by = PerStage::default();
        for &(unit, variable) in users {
            let declared = units[unit].variables[variable].global.block.as_ref();
            referenced_by[units[unit].stage] = declared.is_some_and(|block| block.members[index].usage.used);
        }
        let mut found = |resource, member| {
            variables.push(BufferVariable {
                resource,
                member,
                top_level_size,
                top_level_stride,
                referenced_by,
            })
        };
        let path = field_path(root_name(global), &field.name);
        Lister { block, found: &mut found }.list(&path, &field.ty, layout, *offset);
    }
}

pub fn instance_names(name: String, ty: &Type) -> Vec<String> {
    match ty {
        Type::Array(element, length) => {
            (0..*length).flat_map(|index| instance_names(format!("{name}[{index}]"), element)).collect()
        }
        _ => vec![name],
    }
}

/// Lists the members of one block.
struct Lister<'a> {
    block: usize,
    found: &'a mut dyn FnMut(Resource, BlockMember),
}

impl Lister<'_> {
    fn list(&mut self, path: &str, ty: &Type, layout: &BlockLayout, offset: u32) {
        if let Some(resource) = resource(path, ty) {
            let (array_stride, element) = match layout {
                BlockLayout::Array { stride, element } => (*stride, &**element),
                _ => (0, layout),
            };
            let (matrix_stride, row_major) = match *element {
                BlockLayout::Matrix { stride, row_major } => (stride, row_major),
                _ => (0, false),
            };
            let member = BlockMember { block: self.block, offset, array_stride, matrix_stride, row_major };
            return (self.found)(resource, member);
        }
        match (ty, layout) {
            (Type::Array(element_type, length), BlockLayout::Array { stride, element }) => {
                for index in 0..*length {
                    self.list(&format!("{path}[{index}]"), element_type, element, offset + index * stride);
                }
            }
            (Type::Struct(structure), BlockLayout::Struct(members)) => {
                for (field, (start, member)) in structure.fields.iter().zip(members) {
                    self.list(&field_path(path, &field.name), &field.ty, member, offset + start);
                }
            }
            _ => {}
        }
    }
}
