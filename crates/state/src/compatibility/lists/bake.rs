//! Compiles a display list's run of immediate-mode calls into ready geometry.
//!
//! A list may be called with any current values, and must leave them as its calls would. So a primitive can
//! be baked only when it is whole, and when no attribute changes within it from a value that will only be
//! known when the list is called. Whatever cannot be baked is replayed call by call.
//!
//! An attribute that is the same for all of a geometry's vertices is not stored in them. The nodes before
//! the geometry make it current instead, and those after it set what the last vertex left.

use vertigl_pipeline::Topology;

use super::{Node, add_node};
use crate::compatibility::growth::push_or_fail;
use crate::compatibility::immediate::{Batch, ImmediateCall, SLOTS, Words, own_memory};
use crate::{Result, bits};

/// Primitives are merged until they take this much, which bounds what has to be copied at once.
const FULL_GEOMETRY_BYTES: usize = 4 << 20;

struct Baker<'a, C> {
    nodes: &'a mut Vec<Node<C>>,
    batch: Batch,
    values: [Words; SLOTS],
    /// A bit for each slot that the run has set.
    known: u64,
    /// A bit for each slot whose value the nodes have yet to make current.
    unwritten: u64,
}

/// Fails only for lack of memory.
pub fn bake<C>(mut calls: &[ImmediateCall], nodes: &mut Vec<Node<C>>) -> Result {
    let mut baker = Baker { nodes, batch: Batch::default(), values: [[0; 4]; SLOTS], known: 0, unwritten: 0 };
    while let [call, rest @ ..] = calls {
        calls = rest;
        match *call {
            ImmediateCall::Attribute(slot, value) => baker.attribute(slot.into(), value)?,
            ImmediateCall::Begin(topology) if let Some(body) = baker.bakeable(rest) => {
                baker.primitive(topology, body)?;
                calls = &rest[body.len() + 1..];
            }
            call => {
                baker.close()?;
                baker.replay(call)?;
            }
        }
    }
    baker.close()
}

fn slots_set_by(calls: &[ImmediateCall]) -> u64 {
    calls.iter().fold(
        0,
        |slots, call| if let ImmediateCall::Attribute(slot, _) = call { slots | 1 << slot } else { slots },
    )
}

impl<C> Baker<'_, C> {
    /// The calls up to `glEnd`, if they can be baked.
    fn bakeable<'c>(&self, calls: &'c [ImmediateCall]) -> Option<&'c [ImmediateCall]> {
        let end =
            calls.iter().position(|call| matches!(call, ImmediateCall::Begin(_) | ImmediateCall::End))?;
        let body = &calls[..end];
        let first_vertex = body.iter().position(|call| matches!(call, ImmediateCall::Vertex(_)))?;
        let last_vertex = body.iter().rposition(|call| matches!(call, ImmediateCall::Vertex(_)))?;
        let defined = self.known | slots_set_by(&body[..first_vertex]);
        (calls[end] == ImmediateCall::End && slots_set_by(&body[..last_vertex]) & !defined == 0)
            .then_some(body)
    }

    fn primitive(&mut self, topology: Topology, body: &[ImmediateCall]) -> Result {
        // Attributes after the last vertex belong to whatever comes next.
        let len =
            body.iter().rposition(|call| matches!(call, ImmediateCall::Vertex(_))).map_or(0, |last| last + 1);
        for (index, call) in body.iter().enumerate() {
            match *call {
                ImmediateCall::Attribute(slot, value) => self.attribute(slot.into(), value)?,
                ImmediateCall::Vertex(position) => {
                    if !self.batch.has_vertices() {
                        self.write_values()?;
                    }
                    self.batch.vertex(position);
                }
                ImmediateCall::Begin(_) | ImmediateCall::End => {}
            }
            if index + 1 == len {
                self.batch.end(topology)?;
            }
        }
        if self.batch.bytes() >= FULL_GEOMETRY_BYTES { self.close_geometry() } else { Ok(()) }
    }

    fn attribute(&mut self, slot: usize, value: Words) -> Result {
        if self.known >> slot & 1 == 0 {
            self.close_geometry()?;
        }
        self.batch.change(slot, self.values[slot], value);
        self.values[slot] = value;
        self.known |= 1 << slot;
        self.unwritten |= 1 << slot;
        self.batch.status()
    }

    fn replay(&mut self, call: ImmediateCall) -> Result {
        match self.nodes.last_mut() {
            Some(Node::Replay(calls)) => push_or_fail(calls, call),
            _ => add_node(self.nodes, Node::Replay(vec![call])),
        }
    }

    fn write_values(&mut self) -> Result {
        bits(std::mem::take(&mut self.unwritten))
            .try_for_each(|slot| self.replay(ImmediateCall::Attribute(slot as u8, self.values[slot])))
    }

    fn close_geometry(&mut self) -> Result {
        if !self.batch.has_primitives() {
            return Ok(());
        }
        let geometry = self.batch.take().store(&mut own_memory)?;
        add_node(self.nodes, Node::Geometry(Box::new(geometry)))
    }

    fn close(&mut self) -> Result {
        self.close_geometry()?;
        self.write_values()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const BEGIN: ImmediateCall = ImmediateCall::Begin(Topology::Lines);
    const VERTEX: ImmediateCall = ImmediateCall::Vertex([0; 4]);
    const RED: ImmediateCall = ImmediateCall::Attribute(33, [1, 0, 0, 1]);
    const BLUE: ImmediateCall = ImmediateCall::Attribute(33, [0, 0, 1, 1]);

    fn baked(calls: &[ImmediateCall]) -> Vec<Node<()>> {
        let mut nodes = Vec::new();
        bake(calls, &mut nodes).unwrap();
        nodes
    }

    #[test]
    fn primitives_merge_and_leave_their_last_values_current() {
        let nodes = baked(&[
            RED,
            BEGIN,
            VERTEX,
            VERTEX,
            ImmediateCall::End,
            BEGIN,
            BLUE,
            VERTEX,
            VERTEX,
            ImmediateCall::End,
        ]);
        let [Node::Replay(before), Node::Geometry(geometry), Node::Replay(after)] = &nodes[..] else {
            panic!("not one piece of geometry")
        };
        assert_eq!((&before[..], geometry.merged.len(), &after[..]), (&[RED][..], 1, &[BLUE][..]));
    }

    #[test]
    fn a_vertex_that_needs_the_callers_colour_is_replayed() {
        let calls = [BEGIN, VERTEX, RED, VERTEX, ImmediateCall::End];
        assert!(matches!(&baked(&calls)[..], [Node::Replay(replayed)] if *replayed == calls));
    }

    #[test]
    fn half_a_primitive_is_replayed() {
        assert!(
            matches!(&baked(&[VERTEX, ImmediateCall::End])[..], [Node::Replay(calls)] if calls.len() == 2)
        );
    }
}
