//! Structured control flow, and the SSA construction that turns variables into phis on the way.

use smallvec::SmallVec;

use super::{Block, Graph, Scope};
use crate::{Inst, Op, Type, Value};

pub(super) struct Variable {
    pub value: Value,
    /// The block in which it was last read or written. Loops opened since have no phi for it yet.
    pub touched: Block,
}

/// A region that has begun and not ended.
pub(super) enum Open {
    Branch(Branch),
    /// A branch on a constant. The arm that runs is part of the code around it.
    Decided {
        taken: bool,
        in_else: bool,
    },
    Loop(Loop),
    Routine,
}

pub(super) struct Branch {
    condition: Value,
    outer_scope: usize,
    /// Later variables were declared inside, and end with the branch.
    variables: usize,
    /// Each assignment in the current arm, with the value that it replaced.
    undo: Vec<(usize, Value)>,
    /// Once in the second arm: the first one's last block, and the values that it left.
    first_arm: Option<(Block, Vec<(usize, Value)>)>,
}

pub(super) struct Loop {
    outer_scope: usize,
    region: usize,
    preheader: Block,
    carried: Vec<Carried>,
    /// The block of each break, and the values of the variables carried so far.
    breaks: Vec<(Block, Vec<Value>)>,
}

struct Carried {
    variable: usize,
    initial: Value,
    phi: Value,
}

impl Graph {
    pub fn declare(&mut self, value: Value) -> usize {
        self.variables.push(Variable { value, touched: self.block() });
        self.variables.len() - 1
    }

    pub fn read(&mut self, variable: usize) -> Value {
        self.import(variable);
        let touched =
            std::mem::replace(&mut self.variables[variable].touched, self.blocks.len() as Block - 1);
        if self.preheaders.last().is_some_and(|&preheader| touched <= preheader) {
            self.carry(variable, touched);
        }
        self.variables[variable].value
    }

    pub fn write(&mut self, variable: usize, value: Value) {
        debug_assert!(self.in_scope(value), "a `Var` is set to a value from a branch or loop that has ended");
        let previous = self.read(variable);
        self.variables[variable].value = value;
        let innermost = self.open.iter_mut().rfind(|open| !matches!(open, Open::Decided { .. }));
        if let Some(Open::Branch(branch)) = innermost
            && variable < branch.variables
        {
            branch.undo.push((variable, previous));
        }
    }

    /// Gives a variable a phi at the head of each loop that has begun since it was last touched.
    fn carry(&mut self, variable: usize, touched: Block) {
        let mut open = std::mem::take(&mut self.open);
        for region in &mut open {
            if let Open::Loop(this) = region
                && touched <= this.preheader
            {
                let initial = self.variables[variable].value;
                let phi = self.phi(initial, this.preheader + 1);
                self.variables[variable].value = phi;
                this.carried.push(Carried { variable, initial, phi });
            }
        }
        self.open = open;
    }

    /// A phi with the type of `like`, and no inputs yet.
    fn phi(&mut self, like: Value, block: Block) -> Value {
        let op = if self.inst(like).op.result() == Type::Vector { Op::Get } else { Op::GetScalar };
        self.phis.push(0..0);
        self.push(Inst::new(op, &[]).with_immediate(self.phis.len() as i32 - 1), block, false)
    }

    fn connect(&mut self, phi: Value, inputs: &[(Block, Value)]) {
        let get = self.inst(phi);
        let op = if get.op == Op::Get { Op::Set } else { Op::SetScalar };
        let first = self.nodes.len() as u32;
        for &(block, value) in inputs {
            self.push(Inst::new(op, &[value]).with_immediate(get.immediate), block, false);
        }
        self.phis[get.immediate as usize] = first..self.nodes.len() as u32;
    }

