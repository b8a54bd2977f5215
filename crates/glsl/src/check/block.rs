//! Interface blocks.

use super::scope::Symbol;
use super::variable::new_global;
use super::{Checker, StorageWord, Written};
use crate::diagnostic::{Position, Result, ensure};
use crate::dialect::Feature;
use crate::hir::{Block, Global, Member, Packing, Qualifiers, Storage, Variable};
use crate::types::{Field, Type};
use vertigl_caps::limits;

/// A member of a block or a structure, as the source has it.
pub struct Declared<'s> {
    pub written: Written<'s>,
    pub name: &'s str,
    pub ty: Type,
    pub position: Position,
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
        let (mut fields, mut members) = (Vec::new(), Vec::new());
        for member in declared {
            let qualifiers = self.at(member.position).member_qualifiers(written, storage, member)?;
            fields.push(Field {
                name: member.name.to_owned(),
                ty: member.ty.clone(),
                precision: qualifiers.precision,
            });
            members.push(Member { qualifiers, ..Member::default() });
        }
        let mut ty = self.at(position).record_type(name, fields)?;
        for &length in instance.iter().flat_map(|(_, lengths)| lengths.iter().rev()) {
            ty = self.array_type(ty, length)?;
        }
        self.size_geometry_input(storage, &mut ty)?;
        let may_be_unsized = storage != Storage::Uniform;
        ensure!(may_be_unsized || !ty.is_unsized(), position, "the array of `{name}` blocks needs a size");
        if let Some(binding) = written.qualifiers.binding {
            self.check_binding(binding, &ty, limits::MAX_UNIFORM_BUFFER_BINDINGS as u32)?;
        }
        let block = Block {
            name: name.to_owned(),
            packing: written.packing.unwrap_or(self.default_packing),
            members,
        };
        let instance = instance.map(|(name, _)| name);
        let global = Global {
            block: Some(block),
            ..new_global(instance.unwrap_or(""), ty, storage, written.qualifiers)
        };
        if name == "gl_PerVertex" {
            return self.redeclare_per_vertex(global, declared);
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

    fn block_storage(&self, written: &Written<'_>, has_instance: bool) -> Result<Storage> {
        let is_block =
            matches!(written.storage, Some(StorageWord::In | StorageWord::Out | StorageWord::Uniform));
        ensure!(is_block, self.position, "a block is in, out or uniform");
        let storage = self.storage(written)?;
        let mut other = *written;
        if storage == Storage::Uniform {
            self.require(Feature::UNIFORM_BLOCKS, "a uniform block")?;
            if has_instance {
                self.require(Feature::since(150, 300), "a block's instance name")?;
            }
            (other.packing, other.row_major) = (None, None);
            (other.qualifiers.binding, other.qualifiers.align) = (None, None);
        } else {
            self.require(Feature::desktop(150), "an input or output block")?;
            ensure!(
                self.is_varying(storage),
                self.position,
                "vertex inputs and fragment outputs cannot be blocks"
            );
            if other.qualifiers.location.take().is_some() {
                self.require(Feature::desktop(410), "a block's location")?;
            }
        }
        let bare = Written { storage: written.storage, has_layout: written.has_layout, ..Written::default() };
        ensure!(other == bare, self.position, "a block cannot have this qualifier");
        Ok(storage)
    }

    fn member_qualifiers(
        &self,
        block: &Written<'_>,
        storage: Storage,
        member: &Declared<'_>,
    ) -> Result<Qualifiers> {
        let Declared { mut written, name, ref ty, position } = *member;
        let agrees =
            written.storage.is_none_or(|own| Some(own) == block.storage) && !written.qualifiers.constant;
        ensure!(agrees, position, "the storage of `{name}` differs from its block's");
        ensure!(!ty.contains_opaque(), position, "a block cannot hold the sampler `{name}`");
        self.check_declared_sizes(name, ty)?;
        if written.qualifiers.location.is_some() {
            ensure!(storage != Storage::Uniform, position, "a uniform block's member cannot have a location");
            self.require(Feature::ENHANCED_LAYOUTS, "a member's location")?;
        }
        let mut qualifiers = written.qualifiers;
        qualifiers.precision = self.precision(ty, qualifiers.precision)?;
        if storage == Storage::Uniform {
            qualifiers.row_major =
                written.row_major.take().or(block.row_major).unwrap_or(self.default_row_major);
            qualifiers.align = written.qualifiers.align.take().or(block.qualifiers.align);
            if written.qualifiers.offset.take().or(qualifiers.align).is_some() {
                let is_standard = block.packing.unwrap_or(self.default_packing) == Packing::Std140;
                ensure!(is_standard, position, "offsets and alignments are for std140 blocks");
                ensure!(
                    qualifiers.align.is_none_or(u32::is_power_of_two),
                    position,
                    "an alignment must be a power of two"
                );
            }
        }
        self.check_qualifiers(&written, storage, ty)?;
        Ok(qualifiers)
    }
}
