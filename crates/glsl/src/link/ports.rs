//! A stage's own varyings on one side, and how an input finds the output that feeds it.
//!
//! Locations only serve to match words: they are not where the words go. So a variable with a location is
//! matched word by word, whatever variables the other stage has there, and any other is matched by name.

use rustc_hash::FxHashMap;
use vertigl_caps::limits;
use vertigl_ir::shader::{Interpolation, Sampling, Stage};

use super::declarations::{fields, instances, label, vertex_type};
use super::unit::Unit;
use super::{Result, stage_name};
use crate::hir::{Global, Qualifiers, Storage};
use crate::types::{Basic, Kind, Type};

const LOCATIONS: usize = limits::MAX_VERTEX_OUTPUT_COMPONENTS / 4;

/// One word of a location.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Slot {
    pub patch: bool,
    pub location: u32,
    pub component: u32,
}

/// An input or an output.
pub struct Port {
    /// Its index in the stage.
    pub variable: usize,
    pub global: Global,
    pub active: bool,
    /// For one vertex.
    pub ty: Type,
    /// One for each word, or none if it has no location.
    pub slots: Vec<Slot>,
}

#[derive(Default)]
pub struct Ports {
    pub list: Vec<Port>,
    /// A port, and one of its words.
    by_slot: FxHashMap<Slot, (usize, usize)>,
    by_name: FxHashMap<(bool, String), usize>,
}

impl Port {
    pub fn name(&self) -> &str {
        label(&self.global)
    }

    fn key(&self) -> (bool, String) {
        (self.global.block.is_some(), self.name().into())
    }

    /// The variable, or each member of each block: its type, its qualifiers, and whether code names it.
    pub fn parts(&self) -> impl Iterator<Item = (&Type, &Qualifiers, bool)> {
        let plain = self.global.block.is_none().then_some((&self.ty, &self.global.qualifiers, true));
        let members = self.global.block.iter().flat_map(|block| fields(&self.ty).iter().zip(&block.members));
        let members = members.map(|(field, member)| (&field.ty, &member.qualifiers, member.usage.used));
        plain
            .into_iter()
            .chain(members.cycle().take(instances(&self.ty).saturating_mul(fields(&self.ty).len())))
    }

    fn is_located(&self) -> bool {
        let mut members = self.global.block.iter().flat_map(|block| &block.members);
        self.global.qualifiers.location.is_some()
            || members.any(|member| member.qualifiers.location.is_some())
    }
}

impl Ports {
    /// Attributes and fragment outputs are not varyings, and so not among them.
    pub fn new(unit: &Unit, storage: Storage) -> Result<Self> {
        let mut ports = Self::default();
        if matches!((unit.stage, storage), (Stage::Vertex, Storage::In) | (Stage::Fragment, Storage::Out)) {
            return Ok(ports);
        }
        let mut occupants = FxHashMap::default();
        for (variable, declared) in unit.variables.iter().enumerate().filter(|(_, v)| v.is_user(storage)) {
            let (global, ty) = (declared.global.clone(), vertex_type(&declared.global, unit.stage).clone());
            let mut port = Port { variable, global, active: declared.active, ty, slots: Vec::new() };
            let blame = |reason| {
                format!("`{}` of the {} shader {reason}", label(&declared.global), stage_name(unit.stage))
            };
            if port.is_located() {
                port.slots = assign_slots(&port, &mut occupants).map_err(blame)?;
            }
            for (word, &slot) in port.slots.iter().enumerate() {
                if ports.by_slot.insert(slot, (ports.list.len(), word)).is_some() {
                    return Err(blame(format!("overlaps another variable at location {}", slot.location)));
                }
            }
            ports.by_name.insert(port.key(), ports.list.len());
            ports.list.push(port);
        }
        Ok(ports)
    }

    /// The output that an input should be like: the one at its first word, or else the one of its name.
    pub fn counterpart(&self, input: &Port) -> Option<&Port> {
        let located = input.slots.first().and_then(|slot| self.by_slot.get(slot)).map(|&(port, _)| port);
        let named = || self.by_name.get(&input.key()).copied();
        let is_free = |&port: &usize| input.slots.is_empty() || self.list[port].slots.is_empty();
        Some(&self.list[located.or_else(|| named().filter(is_free))?])
    }

    /// For each word of an input, the output and the word of it that is its source.
    pub fn sources<'a>(&'a self, input: &'a Port) -> impl Iterator<Item = Option<(&'a Port, usize)>> {
        let counterpart = self.counterpart(input);
        let named = counterpart.filter(|output| input.slots.is_empty() || output.slots.is_empty());
        let named_words = named.map_or(0, |output| output.ty.words());
        (0..input.ty.words()).map(move |word| match named {
            Some(output) => (word < named_words).then_some((output, word)),
            None => self.by_slot.get(input.slots.get(word)?).map(|&(port, word)| (&self.list[port], word)),
        })
    }
}

/// What the variables that share a location must agree on (GLSL 4.60, section 4.4.1).
#[derive(Clone, Copy, PartialEq)]
struct Occupant {
    kind: Kind,
    interpolation: Interpolation,
    sampling: Sampling,
    patch: bool,
}

/// Integers count as one kind, whatever their sign.
pub fn numeric_kind(kind: Kind) -> Kind {
    if kind == Kind::Uint { Kind::Int } else { kind }
}

/// An error completes a sentence about the port.
fn assign_slots(port: &Port, occupants: &mut FxHashMap<usize, Occupant>) -> Result<Vec<Slot>> {
    let beyond = || format!("does not fit in the {LOCATIONS} locations");
    if port.ty.words() > 4 * LOCATIONS {
        return Err(beyond());
    }
    let (own, mut slots) = (&port.global.qualifiers, Vec::new());
    let members = port.global.block.as_ref().map_or(1, |block| block.members.len());
    // Each block of an array begins where the one before it ends.
    let (mut next, mut shift) = (own.location.unwrap_or(0) as usize, 0);
    for (index, (ty, qualifiers, _)) in port.parts().enumerate() {
        if index > 0 && index % members == 0 {
            shift = next.saturating_sub(slots.first().map_or(0, |first: &Slot| first.location as usize));
        }
        next = qualifiers.location.map_or(next, |location| location as usize + shift);
        let patch = own.patch || qualifiers.patch;
        let mut leaves = Vec::<Basic>::new();
        ty.for_each_leaf(&mut |leaf| leaves.extend(leaf.basic()));
        for basic in leaves.into_iter().flat_map(|basic| std::iter::repeat_n(basic, basic.columns.into())) {
            let first = qualifiers.component.unwrap_or(0) as usize;
            let words = first..first + usize::from(basic.rows) * basic.kind.words();
            let locations = next..next + words.end.div_ceil(4);
            if locations.end > LOCATIONS {
                return Err(beyond());
            }
            slots.extend(words.map(|word| Slot {
                patch,
                location: (next + word / 4) as u32,
                component: word as u32 % 4,
            }));
            let occupant = Occupant {
                kind: numeric_kind(basic.kind),
                interpolation: qualifiers.interpolation.unwrap_or_default(),
                sampling: qualifiers.sampling,
                patch,
            };
            next = locations.end;
            for location in locations {
                if *occupants.entry(location).or_insert(occupant) != occupant {
                    fail!("shares location {location} with a variable of another kind or other qualifiers");
                }
            }
        }
    }
    Ok(slots)
}
