//! Assigns locations to vertex attributes and fragment outputs. One given in the shader comes first,
//! then one bound through the API, then the lowest that is free.

use std::cmp::Reverse;
use std::collections::BTreeMap;
use vertigl_caps::limits;

use vertigl_ir::shader::{Output, SystemValue};

use super::leaves::leaves;
use super::ports::numeric_kind;
use super::unit::{Unit, Variable};
use super::{Attribute, FragmentOutput, LinkOptions, Result};
use crate::hir::{BuiltIn, Global, Storage};
use crate::lower::Home;
use crate::types::Kind;

/// A variable that needs consecutive locations.
struct Request {
    variable: usize,
    count: usize,
    location: Option<u32>,
    /// A bit for each component that it takes in them.
    components: u8,
    kind: Option<Kind>,
}

impl Request {
    fn new(variable: usize, global: &Global, location: Option<u32>) -> Self {
        let basic = global.ty.innermost().basic();
        let words = basic.map_or(4, |basic| usize::from(basic.rows) * basic.kind.words());
        let components = (((1u32 << words) - 1) << first_component(global) & 0xf) as u8;
        Self {
            variable,
            count: columns(global),
            location,
            components,
            kind: basic.map(|basic| numeric_kind(basic.kind)),
        }
    }
}

fn first_component(global: &Global) -> u32 {
    global.qualifiers.component.unwrap_or(0).min(3)
}

/// The locations of one kind, and which of them are taken.
struct Pool {
    kind: &'static str,
    size: u32,
    taken: u64,
    allows_aliasing: bool,
}

impl Pool {
    fn span(&self, first: u32, count: usize) -> Option<u64> {
        (count.saturating_add(first as usize) <= self.size as usize).then(|| ((1 << count) - 1) << first)
    }

    /// Gives each request a location, and returns them with their variables.
    fn assign(&mut self, mut requests: Vec<Request>, variables: &[Variable]) -> Result<Vec<(usize, u32)>> {
        // The largest go first, since they need the longest gaps.
        requests.sort_by_key(|request| (request.location.is_none(), Reverse(request.count)));
        let mut assigned = Vec::new();
        let mut earlier = Vec::<(u64, u8, Option<Kind>)>::new();
        for Request { variable, count, location, components, kind: numeric } in requests {
            let (kind, size, name) = (self.kind, self.size, &variables[variable].global.name);
            let is_free = |&first: &u32| self.span(first, count).is_some_and(|span| span & self.taken == 0);
            let Some(first) = location.or_else(|| (0..size).find(is_free)) else {
                fail!("{kind} `{name}` needs {count} of the {size} locations, and there is no room for it");
            };
            let Some(span) = self.span(first, count) else {
                fail!("{kind} `{name}` needs {count} locations from {first} on, and there are only {size}");
            };
            for &(_, others, other_kind) in earlier.iter().filter(|&&(locations, ..)| locations & span != 0) {
                if others & components != 0 && !self.allows_aliasing {
                    fail!("{kind} `{name}` at location {first} overlaps another");
                }
                if other_kind != numeric && !self.allows_aliasing {
                    fail!("{kind} `{name}` shares location {first} with one of another kind");
                }
            }
            earlier.retain(|&other| other != (span, components, numeric));
            earlier.push((span, components, numeric));
            self.taken |= span;
            assigned.push((variable, first));
        }
        assigned.sort_unstable();
        Ok(assigned)
    }
}

/// Each column takes one location, even of four doubles.
fn columns(global: &Global) -> usize {
    global.ty.total(&|ty| ty.basic().map_or(0, |basic| basic.columns.into()))
}

/// An array can be bound by its own name or by that of its first element.
fn bound<T: Copy>(bindings: &BTreeMap<String, T>, global: &Global) -> Option<T> {
    let element = || bindings.get(&format!("{}[0]", global.name)).filter(|_| global.ty.is_array());
    bindings.get(&global.name).or_else(element).copied()
}

