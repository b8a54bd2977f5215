//! Display lists: commands kept as closures, and geometry baked into vertex memory.

use std::collections::BTreeMap;
use std::sync::Arc;
use vertigl_caps::limits::MAX_LIST_NESTING;

use parking_lot::Mutex;
use vertigl_gl::{self as gl, GLenum, GLsizei, GLuint};
use vertigl_guest::FloatMode;

use super::bake::{Call, bake};
use super::batch::{Geometry, MATERIAL_SLOT};
use super::growth;
use super::immediate::has_q;
use super::parameter::unknown;
use crate::{Command, Context, Effect, GlError, ListMode, Result, ensure, ensure_room, non_negative};

/// A list that calls itself twice would make 2^64 calls. It is ended when this many have been too deep.
const MOST_TOO_DEEP: u32 = 1 << 12;
/// About what a name takes in the map.
const ENTRY_BYTES: usize = 128;
/// More than the small allocations of a node take. Whoever gives it a large one asks for that.
const NODE_BYTES: usize = 512;

pub enum Node {
    Command(Command),
    Geometry(Box<Geometry>),
    Replay(Vec<Call>),
    /// Only the fixed-function stage can take a material from baked vertices.
    WithMaterials {
        baked: Box<[Node]>,
        calls: Box<[Call]>,
    },
}

pub fn add_node(nodes: &mut Vec<Node>, node: Node) -> Result {
    // Small requests may use the memory that is kept for drawing. A large one now and then stops a long
    // list short of that, which matters because the allocator may not give it back to the system.
    const STRETCH: usize = 256;
    const STRETCH_BYTES: usize = 4 << 20;
    ensure_room(if (nodes.len() + 1).is_multiple_of(STRETCH) { STRETCH_BYTES } else { NODE_BYTES })?;
    growth::push(nodes, node)
}

#[derive(Default)]
struct List {
    nodes: Vec<Node>,
    uses_q: bool,
}

/// What the contexts of a share group have in common.
#[derive(Default)]
pub struct Shared {
    /// Ordered, because lists are made and deleted in ranges. An entry holds a list and its label.
    lists: Mutex<BTreeMap<GLuint, (Arc<List>, String)>>,
}

#[derive(Default)]
pub struct Lists {
    /// The list being compiled, which replaces the one of its name only at `glEndList`.
    name: GLuint,
    list: List,
    /// The immediate-mode calls since the last other command.
    calls: Vec<Call>,
    within_primitive: bool,
    /// The list has outgrown memory, and has been dropped. `glEndList` says so.
    failure: Option<GlError>,
    nesting: usize,
    /// Calls that were ignored for their nesting, within the program's latest call.
    too_deep: u32,
}

