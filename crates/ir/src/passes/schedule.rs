//! Moves pure instructions down: into the arm that alone uses them, and up to their first use where
//! that frees registers. Nothing moves into a loop, or into a routine, which is treated as one.
//!
//! Generators ask for all their inputs up front. An input that is computed from little, such as an
//! interpolated varying or one channel of a packed texel, is cheaper to keep as its ingredients.

use crate::{Class, Function, Inst, Op, Value};

/// An arm or a loop body.
#[derive(Clone, Copy, Default)]
struct Scope {
    parent: usize,
    /// The `If` or `Loop` of its region.
    opener: usize,
    first: usize,
    end: usize,
    /// The `Loop` of the innermost loop around it, or zero.
    loop_start: usize,
}

struct Scopes {
    all: Vec<Scope>,
    of: Vec<u32>,
}

impl Scopes {
    fn new(function: &Function) -> Self {
        let mut all = vec![Scope { end: function.insts.len(), ..Scope::default() }];
        let mut of = Vec::with_capacity(function.insts.len());
        let mut current = 0;
        for (position, inst) in function.insts.iter().enumerate() {
            of.push(current as u32);
            let this = all[current];
            let inner = Scope { parent: current, opener: position, first: position + 1, ..this };
            if inst.op.closes_scope() {
                all[current].end = position;
                current = this.parent;
            }
            all.push(match inst.op {
                Op::If => inner,
                Op::Else => Scope { first: position + 1, ..this },
                Op::Loop | Op::Routine => Scope { loop_start: position + 1, ..inner },
                _ => continue,
            });
            current = all.len() - 1;
        }
        Self { all, of }
    }

    fn at(&self, position: usize) -> &Scope {
        &self.all[self.of[position] as usize]
    }
}

pub(super) fn schedule(function: Function) -> Function {
    let scopes = Scopes::new(&function);
    let deferred = choose_deferred(&function, &scopes);
    let (moved, deadlines) = choose_deadlines(&function, &scopes, &deferred);

    let mut order = Order::new(&function.insts);
    let mut deadlines = deadlines.into_iter().peekable();
    let mut position = 0;
    while position < function.insts.len() {
        // An edge's `Set`s and its marker stay together.
        let sets = function.insts[position..].iter().take_while(|inst| inst.op.class() == Class::Set).count();
        let group = position..position + sets + 1;
        while let Some((_, value)) = deadlines.next_if(|&(deadline, _)| deadline < group.end) {
            order.place(value);
        }
        if sets > 0 {
            let operands = function.insts[group.clone()].iter().flat_map(Inst::operands);
            operands.for_each(|&operand| order.place(operand));
        }
        group.clone().filter(|&index| !moved[index]).for_each(|index| order.place(Value(index as u32)));
        position = group.end;
    }
    Function { insts: order.placed, ..function }
}

fn is_movable(inst: &Inst) -> bool {
    inst.is_pure() && inst.op.class() != Class::Leaf
}

/// The values that are best computed at their first use.
///
/// Waiting frees a register but keeps the operands alive. An operand's register is a cost that its
/// waiting users share, and an operand from outside the loop is alive anyway.
fn choose_deferred(function: &Function, scopes: &Scopes) -> Vec<bool> {
    /// A value waits if its operands then hold less than this much of the register that it frees.
    const WORTHWHILE: f32 = 0.7;
    let count = function.insts.len();
    let (mut users, mut tested) = (vec![0u32; count], vec![false; count]);
    for inst in &function.insts {
        inst.operands().iter().for_each(|operand| users[operand.index()] += 1);
        tested[inst.args[0].index()] |= matches!(inst.op, Op::If | Op::BreakIf | Op::SSelect);
    }
    let mut deferred = vec![false; count];
    let mut registers = vec![1.0; count];
    for (index, inst) in function.insts.iter().enumerate() {
        if inst.op.class() == Class::Leaf {
            registers[index] = 0.0;
        } else if is_movable(inst) {
            let local =
                inst.operands().iter().filter(|operand| operand.index() >= scopes.at(index).loop_start);
            let cost: f32 =
                local.map(|operand| registers[operand.index()] / users[operand.index()] as f32).sum();
            // Next to its branch, a comparison needs no register at all.
            if cost < WORTHWHILE || inst.op == Op::SCompare && tested[index] && users[index] == 1 {
                (deferred[index], registers[index]) = (true, cost);
                continue;
            }
        }
        for operand in inst.operands() {
            users[operand.index()] -= 1;
            if function.inst(*operand).op.class() != Class::Leaf {
                registers[operand.index()] = 1.0;
            }
        }
    }
    deferred
}

/// Which values leave their place, and the positions by which some of them must be computed even
/// though no instruction has asked for them yet.
fn choose_deadlines(
    function: &Function,
    scopes: &Scopes,
    deferred: &[bool],
) -> (Vec<bool>, Vec<(usize, Value)>) {
    let count = function.insts.len();
    let mut uses = vec![(usize::MAX, 0); count];
    let (mut moved, mut deadlines) = (vec![false; count], Vec::new());
    for (index, inst) in function.insts.iter().enumerate().rev() {
        let mut position = index;
        if is_movable(inst) {
            let ((first, last), home) = (uses[index], scopes.at(index));
            // The latest point that comes before every use, outside any further loop.
            let (mut latest, mut scope) = (first, scopes.at(first));
            while last > scope.end || scope.loop_start != home.loop_start {
                (latest, scope) = (scope.opener, &scopes.all[scope.parent]);
            }
            position = if deferred[index] { latest } else { scope.first.max(index) };
            moved[index] = position != index;
            if moved[index] && !(deferred[index] && latest == first) {
                deadlines.push((position, Value(index as u32)));
            }
        }
        for operand in inst.operands() {
            let (first, last) = &mut uses[operand.index()];
            (*first, *last) = (position.min(*first), position.max(*last));
        }
    }
    deadlines.sort_unstable();
    (moved, deadlines)
}

/// The new list of instructions.
struct Order<'a> {
    insts: &'a [Inst],
    placed: Vec<Inst>,
    renamed: Vec<Option<Value>>,
    pending: Vec<Value>,
}

impl<'a> Order<'a> {
    fn new(insts: &'a [Inst]) -> Self {
        Self {
            insts,
            placed: Vec::with_capacity(insts.len()),
            renamed: vec![None; insts.len()],
            pending: vec![],
        }
    }

    /// Places an instruction after whichever of its operands still wait. The last operand goes first:
    /// it is the accumulator of a sum, and a select's condition then ends up next to it.
    fn place(&mut self, value: Value) {
        if self.renamed[value.index()].is_some() {
            return;
        }
        self.pending.push(value);
        'values: while let Some(&value) = self.pending.last() {
            let mut inst = self.insts[value.index()];
            for operand in inst.operands_mut().iter_mut().rev() {
                let Some(renamed) = self.renamed[operand.index()] else {
                    self.pending.push(*operand);
                    continue 'values;
                };
                *operand = renamed;
            }
            self.renamed[value.index()] = Some(Value(self.placed.len() as u32));
            self.placed.push(inst);
            self.pending.pop();
        }
    }
}