pub fn attributes(unit: &mut Unit, options: &LinkOptions) -> Result<Vec<Attribute>> {
    let allows_aliasing = !unit.version.reaches(crate::Version::NEVER, 300);
    let mut pool =
        Pool { kind: "attribute", size: limits::MAX_VERTEX_ATTRIBS as u32, taken: 0, allows_aliasing };
    // `gl_Vertex` is generic attribute 0.
    pool.taken |= unit.interface.attributes & 1;
    let mut requests = Vec::new();
    for (index, variable) in unit.variables.iter().enumerate().filter(|(_, v)| v.is_user(Storage::In)) {
        let global = &variable.global;
        let location = global.qualifiers.location.or_else(|| bound(&options.bindings.attributes, global));
        // Where aliasing is an error, it is one between inactive attributes too.
        if variable.active || (location.is_some() && !allows_aliasing) {
            requests.push(Request::new(index, global, location));
        }
    }
    for (index, location) in pool.assign(requests, &unit.variables)? {
        let variable = &mut unit.variables[index];
        if variable.active {
            variable.home = Home::Attribute {
                slot: location as usize,
                component: first_component(&variable.global) as usize,
            };
            unit.interface.attributes |= pool.span(location, columns(&variable.global)).unwrap_or(0);
        }
    }

    let mut attributes = Vec::new();
    for variable in &unit.variables {
        let mut slot = match variable.home {
            Home::Attribute { slot, .. } => Some(slot),
            Home::System(SystemValue::VertexId | SystemValue::InstanceId) => None,
            Home::System(SystemValue::BaseVertex | SystemValue::BaseInstance | SystemValue::DrawId) => None,
            _ => continue,
        };
        for resource in leaves(&variable.global).into_iter().map(|leaf| leaf.resource) {
            let location = slot.filter(|_| !matches!(variable.global.built_in, Some(BuiltIn::Attribute(_))));
            let next = slot.map(|slot| slot + resource.elements() * usize::from(resource.ty.columns));
            attributes.push(Attribute {
                resource,
                location: location.map(|slot| slot as u32),
                component: first_component(&variable.global),
                slot,
            });
            slot = next;
        }
    }
    Ok(attributes)
}

/// With EXT_blend_func_extended, which every ES context has, outputs need no location there either.
pub fn outputs(unit: &mut Unit, options: &LinkOptions) -> Result<Vec<FragmentOutput>> {
    let declared = unit.variables.iter().enumerate().filter(|(_, variable)| variable.is_user(Storage::Out));
    let mut requests = [Vec::new(), Vec::new()];
    for (variable, Variable { global, active, .. }) in declared {
        let explicit =
            global.qualifiers.location.map(|location| (location, global.qualifiers.index.unwrap_or(0)));
        let place = explicit.or_else(|| bound(&options.bindings.outputs, global));
        if *active || place.is_some() && unit.version.es {
            let source = usize::from(place.is_some_and(|(_, index)| index > 0));
            requests[source].push(Request::new(variable, global, place.map(|p| p.0)));
        }
    }

    let size = if requests[1].is_empty() {
        limits::MAX_DRAW_BUFFERS as u32
    } else {
        limits::MAX_DUAL_SOURCE_DRAW_BUFFERS as u32
    };
    let mut outputs = Vec::new();
    for (index, requests) in (0..).zip(requests) {
        let mut pool = Pool { kind: "fragment output", size, taken: 0, allows_aliasing: false };
        for (variable, mut location) in pool.assign(requests, &unit.variables)? {
            let variable = &mut unit.variables[variable];
            if !variable.active {
                continue;
            }
            let (mut words, first) = (Vec::new(), first_component(&variable.global) as u8);
            for resource in leaves(&variable.global).into_iter().map(|leaf| leaf.resource) {
                let elements = resource.elements() as u32;
                for location in (location..location + elements).map(|location| location as u8) {
                    words.extend(
                        (first..first + resource.ty.rows)
                            .map(|component| Some(Output::Color { location, index, component })),
                    );
                }
                outputs.push(FragmentOutput {
                    resource,
                    location,
                    component: first.into(),
                    index: index.into(),
                });
                location += elements;
            }
            variable.home = Home::Output(words);
        }
    }
    Ok(outputs)
}
