//! Numbers a stage's subroutines, defines its dispatchers, and locates its subroutine uniforms.
//! [`crate::hir::Subroutines`] tells how these work together.

use std::sync::Arc;

use vertigl_caps::limits::{MAX_SUBROUTINE_UNIFORM_LOCATIONS, MAX_SUBROUTINES};

use super::leaves::leaves;
use super::unit::Unit;
use super::{Result, Subroutine, SubroutineUniform, Subroutines};
use crate::check::{self, Dispatch};
use crate::hir::Module;
use crate::lower::Home;

/// Hands out runs of numbers below a limit: first those that the source asks for, and then the lowest free ones.
fn allocate(wanted: &[(&str, Option<u32>, usize)], limit: usize, what: &str) -> Result<Vec<u32>> {
    let (mut is_taken, mut firsts) = (vec![false; limit], vec![0; wanted.len()]);
    let mut order: Vec<_> = (0..wanted.len()).collect();
    order.sort_by_key(|&at| wanted[at].1.is_none());
    for at in order {
        let (name, explicit, count) = wanted[at];
        let is_free =
            |&first: &usize| is_taken.get(first..first + count).is_some_and(|run| !run.contains(&true));
        let first = match explicit {
            Some(first) => Some(first as usize).filter(is_free),
            None => (0..limit).find(is_free),
        };
        let Some(first) = first else {
            fail!("`{name}` overlaps another, or lies beyond the {limit} {what}")
        };
        is_taken[first..first + count].fill(true);
        firsts[at] = first as u32;
    }
    Ok(firsts)
}

/// The subroutine functions of one stage.
pub struct Functions {
    /// Each with the names of its types' dispatchers.
    all: Vec<(Subroutine, Vec<String>)>,
}

impl Functions {
    pub fn collect(modules: &[Arc<Module>]) -> Result<Self> {
        let declared = || {
            modules
                .iter()
                .flat_map(|module| module.subroutines.functions.iter().map(move |own| (module, own)))
        };
        let wanted: Vec<_> = declared()
            .map(|(module, own)| (&module.functions[own.function].name[..], own.index, 1))
            .collect();
        let indices = allocate(&wanted, MAX_SUBROUTINES, "subroutine indices")?;
        let mut all = Vec::new();
        for ((module, own), index) in declared().zip(indices) {
            let function = &module.functions[own.function];
            let mut others = modules.iter().flat_map(|module| &module.functions);
            if others.any(|other| {
                other.name == function.name && other.body.is_some() && !std::ptr::eq(other, function)
            }) {
                fail!("the subroutine `{}` shares its name with another function", function.name);
            }
            let types = own.dispatchers.iter().map(|&dispatcher| module.functions[dispatcher].name.clone());
            all.push((Subroutine { name: function.name.clone(), index }, types.collect()));
        }
        Ok(Self { all })
    }

    fn of_type(&self, dispatcher: &str) -> impl Iterator<Item = &Subroutine> {
        self.all
            .iter()
            .filter(move |(_, types)| types.iter().any(|ty| ty == dispatcher))
            .map(|entry| &entry.0)
    }

    /// The module that defines the dispatchers, if these modules need any.
    pub fn dispatchers(&self, modules: &[Arc<Module>]) -> Result<Option<Arc<Module>>> {
        let mut dispatches: Vec<Dispatch<'_>> = Vec::new();
        for module in modules {
            for uniform in &module.subroutines.uniforms {
                let prototype = &module.functions[uniform.dispatcher];
                if dispatches.iter().any(|known| known.0.name == prototype.name) {
                    continue;
                }
                let choices: Vec<_> =
                    self.of_type(&prototype.name).map(|own| (&own.name[..], own.index)).collect();
                if choices.is_empty() {
                    fail!(
                        "no function has the type of the subroutine uniform `{}`",
                        module.globals[uniform.global].name
                    );
                }
                dispatches.push((prototype, choices));
            }
        }
        if dispatches.is_empty() {
            return Ok(None);
        }
        match check::dispatchers(modules[0].stage, modules[0].version, &dispatches) {
            Ok(module) => Ok(Some(Arc::new(module))),
            Err(_) => fail!("the subroutines are too complex"),
        }
    }

    /// Gives the subroutine uniforms their words and locations. All count as active, used or not.
    pub fn link(self, unit: &mut Unit) -> Result<Subroutines> {
        let mut uniforms: Vec<(usize, String)> = Vec::new();
        for linked in &unit.modules {
            for uniform in &linked.module.subroutines.uniforms {
                let (variable, ty) =
                    (linked.globals[uniform.global], &linked.module.functions[uniform.dispatcher].name);
                match uniforms.iter().find(|known| known.0 == variable) {
                    None if uniforms.len() <= MAX_SUBROUTINE_UNIFORM_LOCATIONS => {
                        uniforms.push((variable, ty.clone()))
                    }
                    Some((_, known)) if known != ty => {
                        fail!("`{}` is both {known} and {ty}", unit.variables[variable].global.name)
                    }
                    _ => {}
                }
            }
        }
        let globals = uniforms.iter().map(|uniform| &unit.variables[uniform.0].global);
        let wanted: Vec<_> =
            globals.map(|own| (&own.name[..], own.qualifiers.location, own.ty.words())).collect();
        let locations = allocate(&wanted, MAX_SUBROUTINE_UNIFORM_LOCATIONS, "subroutine uniform locations")?;
        let mut listed = Subroutines::default();
        for ((variable, ty), location) in uniforms.into_iter().zip(locations) {
            let compatible: Vec<_> = self.of_type(&ty).map(|function| function.index).collect();
            let (variable, word) = (&mut unit.variables[variable], unit.uniform_words.len());
            let words = variable.global.ty.words();
            variable.home = Home::Uniform { word, handle: 0 };
            unit.uniform_words.resize(word + words, compatible[0]);
            listed.locations = listed.locations.max(location + words as u32);
            listed.uniforms.extend(leaves(&variable.global).into_iter().map(|leaf| SubroutineUniform {
                name: leaf.resource.name,
                length: leaf.resource.length,
                location: location + leaf.word as u32,
                offset: (word + leaf.word) as u32,
                compatible: compatible.clone(),
            }));
        }
        listed.functions = self.all.into_iter().map(|entry| entry.0).collect();
        Ok(listed)
    }
}
