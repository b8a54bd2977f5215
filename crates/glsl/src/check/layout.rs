//! What `layout(...)` may say of a variable: its location, component, index and binding.

use vertigl_caps::limits;

use super::{Checker, Layout, Layouts, StorageWord, Written};
use crate::Extension;
use crate::diagnostic::{Result, ensure, fail};
use crate::dialect::Feature;
use crate::hir::{Qualifiers, Storage};
use crate::types::{Kind, Type};

impl Checker<'_> {
    /// Checks the layout of a variable outside any block.
    pub(super) fn check_layout(
        &self,
        written: &Written<'_>,
        name: &str,
        storage: Storage,
        ty: &Type,
    ) -> Result {
        if written.layouts.is_empty() {
            return Ok(());
        }
        let allowed = match (storage, ty.innermost()) {
            (Storage::In | Storage::Out, _) => (self.output_layouts(storage))
                .with(&[Layout::Location, Layout::Component])
                .with_if(storage == Storage::Out && !self.is_varying(storage), &[Layout::Index])
                .with_if(name == "gl_FragDepth", &[Layout::Depth])
                .with_if(name == "gl_FragCoord", &[Layout::Coordinates]),
            (Storage::Uniform, Type::Counter) => Layouts::NONE.with(&[Layout::Binding, Layout::Offset]),
            (Storage::Uniform, leaf) => (Layouts::NONE.with(&[Layout::Location]))
                .with_if(leaf.is_opaque(), &[Layout::Binding])
                .with_if(matches!(leaf, Type::Image(_)), &[Layout::Format]),
            _ => Layouts::NONE,
        };
        self.allow_layouts(written, allowed, &format!("`{name}`"))?;
        let Qualifiers { location, index, binding, .. } = written.qualifiers;
        if let Some(location) = location {
            if storage == Storage::Uniform {
                self.require(Feature::UNIFORM_LOCATIONS, "a uniform's location")?;
                let limit = limits::MAX_UNIFORM_LOCATIONS;
                let fits = location as usize + ty.total(&|_| 1) <= limit;
                ensure!(fits, self.position, "a uniform's locations must be below {limit}");
            } else if self.is_varying(storage) {
                self.require(Feature::VARYING_LOCATIONS, "a location between stages")?;
            }
            if !self.is_varying(storage) {
                self.require(Feature::LOCATIONS.or(Extension::SeparatePrograms), "a location")?;
            }
            let is_legacy = matches!(written.storage, Some(StorageWord::Attribute | StorageWord::Varying));
            ensure!(!is_legacy, self.position, "a location goes with `in` or `out`");
        }
        self.check_component(&written.qualifiers, location.is_some(), ty)?;
        if let Some(index) = index {
            ensure!(location.is_some(), self.position, "an index goes with a fragment output's location");
            ensure!(index <= 1, self.position, "an index is 0 or 1, not {index}");
        }
        match (binding, ty.innermost()) {
            (Some(binding), Type::Sampler(_)) => {
                self.require(Feature::ANY_QUALIFIER_ORDER, "a sampler's binding")?;
                self.check_binding(binding, ty, limits::MAX_COMBINED_TEXTURE_IMAGE_UNITS)
            }
            (Some(binding), Type::Image(_)) => self.check_binding(binding, ty, limits::MAX_IMAGE_UNITS),
            _ => Ok(()),
        }
    }

    pub(super) fn check_component(&self, qualifiers: &Qualifiers, has_location: bool, ty: &Type) -> Result {
        let Some(component) = qualifiers.component else { return Ok(()) };
        ensure!(has_location, self.position, "a component goes with a location");
        let Some(basic) = ty.innermost().basic().filter(|basic| !basic.is_matrix()) else {
            fail!(self.position, "only scalars, vectors and their arrays take a component, not {ty}")
        };
        let fits = component as usize + basic.words() <= 4;
        ensure!(fits, self.position, "{basic} does not fit a location from component {component} on");
        let is_aligned = basic.kind != Kind::Double || component % 2 == 0;
        ensure!(is_aligned, self.position, "a double begins at component 0 or 2");
        Ok(())
    }

    /// Each element of an array takes the next binding.
    pub(super) fn check_binding(&self, binding: u32, mut ty: &Type, limit: usize) -> Result {
        let mut count = 1usize;
        while let Type::Array(element, length) = ty {
            (ty, count) = (element, count.saturating_mul((*length as usize).max(1)));
        }
        let fits = count.saturating_add(binding as usize) <= limit;
        ensure!(fits, self.position, "bindings must be below {limit}");
        Ok(())
    }
}