impl Lists {
    pub fn open_name(&self) -> GLuint {
        self.name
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
        let sets_material =
            |call: &Call| matches!(*call, Call::Attribute(slot, _) if usize::from(slot) >= MATERIAL_SLOT);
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
}

/// Adds a command to the open display list. Called only while [`Context::list_mode`] is set.
pub fn keep(context: &mut Context, command: Command) {
    context.legacy.lists.extend(|lists| {
        lists.bake_calls()?;
        add_node(&mut lists.list.nodes, Node::Command(command))
    });
}

/// Shows `visit` the label of an object (`GL_DISPLAY_LIST`), and says whether it exists.
pub fn with_label(
    context: &mut Context,
    identifier: GLenum,
    name: GLuint,
    visit: &mut dyn FnMut(&mut String),
) -> bool {
    let mut lists = context.shared.legacy.lists.lock();
    lists.get_mut(&name).filter(|_| identifier == gl::DISPLAY_LIST).map(|(_, label)| visit(label)).is_some()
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

fn list_offset(kind: GLenum, bytes: &[u8]) -> GLuint {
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

impl Context {
    /// Whether a list is open, with a `glBegin` that it has not yet ended.
    #[inline]
    pub fn is_compiling_primitive(&self) -> bool {
        self.legacy.lists.within_primitive
    }

    pub fn gen_lists(&mut self, count: GLsizei) -> Result<GLuint> {
        let count = non_negative("the range", count)? as GLuint;
        ensure_room(count as usize * ENTRY_BYTES)?;
        let mut lists = self.shared.legacy.lists.lock();
        let Some(first) = free_range(&lists, count).filter(|_| count > 0) else { return Ok(0) };
        let empty = Arc::<List>::default();
        lists.extend((0..count).map(|i| (first + i, (empty.clone(), String::new()))));
        Ok(first)
    }

    pub fn delete_lists(&mut self, first: GLuint, count: GLsizei) -> Result {
        if let Some(more) = (non_negative("the range", count)? as GLuint).checked_sub(1) {
            let mut lists = self.shared.legacy.lists.lock();
            lists.extract_if(first..=first.saturating_add(more), |_, _| true).for_each(drop);
        }
        Ok(())
    }

    pub fn is_list(&self, name: GLuint) -> bool {
        self.shared.legacy.lists.lock().contains_key(&name)
    }

    pub fn new_list(&mut self, name: GLuint, mode: GLenum) -> Result {
        ensure!(name != 0, INVALID_VALUE, "0 is not the name of a list");
        let mode = match mode {
            gl::COMPILE => ListMode::Compile,
            gl::COMPILE_AND_EXECUTE => ListMode::CompileAndExecute,
            _ => return unknown("list mode", mode),
        };
        ensure!(self.list_mode.is_none(), INVALID_OPERATION, "list {} is still open", self.legacy.lists.name);
        self.legacy.lists.name = name;
        self.list_mode = Some(mode);
        Ok(())
    }

    /// A list that does not fit in memory leaves the earlier one of its name.
    pub fn end_list(&mut self) -> Result {
        ensure!(self.list_mode.take().is_some(), INVALID_OPERATION, "no list is open");
        self.legacy.lists.extend(Lists::bake_calls);
        let Lists { name, mut list, failure, .. } = std::mem::take(&mut self.legacy.lists);
        failure.map_or_else(|| ensure_room(ENTRY_BYTES + size_of::<List>()), Err)?;
        list.nodes.shrink_to_fit();
        self.shared.legacy.lists.lock().entry(name).or_default().0 = Arc::new(list);
        Ok(())
    }

    pub fn list_base(&mut self, base: GLuint) -> Result {
        self.legacy.list_base = base;
        Ok(())
    }

    pub fn call_lists(&mut self, count: GLsizei, kind: GLenum, offsets: &[u8]) -> Result {
        let size = list_offset_bytes(kind)?;
        non_negative("the count", count)?;
        let (base, _mode) = (self.legacy.list_base, FloatMode::standard());
        offsets
            .chunks_exact(size)
            .try_for_each(|bytes| self.call_list(base.wrapping_add(list_offset(kind, bytes))))
    }

    pub fn call_list(&mut self, name: GLuint) -> Result {
        let list = self.shared.legacy.lists.lock().get(&name).map(|(list, _)| list.clone());
        let Some(list) = list.filter(|_| self.legacy.lists.may_nest()) else { return Ok(()) };
        if list.uses_q {
            self.note_q();
        }
        // What the list does is not kept again by a list that is being compiled and executed.
        let mode = self.list_mode.take();
        self.legacy.lists.nesting += 1;
        list.nodes.iter().for_each(|node| self.run_node(node));
        self.legacy.lists.nesting -= 1;
        self.list_mode = mode;
        Ok(())
    }

    fn run_node(&mut self, node: &Node) {
        match node {
            Node::Command(command) => self.replay(command),
            Node::Geometry(geometry) => {
                if let Err(error) = self.prepare(Effect::Hot).and_then(|()| self.draw_batch(geometry)) {
                    self.raise("glBegin", &error);
                }
            }
            Node::Replay(calls) => self.run_calls(calls),
            Node::WithMaterials { calls, .. } if self.has_program() => self.run_calls(calls),
            Node::WithMaterials { baked, .. } => baked.iter().for_each(|node| self.run_node(node)),
        }
    }

    fn run_calls(&mut self, calls: &[Call]) {
        for &call in calls {
            if let Err(error) = self.run_call(call) {
                self.raise(if call == Call::End { "glEnd" } else { "glBegin" }, &error);
            }
        }
    }

    /// Adds an immediate-mode call to the open list, and runs it too if the list's mode says so.
    pub(super) fn keep_call(&mut self, call: Call) -> Result {
        let lists = &mut self.legacy.lists;
        match call {
            Call::Begin(_) | Call::End => lists.within_primitive = call != Call::End,
            Call::Attribute(slot, value) => lists.list.uses_q |= has_q(slot.into(), value),
            Call::Vertex(_) => {}
        }
        lists.extend(|lists| growth::push(&mut lists.calls, call));
        if self.list_mode == Some(ListMode::CompileAndExecute) { self.run_call(call) } else { Ok(()) }
    }

    /// The same for a vertex or an attribute, which cannot fail.
    #[inline(never)]
    pub(super) fn keep_value(&mut self, call: Call) {
        let _ = self.keep_call(call);
    }

    /// Fails now, or whenever the open list is called.
    pub fn fail_when_run(&mut self, name: &'static str, error: GlError) -> Result {
        if self.list_mode.is_none() {
            return Err(error);
        }
        self.record(Command { name, effect: Effect::Anywhere, run: Box::new(move |_| Err(error.clone())) });
        Ok(())
    }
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
