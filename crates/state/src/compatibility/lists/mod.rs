//! Display lists: their names, and how they are compiled.
//!
//! A list is a row of nodes. Runs of immediate-mode calls are baked into vertex memory; any other command
//! is kept as it is, in a type `C` of which this module knows nothing. The context runs the nodes. A
//! finished list never changes, so it may be redefined or deleted while some thread is running it.

mod bake;
mod recorder;

use std::collections::BTreeMap;
use std::sync::Arc;

use parking_lot::Mutex;
use vertigl_caps::limits::MAX_LIST_NESTING;
use vertigl_gl::{self as gl, GLenum, GLsizei, GLuint};

use super::fixed_function::unknown;
use super::growth::push_or_fail;
use super::immediate::{Geometry, ImmediateCall, MATERIAL_SLOT, has_q};
use crate::vertex::CurrentValues;
use crate::{GlError, Result, Value, ensure, ensure_room, non_negative};
use bake::bake;
use recorder::Action;

pub use recorder::Recorder;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ListMode {
    Compile,
    CompileAndExecute,
}

/// A list that calls itself twice would make 2^64 calls. It is ended when this many have been too deep.
const MOST_TOO_DEEP: u32 = 1 << 12;
/// About what a name takes in the map.
const ENTRY_BYTES: usize = 128;
/// More than the small allocations of a node take. Whoever gives it a large one asks for that.
const NODE_BYTES: usize = 512;

pub enum Node<C> {
    Command(C),
    Action(Action),
    Geometry(Box<Geometry>),
    Replay(Vec<ImmediateCall>),
    /// Only the fixed-function stage can take a material from baked vertices.
    WithMaterials {
        baked: Box<[Node<C>]>,
        calls: Box<[ImmediateCall]>,
    },
}

pub fn add_node<C>(nodes: &mut Vec<Node<C>>, node: Node<C>) -> Result {
    // Small requests may use the memory that is kept for drawing. A large one now and then stops a long
    // list short of that, which matters because the allocator may not give it back to the system.
    const STRETCH: usize = 256;
    const STRETCH_BYTES: usize = 4 << 20;
    ensure_room(if (nodes.len() + 1).is_multiple_of(STRETCH) { STRETCH_BYTES } else { NODE_BYTES })?;
    push_or_fail(nodes, node)
}

pub struct List<C> {
    pub nodes: Vec<Node<C>>,
    pub uses_q: bool,
}

impl<C> Default for List<C> {
    fn default() -> Self {
        Self { nodes: Vec::new(), uses_q: false }
    }
}

/// Ordered, because lists are made and deleted in ranges. An entry holds a list and its label.
pub type SharedLists<C> = Arc<Mutex<BTreeMap<GLuint, (Arc<List<C>>, String)>>>;

/// A context's view of the share group's lists, and the list that it is compiling.
pub struct Lists<C> {
    shared: SharedLists<C>,
    /// `Some` between `glNewList` and `glEndList`.
    pub(crate) mode: Option<ListMode>,
    pub(crate) base: GLuint,
    /// The current values while an array draw in a list runs.
    values_before_draw: CurrentValues,
    /// The list being compiled, which replaces the one of its name only at `glEndList`.
    name: GLuint,
    list: List<C>,
    /// The immediate-mode calls since the last other command.
    calls: Vec<ImmediateCall>,
    within_primitive: bool,
    /// The list has outgrown memory, and has been dropped. `glEndList` says so.
    failure: Option<GlError>,
    nesting: usize,
    /// Calls that were ignored for their nesting, within the program's latest call.
    too_deep: u32,
}

impl<C> Lists<C> {
    pub(crate) fn new(shared: SharedLists<C>) -> Self {
        Self {
            shared,
            mode: None,
            base: 0,
            values_before_draw: CurrentValues::default(),
            name: 0,
            list: List::default(),
            calls: Vec::new(),
            within_primitive: false,
            failure: None,
            nesting: 0,
            too_deep: 0,
        }
    }

    #[inline]
    pub fn is_open(&self) -> bool {
        self.mode.is_some()
    }

