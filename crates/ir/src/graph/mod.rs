//! A kernel under construction.
//!
//! Each instruction is optimized as it arrives: folded, simplified, shared with an equal one that is
//! still in scope, and put before the outermost loop that it does not depend on. Nodes are stored in
//! order of creation and carry their block; `layout` drops the dead ones and orders the rest.

mod control;
mod facts;
mod layout;
mod routine;
mod simplify;
mod stride;

use std::hash::{Hash, Hasher};
use std::ops::Range;

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use crate::semantics::{self, from_scalar, to_scalar};
use crate::{Bits, Class, Inst, Op, Type, Value};
use control::{Open, Variable};
use facts::Fact;
use routine::{Callee, Recording};
pub use stride::Stride;

/// Blocks are numbered in program order. Each marker ends one.
type Block = u32;

struct Node {
    inst: Inst,
    block: Block,
    /// All lanes are provably equal.
    uniform: bool,
    /// Each lane is provably all ones or all zeros.
    mask: bool,
    fact: Option<Fact>,
}

/// The whole function, an arm of a branch, or the body of a loop or a routine.
struct Scope {
    open: bool,
    region: usize,
}

#[derive(PartialEq, Eq)]
struct Key(Inst);

impl Hash for Key {
    #[inline]
    fn hash<H: Hasher>(&self, state: &mut H) {
        let Inst { op, mode, args: [a, b, c], immediate, .. } = self.0;
        state.write_u64(u64::from(a.0) << 32 | u64::from(b.0));
        state.write_u64(u64::from(c.0 ^ immediate as u32) << 16 | u64::from(mode) << 8 | op as u64);
    }
}

pub(crate) struct Graph {
    /// Off, instructions are recorded as they come: the reference that tests hold the optimizer to.
    pub optimizes: bool,
    pub name: String,
    pub stack_bytes: usize,
    pub tables: Vec<u32>,
    nodes: Vec<Node>,
    constants: Vec<Bits>,
    constant_values: FxHashMap<(Type, [u64; 4]), Value>,
    shared: FxHashMap<Key, Value>,
    /// The scope of each block. The last block is the one being written.
    blocks: Vec<usize>,
    scopes: Vec<Scope>,
    /// The markers of each branch, loop and routine, which live or die together.
    regions: Vec<SmallVec<[Value; 4]>>,
    /// The `Set` nodes of each phi.
    phis: Vec<Range<u32>>,
    variables: Vec<Variable>,
    open: Vec<Open>,
    /// The block before each open loop or routine, outermost first.
    preheaders: Vec<Block>,
    recording: Option<Recording>,
    callees: Vec<Callee>,
    /// The offset in private memory of each variable that a routine touches.
    homes: FxHashMap<usize, usize>,
    /// How many of the open arms can never run.
    unreachable: usize,
}

impl Default for Graph {
    fn default() -> Self {
        const TYPICAL_NODES: usize = 1024;
        Self {
            optimizes: true,
            name: "kernel".into(),
            stack_bytes: 0,
            tables: Vec::new(),
            nodes: Vec::with_capacity(TYPICAL_NODES),
            constants: Vec::new(),
            constant_values: FxHashMap::default(),
            shared: FxHashMap::with_capacity_and_hasher(TYPICAL_NODES / 2, Default::default()),
            blocks: vec![0],
            scopes: vec![Scope { open: true, region: 0 }],
            regions: vec![SmallVec::new()],
            phis: Vec::new(),
            variables: Vec::new(),
            open: Vec::new(),
            preheaders: Vec::new(),
            recording: None,
            callees: Vec::new(),
            homes: FxHashMap::default(),
            unreachable: 0,
        }
    }
}

impl Graph {
    pub fn size(&self) -> usize {
        self.nodes.len()
    }

    pub fn inst(&self, value: Value) -> Inst {
        self.nodes[value.index()].inst
    }

    pub fn is_uniform(&self, value: Value) -> bool {
        self.nodes[value.index()].uniform
    }

    /// Records what an analysis of the whole function has found.
    pub fn declare_uniform(&mut self, value: Value) {
        self.nodes[value.index()].uniform = true;
    }

    fn is_mask(&self, value: Value) -> bool {
        self.nodes[value.index()].mask
    }

    pub fn bits(&self, value: Value) -> Option<&Bits> {
        let inst = &self.nodes[value.index()].inst;
        matches!(inst.op, Op::Const | Op::ScalarConst).then(|| &self.constants[inst.immediate as usize])
    }

    /// The word in every lane of a constant vector.
    pub fn word(&self, value: Value) -> Option<u32> {
        self.bits(value).filter(|_| self.is_uniform(value)).map(|bits| bits[0])
    }

