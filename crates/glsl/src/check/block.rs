//! Interface blocks.

use vertigl_caps::limits;

use super::scope::Symbol;
use super::variable::new_global;
use super::{Checker, Layout, Layouts, StorageWord, Written};
use crate::Extension;
use crate::diagnostic::{Position, Result, ensure, fail};
use crate::dialect::Feature;
use crate::hir::{Block, Global, Member, MemoryQualifiers, Packing, Qualifiers, Storage, Variable};
use crate::link::Laid;
use crate::types::{Field, Type};

/// A member of a block or a structure, as the source has it.
pub struct Declared<'s> {
    pub written: Written<'s>,
    pub name: &'s str,
    pub ty: Type,
    pub position: Position,
}

/// How a uniform or storage block lies in memory.
#[derive(Clone, Copy, Default)]
pub struct BlockLayout {
    packing: Packing,
    row_major: bool,
}

fn union(a: MemoryQualifiers, b: MemoryQualifiers) -> MemoryQualifiers {
    MemoryQualifiers {
        coherent: a.coherent || b.coherent,
        volatile: a.volatile || b.volatile,
        restrict: a.restrict || b.restrict,
        readonly: a.readonly || b.readonly,
        writeonly: a.writeonly || b.writeonly,
    }
}

/// In GLSL ES, where no two members share a location, this need not wait for the linker.
fn check_overlap(first: Option<u32>, members: &[Declared<'_>]) -> Result {
    let (mut next, mut taken) = (first.map(|first| first as usize), Vec::new());
    for member in members {
        let Some(start) = member.written.qualifiers.location.map(|own| own as usize).or(next) else {
            continue;
        };
        next = Some(start + member.ty.total(&|ty| ty.basic().map_or(0, |basic| basic.columns.into())));
        taken.push((start, next, member));
    }
    taken.sort_by_key(|entry| entry.0);
    match taken.windows(2).find(|pair| pair[0].1 > Some(pair[1].0)) {
        Some([(.., a), (.., b)]) => fail!(b.position, "the location of `{}` overlaps `{}`", b.name, a.name),
        _ => Ok(()),
    }
}

impl<'s> Checker<'s> {
    /// `instance` has its name and its array dimensions, outermost first.
    pub fn declare_block(
        &mut self,
        written: &Written<'_>,
        name: &'s str,
        declared: &[Declared<'s>],
        instance: Option<(&'s str, &[u32])>,
    ) -> Result {
        let position = self.position;
        let storage = self.block_storage(written, instance.is_some())?;
        ensure!(self.block_names.insert((storage, name)), position, "the block `{name}` is already declared");
        let layout = self.block_layout(written, storage)?;
        let mut qualifiers = written.qualifiers;
        qualifiers.patch |= declared.iter().any(|member| member.written.qualifiers.patch);
        let (mut fields, mut members) = (Vec::new(), Vec::new());
        for (index, member) in declared.iter().enumerate() {
            self.at(member.position).check_member(written, storage, member, index + 1 == declared.len())?;
            let own = match storage {
                Storage::In | Storage::Out => self.varying_member(&qualifiers, storage, member)?,
                _ => self.memory_member(&qualifiers, layout, member)?,
            };
            let precision = self.precision(&member.ty, own.precision)?;
            fields.push(Field { name: member.name.to_owned(), ty: member.ty.clone(), precision });
            members.push(Member { qualifiers: Qualifiers { precision, ..own }, ..Member::default() });
        }
        if members.iter().any(|member| member.qualifiers.offset.is_some()) {
            Laid::block(&fields, &members, layout.packing)
                .map_err(|why| position.error(format_args!("{why}")))?;
        }
        if self.dialect.version.es {
            check_overlap(qualifiers.location, declared)?;
        }
        let mut ty = self.at(position).record_type(name, fields)?;
        for &length in instance.iter().flat_map(|(_, lengths)| lengths.iter().rev()) {
            ty = self.array_type(ty, length)?;
        }
        self.size_per_vertex(storage, &qualifiers, &mut ty)?;
        self.check_instances(name, storage, &qualifiers, &members, &ty)?;
        if storage == Storage::Out {
            self.place_output(written, &mut qualifiers, &ty)?;
            let mut next = qualifiers.xfb_offset;
            for (Declared { written, ty, position, .. }, member) in declared.iter().zip(&mut members) {
                self.at(*position).place_member(
                    &qualifiers,
                    written,
                    &mut member.qualifiers,
                    ty,
                    &mut next,
                )?;
            }
        }
        let instance = instance.map(|(name, _)| name);
        let global = Global {
            block: Some(Block { name: name.to_owned(), packing: layout.packing, explicit: None, members }),
            ..new_global(instance.unwrap_or(""), ty, storage, qualifiers)
        };
        self.position = position;
        if matches!(name, "gl_PerVertex" | "gl_PerFragment") {
            return self.redeclare_block(name, global, declared);
        }
        if !matches!(self.scopes.get(name), Some(Symbol::Block)) {
            self.bind(name, Symbol::Block)?;
        }
        let global = self.add_global(global);
        for (field, member) in declared.iter().enumerate() {
            self.at(member.position).check_new_name(member.name)?;
            if instance.is_none() {
                self.bind(member.name, Symbol::Member { global, field })?;
            }
        }
        instance
            .map_or(Ok(()), |name| self.at(position).bind(name, Symbol::Variable(Variable::Global(global))))
    }

    /// Checks the qualifiers of the block itself.
    fn block_storage(&self, written: &Written<'_>, has_instance: bool) -> Result<Storage> {
        use StorageWord::*;
        let Some(In | Out | Uniform | Buffer) = written.storage else {
            fail!(self.position, "a block is in, out, uniform or buffer")
        };
        let storage = self.storage(written)?;
        let allowed = if matches!(storage, Storage::In | Storage::Out) {
            self.require(Feature::IO_BLOCKS, "an input or output block")?;
            let is_varying = self.is_varying(storage);
            ensure!(is_varying, self.position, "only what passes between shader stages can be a block");
            if written.qualifiers.location.is_some() {
                self.require(
                    Feature::VARYING_LOCATIONS.or(Extension::EnhancedLayouts),
                    "a block's location",
                )?;
            }
            self.output_layouts(storage).with(&[Layout::Location])
        } else {
            if storage == Storage::Uniform {
                self.require(Feature::UNIFORM_BLOCKS, "a uniform block")?;
            }
            if has_instance && storage == Storage::Uniform {
                self.require(Feature::since(150, 300), "a block's instance name")?;
            }
            Layouts::NONE.with(&[Layout::Packing, Layout::MatrixOrder, Layout::Binding, Layout::Align])
        };
        self.allow_layouts(written, allowed, "this block")?;
        self.check_patch(&written.qualifiers, storage)?;
        let mut rest = *written;
        rest.qualifiers.patch = false;
        let has_others = rest.has_varying_qualifiers()
            || rest.qualifiers.precision.is_some()
            || rest.has_memory_qualifiers() && storage != Storage::Buffer;
        ensure!(!has_others, self.position, "a block cannot have this qualifier");
        Ok(storage)
    }

    /// The layout of a block, or a new default, with the present default applied.
    pub(super) fn block_layout(&mut self, written: &Written<'_>, storage: Storage) -> Result<BlockLayout> {
        let allowed = written.packing != Some(Packing::Std430) || storage == Storage::Buffer;
        ensure!(allowed, self.position, "std430 is for storage blocks");
        let default = *self.defaults.blocks(storage);
        Ok(BlockLayout {
            packing: written.packing.unwrap_or(default.packing),
            row_major: written.row_major.unwrap_or(default.row_major),
        })
    }

    /// Checks what depends on whether the block is an array.
    fn check_instances(
        &self,
        name: &str,
        storage: Storage,
        qualifiers: &Qualifiers,
        members: &[Member],
        ty: &Type,
    ) -> Result {
        let instances = match ty {
            Type::Array(element, _) if self.is_per_vertex(storage, qualifiers) => element,
            _ => ty,
        };
        let (mut sized, is_es) = (instances, self.dialect.version.es);
        let mut may_be_unsized = !is_es && matches!(storage, Storage::In | Storage::Out) && instances == ty;
        while let Type::Array(element, length) = sized {
            ensure!(
                *length > 0 || may_be_unsized,
                self.position,
                "the array of `{name}` blocks needs a size"
            );
            ensure!(!is_es || !element.is_array(), self.position, "blocks cannot be an array of arrays");
            (sized, may_be_unsized) = (element, false);
        }
        let located = members.iter().filter(|member| member.qualifiers.location.is_some()).count();
        let is_complete = qualifiers.location.is_some() || located == 0 || located == members.len();
        ensure!(is_complete, self.position, "`{name}` needs a location, or else all of its members do");
        let allowed = located == 0 || !instances.is_array();
        ensure!(allowed, self.position, "the members of an array of blocks cannot have locations");
        let Some(binding) = qualifiers.binding else { return Ok(()) };
        if storage == Storage::Buffer {
            return self.check_binding(binding, ty, limits::MAX_SHADER_STORAGE_BUFFER_BINDINGS);
        }
        self.require(Feature::ANY_QUALIFIER_ORDER, "a uniform block's binding")?;
        self.check_binding(binding, ty, limits::MAX_UNIFORM_BUFFER_BINDINGS)
    }

    fn check_member(
        &self,
        block: &Written<'_>,
        storage: Storage,
        member: &Declared<'_>,
        is_last: bool,
    ) -> Result {
        let Declared { written, name, ty, .. } = member;
        let agrees =
            written.storage.is_none_or(|own| Some(own) == block.storage) && !written.qualifiers.constant;
        ensure!(agrees, self.position, "the storage of `{name}` differs from its block's");
        ensure!(!ty.contains_opaque(), self.position, "a block cannot hold `{name}`, which is {ty}");
        if storage != Storage::Buffer {
            self.check_memory_qualifiers(written, ty)?;
        }
        self.check_declared_sizes(name, ty, storage == Storage::Buffer && is_last)?;
        self.check_varying_qualifiers(written, storage)
    }

    fn varying_member(
        &self,
        block: &Qualifiers,
        storage: Storage,
        member: &Declared<'_>,
    ) -> Result<Qualifiers> {
        let Declared { written, name, ty, .. } = member;
        let allowed = self.output_layouts(storage).with(&[Layout::Location, Layout::Component]);
        self.allow_layouts(written, allowed, &format!("`{name}`"))?;
        let own = written.qualifiers;
        if own.location.is_some() && !self.dialect.version.es {
            self.require(Feature::ENHANCED_LAYOUTS, "a member's location")?;
        }
        self.check_component(&own, own.location.or(block.location).is_some(), ty)?;
        self.check_varying(written, storage, ty)?;
        Ok(Qualifiers { patch: block.patch, ..own })
    }

    /// A member of a uniform or storage block.
    fn memory_member(
        &self,
        block: &Qualifiers,
        layout: BlockLayout,
        member: &Declared<'_>,
    ) -> Result<Qualifiers> {
        let Declared { written, name, .. } = member;
        let allowed = Layouts::NONE.with(&[Layout::MatrixOrder, Layout::Offset, Layout::Align]);
        self.allow_layouts(written, allowed, &format!("`{name}`"))?;
        let own = written.qualifiers;
        let align = own.align.or(block.align);
        if own.offset.or(align).is_some() {
            self.require(Feature::ENHANCED_LAYOUTS, "a member's offset")?;
            let is_standard = matches!(layout.packing, Packing::Std140 | Packing::Std430);
            ensure!(is_standard, self.position, "offsets and alignments are for std140 and std430 blocks");
            let are_powers = [own.align, block.align].into_iter().flatten().all(u32::is_power_of_two);
            ensure!(are_powers, self.position, "an alignment must be a power of two");
        }
        let row_major = written.row_major.unwrap_or(layout.row_major);
        Ok(Qualifiers { row_major, align, memory: union(own.memory, block.memory), ..own })
    }
}