    pub(crate) fn state(&self, pname: GLenum) -> Option<Value> {
        Some(match (pname, self.mode) {
            (gl::LIST_BASE, _) => self.base.into(),
            (gl::LIST_INDEX, _) => self.name.into(),
            (gl::LIST_MODE, Some(ListMode::Compile)) => gl::COMPILE.into(),
            (gl::LIST_MODE, Some(ListMode::CompileAndExecute)) => gl::COMPILE_AND_EXECUTE.into(),
            (gl::LIST_MODE, None) => 0.into(),
            _ => return None,
        })
    }

    /// Shows `visit` the label of a list, and says whether it exists.
    pub(crate) fn with_label(&self, name: GLuint, visit: &mut dyn FnMut(&mut String)) -> bool {
        self.shared.lock().get_mut(&name).map(|(_, label)| visit(label)).is_some()
    }

    /// Adds a node to the open list, after the immediate-mode calls that came before it.
    pub(crate) fn add(&mut self, node: Node<C>) {
        self.extend(|lists| {
            lists.bake_calls()?;
            add_node(&mut lists.list.nodes, node)
        });
    }

    /// Adds an immediate-mode call to the open list.
    #[inline(never)]
    pub(super) fn add_call(&mut self, call: ImmediateCall) {
        match call {
            ImmediateCall::Begin(_) | ImmediateCall::End => {
                self.within_primitive = call != ImmediateCall::End
            }
            ImmediateCall::Attribute(slot, value) => self.list.uses_q |= has_q(slot.into(), value),
            ImmediateCall::Vertex(_) => {}
        }
        self.extend(|lists| push_or_fail(&mut lists.calls, call));
    }

    /// The list to run for a name, unless there is none or it would nest too deeply.
    /// [`Self::leave`] follows.
    pub(crate) fn enter(&mut self, name: GLuint) -> Option<Arc<List<C>>> {
        let list = self.shared.lock().get(&name).map(|(list, _)| list.clone());
        let list = list.filter(|_| self.may_nest())?;
        self.nesting += 1;
        Some(list)
    }

    pub(crate) fn leave(&mut self) {
        self.nesting -= 1;
    }

    fn may_nest(&mut self) -> bool {
        match self.nesting {
            0 => self.too_deep = 0,
            MAX_LIST_NESTING.. => self.too_deep = self.too_deep.saturating_add(1),
            _ => {}
        }
        self.nesting < MAX_LIST_NESTING && self.too_deep < MOST_TOO_DEEP
    }

    /// Adds to the list being compiled, unless that has been dropped. It is dropped if `add` fails.
    #[inline]
    fn extend(&mut self, add: impl FnOnce(&mut Self) -> Result) {
        if self.failure.is_none()
            && let Err(error) = add(self)
        {
            (self.list, self.calls, self.failure) = (List::default(), Vec::new(), Some(error));
        }
    }

    fn bake_calls(&mut self) -> Result {
        let sets_material = |call: &ImmediateCall| match *call {
            ImmediateCall::Attribute(slot, _) => usize::from(slot) >= MATERIAL_SLOT,
            _ => false,
        };
        if self.calls.iter().any(sets_material) {
            let mut baked = Vec::new();
            bake(&self.calls, &mut baked)?;
            ensure_room(size_of_val(&self.calls[..]))?;
            let node = Node::WithMaterials { baked: baked.into(), calls: self.calls[..].into() };
            add_node(&mut self.list.nodes, node)?;
        } else if !self.calls.is_empty() {
            bake(&self.calls, &mut self.list.nodes)?;
        }
        self.calls.clear();
        Ok(())
    }

    /// Whether a list is open, with a `glBegin` that it has not yet ended.
    #[inline]
    pub fn is_compiling_primitive(&self) -> bool {
        self.within_primitive
    }

    pub fn gen_lists(&mut self, count: GLsizei) -> Result<GLuint> {
        let count = non_negative("the range", count)? as GLuint;
        ensure_room(count as usize * ENTRY_BYTES)?;
        let mut lists = self.shared.lock();
        let Some(first) = free_range(&lists, count).filter(|_| count > 0) else { return Ok(0) };
        let empty = Arc::new(List::default());
        lists.extend((0..count).map(|i| (first + i, (empty.clone(), String::new()))));
        Ok(first)
    }

