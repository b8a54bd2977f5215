//! Branches, loops and routines. The first edge into a join decides its registers, and the others move
//! to match.
//!
//! No register holds anything across the edge of a routine, or across a yield. That takes no code there: a
//! value which is needed afterwards is read from memory, and so was stored where it was made.

use std::cmp::Reverse;

use rustc_hash::FxHashMap;
use vertigl_ir::mode::scalar::NOT;
use vertigl_ir::{Class, Inst, Op, Type, Value};

use super::Lowering;
use super::registers::Registers;
use crate::lifetimes::Position;
use crate::x86::asm::{Asm, Condition, Label, Reg};

/// A place that edges lead to, and what the registers hold there.
#[derive(Clone, Copy)]
pub(super) struct Join {
    label: Label,
    registers: Registers,
}

pub(super) enum Region {
    /// An arm or a routine, and where the code after it begins.
    Arm(Join),
    Loop {
        header: Join,
        end: Position,
        exit: Option<Join>,
    },
}

impl<'a> Lowering<'a> {
    pub(super) fn marker(&mut self, inst: &Inst) {
        let sets = self.sets_before(self.position);
        let condition = inst.operands().first().map(|&tested| self.test(tested));
        for position in self.position - sets.len() as Position..=self.position {
            self.uses.advance(self.function, position);
        }
        match (inst.op, condition) {
            (Op::If, Some(condition)) => self.begin_if(condition),
            (_, Some(condition)) => self.break_if(condition, sets),
            (Op::Else, _) => self.begin_else(sets),
            (Op::EndIf, _) => self.end_if(sets),
            (Op::Loop, _) => self.begin_loop(sets),
            (Op::EndLoop, _) => self.end_loop(sets),
            (Op::Routine, _) => self.begin_routine(Label(inst.immediate as u32)),
            (Op::EndRoutine, _) => self.end_routine(),
            (Op::Yield, _) => self.leave_and_return(Asm::Yield),
            _ => self.leave_and_return(Asm::Call(Label(inst.immediate as u32))),
        }
        self.locked = 0;
    }

