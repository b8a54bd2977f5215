//! Turns a structured control-flow graph into statements.
//!
//! Every block is written once, and each construct ends at the merge block that its header names, so lanes
//! meet again where the module says. What is open around a block is a stack of *frames*, each with the label
//! that control reaches by leaving it. A branch to any other label has only one source, and its block is
//! written in place.
//!
//! A block is the last thing in its frame, so the innermost frame is left by doing nothing, and the innermost
//! loop or switch by `break`. Any other is left by setting its flag and leaving the nearest frame that can
//! be left; what follows that frame tests the flag, and leaves in turn. This also does the work of
//! `continue`, which GLSL could follow only with an expression, where SPIR-V has whole blocks.
//!
//! A phi reads a variable of its own, which every predecessor sets before it branches, whichever way it goes.
//! So edges carry no code, and phis that swap values need no ordering.

use rustc_hash::{FxHashMap, FxHashSet};
use spirv::Op;
use vertigl_glsl::types::Kind;

use super::text::Blank;
use super::{Body, cast};
use crate::read::{Block, Id, Merge, Shape};
use crate::{Result, budget};

#[derive(Default)]
pub struct Flow {
    frames: Vec<Frame>,
    written: FxHashSet<Id>,
    /// For each block, the phis that it feeds, and with what.
    phi_inputs: FxHashMap<Id, Vec<(Id, Id)>>,
    flags: usize,
}

struct Frame {
    exit: Id,
    /// It is a loop or a switch.
    breaks: bool,
    /// Some branch goes to `exit`.
    is_left: bool,
    /// The place for the declaration of its flag, and the flag's number once it has one.
    blank: Blank,
    flag: Option<usize>,
    /// The outer frames that control may be leaving as it comes out of this one.
    passing: Vec<usize>,
}