    pub fn delete_lists(&mut self, first: GLuint, count: GLsizei) -> Result {
        if let Some(more) = (non_negative("the range", count)? as GLuint).checked_sub(1) {
            let mut lists = self.shared.lock();
            lists.extract_if(first..=first.saturating_add(more), |_, _| true).for_each(drop);
        }
        Ok(())
    }

    pub fn is_list(&self, name: GLuint) -> bool {
        self.shared.lock().contains_key(&name)
    }

    pub fn new_list(&mut self, name: GLuint, mode: GLenum) -> Result {
        ensure!(name != 0, INVALID_VALUE, "0 is not the name of a list");
        let mode = match mode {
            gl::COMPILE => ListMode::Compile,
            gl::COMPILE_AND_EXECUTE => ListMode::CompileAndExecute,
            _ => return unknown("list mode", mode),
        };
        ensure!(!self.is_open(), INVALID_OPERATION, "list {} is still open", self.name);
        self.name = name;
        self.mode = Some(mode);
        Ok(())
    }

    /// A list that does not fit in memory leaves the earlier one of its name (OpenGL 4.6 compatibility,
    /// section 21.4).
    pub fn end_list(&mut self) -> Result {
        ensure!(self.mode.take().is_some(), INVALID_OPERATION, "no list is open");
        self.extend(Self::bake_calls);
        self.within_primitive = false;
        let (name, mut list) = (std::mem::take(&mut self.name), std::mem::take(&mut self.list));
        let failure = self.failure.take();
        self.calls = Vec::new();
        failure.map_or_else(|| ensure_room(ENTRY_BYTES + size_of::<List<C>>()), Err)?;
        list.nodes.shrink_to_fit();
        self.shared.lock().entry(name).or_default().0 = Arc::new(list);
        Ok(())
    }

    pub fn list_base(&mut self, base: GLuint) -> Result {
        self.base = base;
        Ok(())
    }
}

/// The size of each of `glCallLists`' offsets.
pub fn list_offset_bytes(kind: GLenum) -> Result<usize> {
    match kind {
        gl::BYTE | gl::UNSIGNED_BYTE => Ok(1),
        gl::SHORT | gl::UNSIGNED_SHORT | gl::_2_BYTES => Ok(2),
        gl::_3_BYTES => Ok(3),
        gl::INT | gl::UNSIGNED_INT | gl::FLOAT | gl::_4_BYTES => Ok(4),
        _ => unknown("type of list offset", kind),
    }
}

pub(crate) fn list_offset(kind: GLenum, bytes: &[u8]) -> GLuint {
    use bytemuck::pod_read_unaligned as read;
    match kind {
        gl::BYTE => read::<i8>(bytes) as GLuint,
        gl::SHORT => read::<i16>(bytes) as GLuint,
        gl::UNSIGNED_SHORT => read::<u16>(bytes).into(),
        gl::INT | gl::UNSIGNED_INT => read(bytes),
        gl::FLOAT => read::<f32>(bytes) as i32 as GLuint,
        _ => bytes.iter().fold(0, |offset, &byte| offset << 8 | GLuint::from(byte)),
    }
}

/// The first of `count` free names in a row: after the last name if they fit there, or else in a gap.
fn free_range<T>(lists: &BTreeMap<GLuint, T>, count: GLuint) -> Option<GLuint> {
    let last = lists.last_key_value().map_or(0, |(&name, _)| name);
    if last.checked_add(count).is_some() {
        return Some(last + 1);
    }
    let before = [&0].into_iter().chain(lists.keys());
    before.zip(lists.keys()).find(|&(before, next)| next - before > count).map(|(before, _)| before + 1)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn ranges_go_in_a_gap_when_the_end_is_taken() {
        let lists = BTreeMap::from([(2, ()), (6, ()), (GLuint::MAX, ())]);
        assert_eq!([1, 3, 4].map(|count| free_range(&lists, count)), [Some(1), Some(3), Some(7)]);
    }

    #[test]
    fn byte_groups_are_big_endian_and_bytes_are_signed() {
        assert_eq!(list_offset(gl::_3_BYTES, &[1, 2, 3]), 0x010203);
        assert_eq!(list_offset(gl::BYTE, &[0xff]), GLuint::MAX);
    }
}