    fn sets_before(&self, marker: Position) -> &'a [Inst] {
        let before = &self.function.insts[..marker as usize];
        &before[before.iter().rposition(|inst| inst.op.class() != Class::Set).map_or(0, |index| index + 1)..]
    }

    fn region_end(&self) -> Position {
        self.uses.region_ends[self.position as usize]
    }

    fn join(&mut self, registers: Registers) -> Join {
        Join { label: self.label(), registers }
    }

    fn arrive(&mut self, join: Join) {
        self.code.push(Asm::Label(join.label));
        self.adopt(join.registers);
    }

    fn end_arm(&mut self) -> Join {
        let Some(Region::Arm(next)) = self.regions.pop() else { unreachable!("markers are balanced") };
        next
    }

    fn begin_if(&mut self, condition: Condition) {
        self.adopt(self.registers);
        let otherwise = self.join(self.registers);
        self.code.push(Asm::Jump(Some(condition ^ NOT), otherwise.label));
        self.regions.push(Region::Arm(otherwise));
    }

    /// The join keeps to the registers from before the branch, so that skipping an arm moves nothing.
    fn begin_else(&mut self, sets: &[Inst]) {
        /// A value that the arm evicted is reloaded at its end if it is needed this soon.
        const SOON: Position = 24;
        let (otherwise, end) = (self.end_arm(), self.region_end());
        let worth_keeping = |value| self.register_of(value).is_some() || self.uses.next(value) < end + SOON;
        let mut registers =
            otherwise.registers.filtered(|value| self.uses.last(value) > end && worth_keeping(value));
        for set in self.sets_before(end) {
            self.try_phi(&mut registers, set, otherwise.registers.find(set.args[0]));
        }
        // A phi that is in no hurry stays in memory if its value is there, or will have to go there.
        let crowd = sets.len() > Reg::class(Type::Vector).count_ones() as usize / 2;
        let is_due = |set: &&Inst| {
            self.uses.next(self.uses.phis[set.immediate as usize]) < end + sets.len() as Position + SOON
        };
        let wanted: Vec<Inst> = sets
            .iter()
            .filter(|set| is_due(set) || !crowd && self.register_of(set.args[0]).is_some())
            .copied()
            .collect();
        self.place_phis(&mut registers, &wanted);

        let merge = self.join(registers);
        self.move_to(&registers, sets);
        self.code.push(Asm::Jump(None, merge.label));
        self.regions.push(Region::Arm(merge));
        self.arrive(otherwise);
    }

    fn end_if(&mut self, sets: &[Inst]) {
        let merge = self.end_arm();
        self.move_to(&merge.registers, sets);
        if let [.., Asm::Jump(None, target), Asm::Label(_)] = self.code[..]
            && target == merge.label
        {
            self.code.remove(self.code.len() - 2);
        }
        self.arrive(merge);
    }

    fn begin_loop(&mut self, sets: &[Inst]) {
        let end = self.region_end();
        let residents = self.choose_residents(end);
        let mut registers = self.registers.filtered(|value| residents.contains(&value));
        self.place_phis(&mut registers, sets);
        for &value in residents.iter().filter(|&&value| self.register_of(value).is_none()) {
            if let Some(reg) = Reg::each(registers.free(self.type_of(value))).next() {
                registers.put(reg, value);
            }
        }
        let header = self.join(registers);
        self.move_to(&registers, sets);
        self.regions.push(Region::Loop { header, end, exit: None });
        self.arrive(header);
    }

    /// The values from outside a loop that stay in registers through it: the most used, as far as the
    /// loop's own values leave room. The rest are memory operands, and need no reload at the back edge.
    fn choose_residents(&self, end: Position) -> Vec<Value> {
        let mut weights: FxHashMap<Value, u32> = FxHashMap::default();
        let mut depth = 0;
        let mut room = [Type::Vector, Type::Scalar].map(|ty| {
            Reg::class(ty).count_ones() as i32
                - 1
                - self.uses.pressure_within(self.function, self.position..end, ty)
        });
        let has_room = |room: &[i32; 2], value| room[usize::from(self.type_of(value) == Type::Scalar)] > 0;
        for inst in &self.function.insts[self.position as usize + 1..end as usize] {
            depth = depth + u32::from(inst.op == Op::Loop) - u32::from(inst.op == Op::EndLoop);
            for &operand in
                inst.operands().iter().filter(|&&value| value.0 < self.position && has_room(&room, value))
            {
                *weights.entry(operand).or_default() += 2 << (2 * depth.min(3));
            }
        }
        for value in Reg::each(self.registers.occupied).map(|reg| self.registers.holder(reg)) {
            if self.uses.last(value) > self.position {
                *weights.entry(value).or_default() += 1;
            }
        }
        let deserves = |&(value, weight): &(Value, u32)| match self.type_of(value) {
            _ if self.register_of(value).is_some() => true,
            Type::Vector => weight > 2,
            _ => self.small_constant(value).is_none() && self.fixed_address(value, 0).is_none(),
        };
        let mut candidates: Vec<(Value, u32)> = weights.into_iter().filter(deserves).collect();
        candidates.sort_unstable_by_key(|&(value, weight)| (Reverse(weight), value));
        let fits = |&value: &Value| {
            let fits = has_room(&room, value);
            room[usize::from(self.type_of(value) == Type::Scalar)] -= 1;
            fits
        };
        candidates.into_iter().map(|(value, _)| value).filter(fits).collect()
    }

    fn break_if(&mut self, condition: Condition, sets: &[Inst]) {
        let innermost = self.regions.iter().rposition(|region| matches!(region, Region::Loop { .. }));
        let index = innermost.expect("a break is in a loop");
        let Region::Loop { header, end, exit } = self.regions[index] else { unreachable!() };
        let exit = exit.unwrap_or_else(|| {
            let mut registers = self.registers.filtered(|value| self.uses.last(value) > end);
            self.place_phis(&mut registers, sets);
            self.join(registers)
        });
        self.regions[index] = Region::Loop { header, end, exit: Some(exit) };

        let start = self.code.len();
        self.move_to(&exit.registers, sets);
        let mut target = exit.label;
        if self.code.len() > start {
            target = self.label();
            self.cold.push(Asm::Label(target));
            self.cold.extend(self.code.drain(start..));
            self.cold.push(Asm::Jump(None, exit.label));
        }
        self.code.push(Asm::Jump(Some(condition), target));
        self.adopt(self.registers);
    }

    fn end_loop(&mut self, sets: &[Inst]) {
        let Some(Region::Loop { header, exit, .. }) = self.regions.pop() else {
            unreachable!("markers are balanced")
        };
        let exit = exit.unwrap_or_else(|| self.join(Registers::default()));
        self.move_to(&header.registers, sets);
        match self.code.last_mut() {
            Some(last)
                if let Asm::Jump(Some(condition), target) = *last
                    && target == exit.label =>
            {
                *last = Asm::Jump(Some(condition ^ NOT), header.label);
            }
            _ => self.code.push(Asm::Jump(None, header.label)),
        }
        self.arrive(exit);
    }

    fn begin_routine(&mut self, entry: Label) {
        let after = self.join(self.registers);
        self.code.push(Asm::Jump(None, after.label));
        self.regions.push(Region::Arm(after));
        self.arrive(Join { label: entry, registers: Registers::default() });
    }

    fn end_routine(&mut self) {
        self.code.push(Asm::Return);
        let after = self.end_arm();
        self.arrive(after);
    }

    fn leave_and_return(&mut self, how: Asm) {
        self.code.push(how);
        self.adopt(Registers::default());
    }

    /// Gives the phi that `set` feeds a register, if it has none yet and that one is free.
    fn try_phi(&mut self, registers: &mut Registers, set: &Inst, reg: Option<Reg>) {
        let variable = set.immediate as usize;
        if let Some(reg) = reg.filter(|reg| registers.occupied & reg.bit() == 0)
            && self.phi_registers[variable].is_none()
        {
            registers.put(reg, self.uses.phis[variable]);
            self.phi_registers[variable] = Some(reg);
        }
    }

    /// Phis take their sources' registers where they can, then free ones, then those of values that
    /// are needed later than they are. The rest live in memory.
    fn place_phis(&mut self, registers: &mut Registers, sets: &[Inst]) {
        for set in sets {
            self.try_phi(registers, set, self.register_of(set.args[0]));
        }
        for set in sets {
            let phi = self.uses.phis[set.immediate as usize];
            let ty = self.type_of(phi);
            self.try_phi(registers, set, self.wish(phi));
            if self.phi_registers[set.immediate as usize].is_none() && registers.free(ty) == 0 {
                let next_use = |reg: &Reg| self.uses.next(registers.holder(*reg));
                let earlier_values =
                    Reg::each(Reg::class(ty)).filter(|&reg| registers.holder(reg).0 < self.position);
                let furthest =
                    earlier_values.max_by_key(next_use).filter(|reg| next_use(reg) > self.uses.next(phi));
                registers.occupied &= !furthest.map_or(0, Reg::bit);
            }
            self.try_phi(registers, set, Reg::each(registers.free(ty)).next());
        }
    }
}
