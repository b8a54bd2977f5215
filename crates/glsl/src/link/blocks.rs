//! Lays out uniform blocks. Every block follows std140, which is a valid choice for the other layouts.

use vertigl_ir::shader::PerStage;

use super::declarations::fields;
use super::leaves::{field_path, resource, root_name};
use super::uniforms::Shared;
use super::unit::Unit;
use super::{Block, BlockMember, Reflection, Result, Uniform, stage_name};
use crate::hir::Member;
use crate::lower::{BlockLayout, Home};
use crate::types::{Field, Kind, Type};
use vertigl_caps::limits::{MAX_COMBINED_UNIFORM_BLOCKS, MAX_UNIFORM_BLOCK_SIZE, MAX_VERTEX_UNIFORM_BLOCKS};

/// Arrays, matrices and structures are aligned to a `vec4` at least.
const AGGREGATE_ALIGNMENT: u64 = 16;

pub fn link(shared: &Shared, units: &mut [Unit], reflection: &mut Reflection) -> Result<()> {
    let global = &shared.global;
    let Some(block) = &global.block else { return Ok(()) };
    let laid = Laid::block(fields(&global.ty), &block.members)?;
    if laid.bytes > MAX_UNIFORM_BLOCK_SIZE as u64 {
        fail!("uniform block `{}` is larger than {MAX_UNIFORM_BLOCK_SIZE} bytes", block.name);
    }
    let instances = global.ty.words() / global.ty.innermost().words().max(1);
    let first_block = reflection.blocks.len();
    if first_block + instances > MAX_COMBINED_UNIFORM_BLOCKS {
        fail!(
            "with `{}`, the program has more than {MAX_COMBINED_UNIFORM_BLOCKS} uniform blocks",
            block.name
        );
    }

    let mut referenced_by = PerStage::default();
    for &(unit, variable) in &shared.users {
        let unit = &mut units[unit];
        let first = unit.blocks.len();
        if first + instances > MAX_VERTEX_UNIFORM_BLOCKS {
            fail!(
                "the {} shader uses more than {MAX_VERTEX_UNIFORM_BLOCKS} uniform blocks",
                stage_name(unit.stage)
            );
        }
        unit.blocks.extend(first_block..first_block + instances);
        let blocks = (first..first + instances).map(Some).collect();
        unit.variables[variable].home = Home::Block { blocks, layout: laid.layout.clone() };
        referenced_by[unit.stage] = true;
    }

    let first_uniform = reflection.uniforms.len();
    let mut lister = Lister { block: first_block, uniforms: &mut reflection.uniforms };
    lister.list(root_name(global), global.ty.innermost(), &laid.layout, 0);
    for (index, name) in (0..).zip(instance_names(block.name.clone(), &global.ty)) {
        reflection.blocks.push(Block {
            name,
            binding: global.qualifiers.binding.map_or(0, |first| first + index),
            bytes: laid.bytes as u32,
            members: first_uniform..reflection.uniforms.len(),
            referenced_by,
        });
    }
    Ok(())
}

fn instance_names(name: String, ty: &Type) -> Vec<String> {
    match ty {
        Type::Array(element, length) => {
            (0..*length).flat_map(|index| instance_names(format!("{name}[{index}]"), element)).collect()
        }
        _ => vec![name],
    }
}

/// A value laid out by the rules of std140 (OpenGL 4.6, section 7.6.2.2).
struct Laid {
    layout: BlockLayout,
    /// Stops growing at `u32::MAX`, far beyond any block that links.
    bytes: u64,
    alignment: u64,
}

impl Laid {
    fn new(ty: &Type, row_major: bool) -> Self {
        match ty {
            Type::Basic(basic) if basic.is_matrix() => {
                let (vectors, length) =
                    if row_major { (basic.rows, basic.columns) } else { (basic.columns, basic.rows) };
                let stride = Self::vector(basic.kind, length).alignment.max(AGGREGATE_ALIGNMENT);
                let layout = BlockLayout::Matrix { stride: stride as u32, row_major };
                Self { layout, bytes: stride * u64::from(vectors), alignment: stride }
            }
            Type::Basic(basic) => Self::vector(basic.kind, basic.rows),
            Type::Array(element, length) => {
                let element = Self::new(element, row_major);
                let alignment = element.alignment.max(AGGREGATE_ALIGNMENT);
                let stride = element.bytes.next_multiple_of(alignment);
                let layout = BlockLayout::Array { stride: stride as u32, element: Box::new(element.layout) };
                Self {
                    layout,
                    bytes: stride.saturating_mul((*length).into()).min(u32::MAX.into()),
                    alignment,
                }
            }
            _ => {
                let mut record = Record::default();
                for field in fields(ty) {
                    record.push(Self::new(&field.ty, row_major), 1);
                }
                record.finish()
            }
        }
    }

    /// A block's members may ask for later places than the rules give them (GLSL 4.60, section 4.4.5).
    fn block(fields: &[Field], members: &[Member]) -> Result<Self> {
        let mut record = Record::default();
        for (field, Member { qualifiers, .. }) in fields.iter().zip(members) {
            let member = Self::new(&field.ty, qualifiers.row_major);
            if let Some(offset) = qualifiers.offset.map(u64::from) {
                if offset < record.end || !offset.is_multiple_of(member.alignment) {
                    fail!(
                        "the offset of `{}` must be a multiple of {} from {} on",
                        field.name,
                        member.alignment,
                        record.end
                    );
                }
                record.end = offset;
            }
            record.push(member, qualifiers.align.map_or(1, u64::from));
        }
        Ok(record.finish())
    }

    fn vector(kind: Kind, length: u8) -> Self {
        let component = 4 * kind.words() as u64;
        let alignment = component * u64::from(length.next_power_of_two());
        Self { layout: BlockLayout::Vector, bytes: component * u64::from(length), alignment }
    }
}

/// A structure or block that is being laid out.
#[derive(Default)]
struct Record {
    fields: Vec<(u32, BlockLayout)>,
    end: u64,
    alignment: u64,
}

impl Record {
    fn push(&mut self, member: Laid, least_alignment: u64) {
        let offset = self.end.next_multiple_of(member.alignment.max(least_alignment));
        self.fields.push((offset as u32, member.layout));
        self.end = offset + member.bytes;
        self.alignment = self.alignment.max(member.alignment);
    }

    fn finish(self) -> Laid {
        let alignment = self.alignment.max(AGGREGATE_ALIGNMENT);
        Laid {
            layout: BlockLayout::Struct(self.fields),
            bytes: self.end.next_multiple_of(alignment),
            alignment,
        }
    }
}

/// Lists the members of one block as uniforms.
struct Lister<'a> {
    block: usize,
    uniforms: &'a mut Vec<Uniform>,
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
            let member =
                Some(BlockMember { block: self.block, offset, array_stride, matrix_stride, row_major });
            return self.uniforms.push(Uniform {
                resource,
                location: None,
                offsets: PerStage::default(),
                member,
            });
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