    /// The value that arrives in the current block along the given edges.
    fn join(&mut self, inputs: &[(Block, Value)]) -> Value {
        let first = inputs[0].1;
        if inputs.iter().all(|input| input.1 == first) && self.in_scope(first) {
            return first;
        }
        let phi = self.phi(first, self.block());
        self.nodes[phi.index()].uniform = inputs.iter().all(|input| self.is_uniform(input.1));
        self.nodes[phi.index()].mask = inputs.iter().all(|input| self.is_mask(input.1));
        self.connect(phi, inputs);
        phi
    }

    pub(super) fn scope(&self) -> usize {
        self.blocks[self.block() as usize]
    }

    /// Ends the current block with a marker of `region`, and begins one in `scope`.
    pub(super) fn mark(&mut self, inst: Inst, region: usize, scope: usize) {
        let marker = self.push(inst, self.block(), false);
        self.regions[region].push(marker);
        self.blocks.push(scope);
    }

    pub(super) fn enter(&mut self, inst: Inst, region: usize) {
        self.scopes.push(Scope { open: true, region });
        self.mark(inst, region, self.scopes.len() - 1);
    }

    pub(super) fn new_region(&mut self) -> usize {
        self.regions.push(SmallVec::new());
        self.regions.len() - 1
    }

    /// Closes the current scope, and returns its region.
    pub(super) fn close(&mut self) -> usize {
        let scope = self.scope();
        self.scopes[scope].open = false;
        self.scopes[scope].region
    }

    pub fn begin_if(&mut self, condition: Value) {
        let condition = self.resolve(condition);
        match self.scalar(condition) {
            Some(constant) => {
                self.open.push(Open::Decided { taken: constant != 0, in_else: false });
                if constant == 0 {
                    self.begin_unreachable();
                }
            }
            None => self.begin_branch(condition),
        }
    }

    fn begin_branch(&mut self, condition: Value) {
        let (outer_scope, variables) = (self.scope(), self.variables.len());
        self.open.push(Open::Branch(Branch {
            condition,
            outer_scope,
            variables,
            undo: Vec::new(),
            first_arm: None,
        }));
        let region = self.new_region();
        self.enter(Inst::new(Op::If, &[condition]), region);
        self.assume(condition, true);
    }

    /// Opens an arm whose stores, breaks and assignments are dropped, so that it dies.
    fn begin_unreachable(&mut self) {
        let never = self.number(0);
        self.begin_branch(never);
        self.unreachable += 1;
    }

    fn end_unreachable(&mut self) {
        self.unreachable -= 1;
        self.end_arm();
        self.end_branch();
    }

    /// The decided branch that the next `Else` or `EndIf` belongs to, if it is one.
    fn leave_decided_arm(&mut self) -> Option<bool> {
        if let [.., Open::Decided { taken, in_else }, Open::Branch(_)] = self.open[..]
            && taken == in_else
        {
            self.end_unreachable();
        }
        let &Open::Decided { taken, .. } = self.open.last()? else { return None };
        self.open.pop();
        Some(taken)
    }

    fn branch(&mut self) -> &mut Branch {
        match self.open.last_mut() {
            Some(Open::Branch(branch)) => branch,
            _ => panic!("no branch is open"),
        }
    }

    /// Undoes the current arm's assignments, and returns the values they left, sorted by variable.
    fn end_arm(&mut self) -> Vec<(usize, Value)> {
        let mut changes = std::mem::take(&mut self.branch().undo);
        changes.sort_by_key(|change| change.0);
        changes.dedup_by_key(|change| change.0);
        for (variable, value) in &mut changes {
            std::mem::swap(&mut self.variables[*variable].value, value);
        }
        changes
    }

    pub fn begin_else(&mut self) {
        match self.leave_decided_arm() {
            Some(taken) => {
                self.open.push(Open::Decided { taken, in_else: true });
                if taken {
                    self.begin_unreachable();
                }
            }
            None => self.begin_second_arm(),
        }
    }

