//! Drops dead nodes and puts the rest in program order.

use super::{Graph, Node};
use crate::{Class, Function, Op, Value};

impl Graph {
    pub fn into_function(self) -> Function {
        assert!(self.open.is_empty(), "a branch, loop or routine was not ended");
        let order = self.order(&self.live());
        let mut renamed = vec![Value::default(); self.nodes.len()];
        let mut variables = vec![None; self.phis.len()];
        let mut function = Function { stack_bytes: self.stack_bytes, ..Function::default() };
        function.insts.reserve(order.len());
        for value in order {
            let mut inst = self.inst(value);
            inst.operands_mut().iter_mut().for_each(|operand| *operand = renamed[operand.index()]);
            if matches!(inst.op.class(), Class::Get | Class::Set) {
                inst.immediate = *variables[inst.immediate as usize].get_or_insert_with(|| {
                    function.variables += 1;
                    function.variables as i32 - 1
                });
            }
            if let Some(bits) = self.bits(value) {
                inst.immediate = function.constants.len() as i32;
                function.constants.push(*bits);
            }
            renamed[value.index()] = Value(function.insts.len() as u32);
            function.insts.push(inst);
        }
        Function { name: self.name, tables: self.tables, routines: self.callees.len(), ..function }
    }

    /// The stores, yields and calls, but for those in routines that nothing calls, and the routines that are called.
    fn effects(&self) -> Vec<bool> {
        let mut effects = vec![false; self.nodes.len()];
        let (mut is_called, mut can_run) = (vec![false; self.callees.len()], true);
        // Backwards, every call is met before its routine.
        for (Node { inst, .. }, is_effect) in self.nodes.iter().zip(&mut effects).rev() {
            match inst.op {
                Op::EndRoutine => {
                    can_run = is_called[inst.immediate as usize];
                    *is_effect = can_run;
                }
                Op::Routine => *is_effect = std::mem::replace(&mut can_run, true),
                Op::Call => {
                    is_called[inst.immediate as usize] |= can_run;
                    *is_effect = can_run;
                }
                op => {
                    *is_effect =
                        can_run && (op == Op::Yield || matches!(op.class(), Class::Store | Class::Atomic))
                }
            }
        }
        effects
    }

    /// What the effects depend on. A region lives only if something inside it does.
    fn live(&self) -> Vec<bool> {
        let mut live = self.effects();
        let mut pending: Vec<Value> = (0..live.len() as u32).map(Value).filter(|v| live[v.index()]).collect();
        let mut live_regions = vec![false; self.regions.len()];
        while let Some(value) = pending.pop() {
            let Node { inst, block, .. } = &self.nodes[value.index()];
            let mut reach = |value: Value| {
                if !std::mem::replace(&mut live[value.index()], true) {
                    pending.push(value);
                }
            };
            inst.operands().iter().copied().for_each(&mut reach);
            if inst.op.class() == Class::Get {
                self.phis[inst.immediate as usize].clone().map(Value).for_each(&mut reach);
            }
            let region = self.scopes[self.blocks[*block as usize]].region;
            if !std::mem::replace(&mut live_regions[region], true) {
                self.regions[region].iter().copied().for_each(reach);
            }
        }
        live
    }

    /// A counting sort by block, and within it into `Get`s, the body, `Set`s and the marker.
    fn order(&self, live: &[bool]) -> Vec<Value> {
        let bucket = |node: &Node| {
            let section = match node.inst.op.class() {
                Class::Get => 0,
                Class::Set => 2,
                Class::Control => 3,
                _ => 1,
            };
            4 * node.block as usize + section
        };
        let nodes = || self.nodes.iter().zip(0..).filter(|&(_, index)| live[index as usize]);
        let mut starts = vec![0; 4 * self.blocks.len()];
        nodes().for_each(|(node, _)| starts[bucket(node)] += 1);
        let total = starts.iter_mut().fold(0, |start, count| start + std::mem::replace(count, start));
        let mut order = vec![Value::default(); total];
        for (node, index) in nodes() {
            let next = &mut starts[bucket(node)];
            order[*next] = Value(index);
            *next += 1;
        }
        order
    }
}
