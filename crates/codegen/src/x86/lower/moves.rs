//! The moves on an edge, which must all seem to happen at once.

use rustc_hash::FxHashMap;
use vertigl_ir::{Inst, Type, Value};

use super::Lowering;
use super::registers::Registers;
use crate::x86::asm::{Reg, RegMem, frame};
use crate::x86::opcodes::{MOV_STORE, VMOVUPS_STORE};

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Location {
    Reg(Reg),
    /// Wherever the value is when it has no register.
    Home(Value),
    /// An offset in the frame.
    Frame(i32),
}

#[derive(Clone, Copy)]
struct Move {
    to: Location,
    from: Location,
    ty: Type,
}

impl Lowering<'_> {
    /// Brings the registers into the state `target`, and gives phis their values.
    pub(super) fn move_to(&mut self, target: &Registers, sets: &[Inst]) {
        let mut sources = *target;
        let mut moves = Vec::new();
        for set in sets {
            let phi = self.uses.phis[set.immediate as usize];
            match self.phi_registers[set.immediate as usize] {
                Some(reg) => sources.put(reg, set.args[0]),
                None => {
                    self.slot(phi, self.position, 0);
                    let source = set.args[0];
                    if self.uses.slot_owners[source.index()] == phi {
                        self.home(source, 0);
                    } else {
                        moves.push(self.move_of(set.args[0], Location::Home(phi)));
                    }
                }
            }
        }
        let misplaced =
            Reg::each(sources.occupied).filter(|&reg| !self.registers.holds(reg, sources.holder(reg)));
        moves.extend(misplaced.map(|reg| self.move_of(sources.holder(reg), Location::Reg(reg))));
        if moves.is_empty() {
            return;
        }
        // The state before the moves still matters to a branch's other side, but not to this edge.
        let read = moves.iter().map(|step| if let Location::Reg(reg) = step.from { reg.bit() } else { 0 });
        let spare = Reg::each(target.free(Type::Vector) & !read.fold(0, |set, bit| set | bit)).next();
        for step in sequence(moves) {
            self.perform(step, spare);
        }
    }

    fn move_of(&self, value: Value, to: Location) -> Move {
        Move {
            to,
            from: self.register_of(value).map_or(Location::Home(value), Location::Reg),
            ty: self.type_of(value),
        }
    }

    fn place(&mut self, location: Location) -> RegMem {
        match location {
            Location::Reg(reg) => reg.into(),
            Location::Home(value) => self.home(value, 0),
            Location::Frame(offset) => RegMem::Memory(Reg::FRAME, offset),
        }
    }

    /// `spare` is a vector register that holds nothing of use.
    fn perform(&mut self, Move { to, from, ty }: Move, spare: Option<Reg>) {
        match (to, from) {
            (Location::Reg(to), Location::Home(value)) => self.reload(to, value),
            (Location::Reg(to), _) => {
                let from = self.place(from);
                self.copy(to, from);
            }
            (_, Location::Reg(from)) => {
                let to = self.place(to);
                self.emit(if ty == Type::Vector { VMOVUPS_STORE } else { MOV_STORE }, from, to);
            }
            _ => {
                let spare = if ty == Type::Scalar { Some(Reg::SCRATCH) } else { spare };
                let (carrier, saved) =
                    (Location::Reg(spare.unwrap_or(Reg(0))), Location::Frame(frame::BORROWED));
                let steps = [(saved, carrier), (carrier, from), (to, carrier), (carrier, saved)];
                for &(to, from) in if spare.is_some() { &steps[1..3] } else { &steps[..] } {
                    self.perform(Move { to, from, ty }, None);
                }
            }
        }
    }
}

/// Orders moves so that nothing is overwritten before it is read.
fn sequence(moves: Vec<Move>) -> Vec<Move> {
    if moves.len() == 1 {
        return moves;
    }
    let writer: FxHashMap<Location, usize> =
        moves.iter().zip(0..).map(|(step, index)| (step.to, index)).collect();
    // The move that has to wait for each one, and how many each is waiting for.
    let blocked: Vec<Option<usize>> = moves.iter().map(|step| writer.get(&step.from).copied()).collect();
    let mut readers = vec![0; moves.len()];
    blocked.iter().flatten().for_each(|&index| readers[index] += 1);

    const DONE: u32 = u32::MAX;
    let mut ordered = Vec::with_capacity(moves.len());
    for first in 0..moves.len() {
        let mut next = Some(first);
        while let Some(index) = next.filter(|&index| readers[index] == 0) {
            ordered.push(moves[index]);
            readers[index] = DONE;
            next = blocked[index].inspect(|&index| readers[index] -= 1);
        }
    }
    // Only cycles are left.
    for first in 0..moves.len() {
        if readers[first] != DONE {
            let saved = Location::Frame(frame::CYCLE);
            ordered.push(Move { to: saved, from: moves[first].to, ..moves[first] });
            let mut next = Some(first);
            while let Some(index) = next {
                readers[index] = DONE;
                next = blocked[index].filter(|&index| index != first);
                ordered.push(Move {
                    from: if next.is_some() { moves[index].from } else { saved },
                    ..moves[index]
                });
            }
        }
    }
    ordered
}