impl<'m> Body<'_, 'm> {
    pub(super) fn write_blocks(&mut self) -> Result<()> {
        for phi in self.function.instructions().filter(|instruction| instruction.op == Op::Phi) {
            let ([ty, id], inputs) = phi.split()?;
            let declaration = format!("{} phi{id};", self.module.ty(ty)?.name);
            self.shader.budget.spend(declaration.len())?;
            self.text.hoist(&declaration);
            for &[value, block] in inputs.as_chunks().0 {
                self.flow.phi_inputs.entry(block).or_default().push((id, value));
            }
        }
        self.sequence(Some(self.function.blocks[0].label))?;
        // The front end cannot tell that the end is unreachable.
        let result = self.module.ty(self.function.result)?;
        let returns = self.function.instructions().any(|instruction| instruction.op == Op::ReturnValue);
        if !returns && !matches!(result.shape, Shape::Void) {
            self.line(&format!("{} unreachable; return unreachable;", result.name))?;
        }
        Ok(())
    }

    fn open(&mut self, line: &str) -> Result<()> {
        if self.text.depth() > budget::NESTING {
            invalid!("selections and loops nest over {} deep", budget::NESTING);
        }
        self.text.open();
        self.line(line)
    }

    fn enter(&mut self, exit: Id, breaks: bool) {
        let blank = self.text.blank();
        self.flow.frames.push(Frame { exit, breaks, is_left: false, blank, flag: None, passing: Vec::new() });
    }

    /// Ends the innermost frame, and gives the label to go on from, if control can get there.
    fn finish(&mut self) -> Result<Option<Id>> {
        let Some(frame) = self.flow.frames.pop() else { return Ok(None) };
        for outer in frame.passing {
            let flag = self.flag(outer);
            self.leave_if(&flag, outer)?;
        }
        Ok(frame.is_left.then_some(frame.exit))
    }

    fn frame_of(&self, label: Id) -> Option<usize> {
        self.flow.frames.iter().rposition(|frame| frame.exit == label)
    }

    fn flag(&mut self, frame: usize) -> String {
        let Flow { frames, flags, .. } = &mut self.flow;
        *flags += 1;
        let name = format!("leave{}", frames[frame].flag.get_or_insert(*flags));
        self.text.fill(frames[frame].blank, format!("bool {name} = false;\n"));
        name
    }

    /// Heads for the exit of a frame. Tells whether it did so with `break`, which skips what follows.
    fn leave(&mut self, frame: usize) -> Result<bool> {
        let frames = &mut self.flow.frames;
        frames[frame].is_left = true;
        let breakable = frames.iter().rposition(|frame| frame.breaks).filter(|&nearest| nearest >= frame);
        let nearest = breakable.unwrap_or(frames.len() - 1);
        if nearest != frame {
            if !frames[nearest].passing.contains(&frame) {
                frames[nearest].passing.push(frame);
            }
            let flag = self.flag(frame);
            self.line(&format!("{flag} = true;"))?;
        }
        if breakable.is_some() {
            self.line("break;")?;
        }
        Ok(breakable.is_some())
    }

    /// May open a scope for what follows, which the enclosing [`Self::sequence`] closes.
    fn leave_if(&mut self, condition: &str, frame: usize) -> Result<()> {
        self.open(&format!("if ({condition}) {{"))?;
        let skips = self.leave(frame)?;
        self.text.close();
        if skips { Ok(()) } else { self.open("else {") }
    }

    /// Branches to a label, and writes blocks until control leaves the innermost frame.
    fn sequence(&mut self, mut next: Option<Id>) -> Result<()> {
        let depth = self.text.depth();
        while let Some(label) = next {
            if let Some(frame) = self.frame_of(label) {
                self.leave(frame)?;
                break;
            }
            let block = self.function.block(label)?;
            if !self.flow.written.insert(label) {
                invalid!("the control flow that reaches %{label} is not structured");
            }
            next = match block.merge {
                Merge::Loop { merge, continuing } => self.write_loop(block, merge, continuing)?,
                _ => self.write_block(block)?,
            };
        }
        self.close_to(depth);
        Ok(())
    }

    fn close_to(&mut self, depth: usize) {
        while self.text.depth() > depth {
            self.text.close();
        }
    }

    fn braced(&mut self, line: &str, label: Id) -> Result<()> {
        self.open(line)?;
        self.sequence(Some(label))?;
        self.text.close();
        Ok(())
    }

    fn write_loop(&mut self, header: &'m Block<'m>, merge: Id, continuing: Id) -> Result<Option<Id>> {
        let outside = self.text.depth();
        self.enter(merge, true);
        self.open("while (true) {")?;
        self.enter(header.label, false);
        self.enter(continuing, false);
        let next = self.write_block(header)?;
        self.sequence(next)?;
        self.close_to(outside + 1);
        let next = self.finish()?;
        self.sequence(next)?;
        self.close_to(outside + 1);
        self.finish()?;
        self.close_to(outside);
        self.finish()
    }

    /// Writes a block, with its selection if it heads one, and gives the label that control goes to next.
    fn write_block(&mut self, block: &'m Block<'m>) -> Result<Option<Id>> {
        let Some((terminator, instructions)) = block.instructions.split_last() else { return Ok(None) };
        instructions.iter().try_for_each(|&instruction| self.instruction(instruction))?;
        for (phi, value) in self.flow.phi_inputs.remove(&block.label).unwrap_or_default() {
            let value = self.value(value)?;
            self.line(&format!("phi{phi} = {};", value.text))?;
        }
        match (terminator.op, &block.successors[..], block.merge) {
            (Op::Switch, _, Merge::Selection(merge)) => {
                return self.write_switch(block, terminator.operands, merge);
            }
            (Op::Switch, ..) => invalid!("the OpSwitch of %{} has no merge block", block.label),
            (_, &[yes, no], _) => {
                let condition = self.value(terminator.operands[0])?.text;
                return self.write_branch(&condition, [yes, no], block.merge);
            }
            (_, &[next], _) => return Ok(Some(next)),
            (Op::Return, ..) => self.line("return;")?,
            (Op::ReturnValue, ..) => {
                let value = self.value(terminator.first::<1>()?[0])?;
                self.line(&format!("return {};", value.text))?;
            }
            (Op::Kill | Op::TerminateInvocation, ..) => self.line("discard;")?,
            _ => {}
        }
        Ok(None)
    }

    fn write_branch(&mut self, condition: &str, [yes, no]: [Id; 2], merge: Merge) -> Result<Option<Id>> {
        if let Merge::Selection(merge) = merge {
            self.enter(merge, false);
            self.braced(&format!("if ({}) {{", if yes == no { "true" } else { condition }), yes)?;
            if yes != no {
                self.braced("else {", no)?;
            }
            return self.finish();
        }
        // With no merge block, a side leaves some frame. The outer goes first, as it is likelier to break.
        match [yes, no].map(|label| self.frame_of(label)) {
            _ if yes == no => Ok(Some(yes)),
            [Some(frame), other] if other.is_none_or(|other| frame < other) => {
                self.leave_if(condition, frame).map(|()| Some(no))
            }
            [_, Some(frame)] => self.leave_if(&format!("!{condition}"), frame).map(|()| Some(yes)),
            _ => {
                self.braced(&format!("if ({condition}) {{"), yes)?;
                self.braced("else {", no).map(|()| None)
            }
        }
    }

    fn write_switch(&mut self, block: &Block, operands: &[u32], merge: Id) -> Result<Option<Id>> {
        let mut labels = FxHashMap::from_iter([(block.successors[0], String::from("default: "))]);
        for &[literal, target] in operands[2..].as_chunks().0 {
            *labels.entry(target).or_default() += &format!("case {literal}u: ");
        }
        let selector = cast(&self.value(operands[0])?, Kind::Uint)?;
        self.enter(merge, true);
        self.open(&format!("switch ({selector}) {{"))?;
        let depth = self.text.depth();
        for (case, falls_to) in self.order_cases(&block.successors)? {
            self.open(&format!("{}{{", labels[&case]))?;
            falls_to.inspect(|&next| self.enter(next, false));
            self.sequence(Some(case))?;
            if falls_to.is_some() {
                self.finish()?;
            }
            self.close_to(depth);
        }
        self.text.close();
        self.finish()
    }

    /// Each of a switch's targets once, with the one that it falls through to, which is the next.
    fn order_cases(&mut self, targets: &[Id]) -> Result<Vec<(Id, Option<Id>)>> {
        let mut cases = FxHashSet::default();
        let targets = Vec::from_iter(targets.iter().copied().filter(|&target| cases.insert(target)));
        let (mut falls_to, mut visited) = (FxHashMap::default(), FxHashSet::default());
        for &case in &targets {
            let mut pending = vec![case];
            while let Some(label) = pending.pop() {
                self.shader.budget.spend(1)?;
                if self.frame_of(label).is_some() {
                    continue;
                } else if label != case && cases.contains(&label) {
                    falls_to.insert(case, label);
                } else if visited.insert(label) {
                    pending.extend(&self.function.block(label)?.successors);
                }
            }
        }
        let entered = FxHashSet::from_iter(falls_to.values());
        let chains = targets.iter().filter(|case| !entered.contains(case));
        let chains =
            chains.flat_map(|&first| std::iter::successors(Some(first), |case| falls_to.get(case).copied()));
        let order =
            Vec::from_iter(chains.take(targets.len() + 1).map(|case| (case, falls_to.get(&case).copied())));
        if order.len() != targets.len() || entered.len() != falls_to.len() {
            invalid!("the cases of a switch fall through in a cycle, or two into one");
        }
        Ok(order)
    }
}