    fn begin_second_arm(&mut self) {
        self.branch().first_arm = Some((self.block(), self.end_arm()));
        let region = self.close();
        self.enter(Inst::new(Op::Else, &[]), region);
        let condition = self.branch().condition;
        self.assume(condition, false);
    }

    pub fn end_if(&mut self) {
        if self.leave_decided_arm().is_none() {
            self.end_branch();
        }
    }

    fn end_branch(&mut self) {
        if self.branch().first_arm.is_none() {
            self.begin_second_arm();
        }
        let second = (self.block(), self.end_arm());
        let first = self.branch().first_arm.take().unwrap_or_default();
        let outer_scope = self.branch().outer_scope;
        self.open.pop();
        let region = self.close();
        self.mark(Inst::new(Op::EndIf, &[]), region, outer_scope);

        let mut changed: Vec<usize> = first.1.iter().chain(&second.1).map(|change| change.0).collect();
        changed.sort_unstable();
        changed.dedup();
        for variable in changed {
            let inputs = [&first, &second].map(|(block, changes)| {
                let found = changes.binary_search_by_key(&variable, |change| change.0);
                (*block, found.map_or(self.variables[variable].value, |i| changes[i].1))
            });
            let value = self.join(&inputs);
            self.write(variable, value);
        }
    }

    pub fn begin_loop(&mut self) {
        let (outer_scope, preheader, region) = (self.scope(), self.block(), self.new_region());
        self.open.push(Open::Loop(Loop { outer_scope, region, preheader, carried: vec![], breaks: vec![] }));
        self.preheaders.push(preheader);
        self.enter(Inst::new(Op::Loop, &[]), region);
    }

    pub fn break_if(&mut self, condition: Value) {
        let condition = self.resolve(condition);
        if self.unreachable > 0 || self.scalar(condition) == Some(0) {
            return;
        }
        let block = self.block();
        let mut regions = self.open.iter_mut().rev().take_while(|open| !matches!(open, Open::Routine));
        let this = regions.find_map(|open| match open {
            Open::Loop(this) => Some(this),
            _ => None,
        });
        let this = this.expect("no loop is open");
        let values = this.carried.iter().map(|carried| self.variables[carried.variable].value).collect();
        this.breaks.push((block, values));
        let region = this.region;
        self.mark(Inst::new(Op::BreakIf, &[condition]), region, self.scope());
        self.assume(condition, false);
    }

    pub fn suspend(&mut self) {
        assert!(self.recording.is_none(), "a routine cannot yield");
        if self.unreachable == 0 {
            self.interrupt(Inst::new(Op::Yield, &[]));
        }
    }

    /// Ends the current block with a marker of no region, which lives if the code around it can run.
    pub(super) fn interrupt(&mut self, inst: Inst) {
        self.push(inst, self.block(), false);
        self.blocks.push(self.scope());
    }

    pub fn end_loop(&mut self) {
        let Some(Open::Loop(this)) = self.open.pop() else { panic!("no loop is open") };
        self.preheaders.pop();
        let latch = self.block();
        for carried in &this.carried {
            self.variables[carried.variable].value = self.resolve(self.variables[carried.variable].value);
        }
        self.close();
        self.mark(Inst::new(Op::EndLoop, &[]), this.region, this.outer_scope);

        let mut exits = Vec::with_capacity(this.breaks.len());
        for (i, &Carried { variable, initial, phi }) in this.carried.iter().enumerate() {
            let next = std::mem::replace(&mut self.variables[variable].value, initial);
            self.connect(phi, &[(this.preheader, initial), (latch, next)]);
            let unchanged = next == phi || next == initial;
            exits.clear();
            exits.extend(this.breaks.iter().map(|(block, values)| {
                let value = values.get(i).copied().unwrap_or(phi);
                (*block, if unchanged && value == phi { initial } else { value })
            }));
            if !exits.is_empty() {
                let value = self.join(&exits);
                self.write(variable, value);
            }
        }
    }
}