    pub fn scalar(&self, value: Value) -> Option<u64> {
        self.bits(value).map(to_scalar)
    }

    pub fn constant(&mut self, ty: Type, bits: Bits) -> Value {
        let key = (ty, bytemuck::cast(bits));
        if let Some(&value) = self.constant_values.get(&key) {
            return value;
        }
        let op = if ty == Type::Vector { Op::Const } else { Op::ScalarConst };
        let inst = Inst::new(op, &[]).with_immediate(self.constants.len() as i32);
        self.constants.push(bits);
        let value = self.push(inst, 0, bits == [bits[0]; 8]);
        self.nodes[value.index()].mask = bits.iter().all(|&word| word == 0 || word == u32::MAX);
        self.constant_values.insert(key, value);
        value
    }

    pub fn splat(&mut self, word: u32) -> Value {
        self.constant(Type::Vector, [word; 8])
    }

    pub fn number(&mut self, number: u64) -> Value {
        self.constant(Type::Scalar, from_scalar(number))
    }

    /// Adds a pure operation, or an access to memory.
    pub fn emit(&mut self, mut inst: Inst) -> Value {
        debug_assert!(
            inst.operands().iter().all(|&value| self.in_scope(value)),
            "{:?} uses a value from a branch or loop that has ended; pass it through a `Var`",
            inst.op
        );
        inst.operands_mut().iter_mut().for_each(|operand| *operand = self.resolve(*operand));
        if self.optimizes
            && let Some(value) = self.fold(&inst).or_else(|| self.simplify(&mut inst))
        {
            return value;
        }
        if !inst.is_pure() || !self.optimizes && inst.op.class() != Class::Leaf {
            return self.push_in_place(inst);
        }
        let home = self.home(&inst);
        let fresh = Value(self.nodes.len() as u32);
        let known = self.shared.entry(Key(inst)).or_insert(fresh);
        let in_scope = |node: &Node| self.scopes[self.blocks[node.block as usize]].open;
        if self.nodes.get(known.index()).is_some_and(in_scope) {
            return *known;
        }
        *known = fresh;
        self.push(inst, home, inst.yields_uniform(|value| self.is_uniform(value)))
    }

    fn fold(&mut self, inst: &Inst) -> Option<Value> {
        if !matches!(inst.op.class(), Class::Lanewise | Class::Pure) {
            return None;
        }
        let mut operands = [self.bits(inst.args[0])?; 3];
        for (bits, &value) in operands.iter_mut().zip(inst.operands()).skip(1) {
            *bits = self.bits(value)?;
        }
        let bits = evaluate(inst, operands);
        Some(self.constant(inst.op.result(), bits))
    }

    fn push_in_place(&mut self, inst: Inst) -> Value {
        if self.unreachable > 0 && matches!(inst.op.class(), Class::Store | Class::Atomic) {
            return self.number(0);
        }
        self.push(inst, self.block(), inst.yields_uniform(|value| self.is_uniform(value)))
    }

    fn push(&mut self, inst: Inst, block: Block, uniform: bool) -> Value {
        self.nodes.push(Node { inst, block, uniform, mask: self.yields_mask(&inst), fact: None });
        Value(self.nodes.len() as u32 - 1)
    }

    fn block(&self) -> Block {
        self.blocks.len() as Block - 1
    }

    fn in_scope(&self, value: Value) -> bool {
        self.scopes[self.blocks[self.nodes[value.index()].block as usize]].open
    }

    /// The block for a pure instruction: before as many loops as its operands allow.
    fn home(&self, inst: &Inst) -> Block {
        let Some(ready) = inst.operands().iter().map(|value| self.nodes[value.index()].block).max() else {
            return 0;
        };
        self.preheaders.iter().copied().find(|&preheader| ready <= preheader).unwrap_or(self.block())
    }

    fn yields_mask(&self, inst: &Inst) -> bool {
        let [a, b, c] = inst.args;
        match inst.op {
            Op::FCompare | Op::Eq | Op::Gt => true,
            Op::Sar => inst.mode >= 31,
            Op::And | Op::Or | Op::Xor | Op::AndNot | Op::Shuffle | Op::Blend => {
                self.is_mask(a) && self.is_mask(b)
            }
            Op::Select => self.is_mask(b) && self.is_mask(c),
            _ => false,
        }
    }
}

#[inline(never)]
fn evaluate(inst: &Inst, [a, b, c]: [&Bits; 3]) -> Bits {
    semantics::apply(inst.op, inst.mode, a, b, c)
}
