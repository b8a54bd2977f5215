//! The rules of the language. The parser calls in as it reads, and the checker builds the module.

mod access;
mod block;
mod call;
mod capture;
mod construct;
mod function;
mod index;
mod interface;
mod layout;
mod opaque;
mod operator;
mod redeclare;
mod scope;
mod special;
mod stage;
mod subroutine;
mod variable;
mod write;
mod written;

use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::SmallVec;
use vertigl_ir::shader::Stage;
use vertigl_ir::{Builder, LANES};

use self::block::BlockLayout;
pub use self::block::Declared;
pub use self::function::Formal;
use self::opaque::Counters;
use self::scope::Scopes;
pub use self::subroutine::{Dispatch, dispatchers};
use self::written::Layouts;
pub use self::written::{Layout, StorageWord, Written};
use crate::budget;
use crate::diagnostic::{Position, Result, ensure};
use crate::dialect::{Dialect, Feature};
use crate::hir::{
    Body, Effect, Expression, ExpressionId, Mark, MemoryQualifiers, Module, Node, Operator, Span,
    StageLayout, Storage, Subroutines, Usage,
};
use crate::operations::{self, Words};
use crate::types::{Kind, Type};

/// A builder keeps every intermediate value, so past this many the folder starts afresh.
const FOLDER_SIZE: usize = 1 << 16;

/// What is known of a local variable only while its function is being read.
struct LocalFacts {
    usage: Usage,
    is_const: bool,
    /// How often code that can run names it, other than for a constant length.
    mentions: usize,
    /// Of an image that is a parameter.
    memory: MemoryQualifiers,
}

/// What declarations like `layout(std140) uniform;` last set.
#[derive(Default)]
struct Defaults {
    uniform_blocks: BlockLayout,
    storage_blocks: BlockLayout,
    stream: u8,
    xfb_buffer: u8,
}

impl Defaults {
    fn blocks(&mut self, storage: Storage) -> &mut BlockLayout {
        if storage == Storage::Buffer { &mut self.storage_blocks } else { &mut self.uniform_blocks }
    }
}

pub struct Checker<'s> {
    pub module: Module,
    pub dialect: Dialect,
    /// Where errors are reported.
    pub position: Position,
    scopes: Scopes<'s>,
    overloads: FxHashMap<&'s str, SmallVec<[usize; 2]>>,
    block_names: FxHashSet<(Storage, &'s str)>,
    /// The function being read, or [`Module::start`] between functions.
    pub body: Body,
    /// One for each of its locals.
    local_facts: Vec<LocalFacts>,
    function: Option<usize>,
    /// That function has had a `return` so far.
    has_returned: bool,
    /// A constant condition rules out the code being read. It is never lowered, and counts toward no limit.
    pub is_dead: bool,
    /// The memory qualifiers of each image parameter, by its function and its number.
    image_parameters: FxHashMap<(usize, usize), MemoryQualifiers>,
    /// Uses of writeonly buffer variables that have not turned out to be stores, and so are reads.
    forbidden_reads: Vec<(ExpressionId, Position)>,
    defaults: Defaults,
    counters: Counters,
    /// The length of the per-vertex arrays that were declared before a layout gave it.
    declared_vertices: Option<u32>,
    cost: u32,
    /// How many parts were counted since anything was charged.
    free_parts: usize,
    steps: usize,
    /// Constant expressions are built as IR, which folds them, so no operation is written twice.
    /// Each operation is folded as it is read: a constant product never fuses with a sum.
    folder: Option<Builder>,
}

impl<'s> Checker<'s> {
    pub fn new(stage: Stage, dialect: Dialect, all_invariant: bool) -> Self {
        Self {
            module: Module {
                stage,
                version: dialect.version,
                globals: Vec::new(),
                functions: Vec::new(),
                start: Body::default(),
                expressions: Vec::with_capacity(128),
                constants: Vec::new(),
                effects: Vec::new(),
                layout: StageLayout::default(),
                all_invariant,
                precise: false,
                per_vertex_outputs: None,
                indexes_constants: false,
                from_spirv: false,
                subroutines: Subroutines::default(),
            },
            dialect,
            position: Position::default(),
            scopes: Scopes::new(stage),
            overloads: FxHashMap::default(),
            block_names: FxHashSet::default(),
            body: Body::default(),
            local_facts: Vec::new(),
            function: None,
            is_dead: false,
            has_returned: false,
            image_parameters: FxHashMap::default(),
            forbidden_reads: Vec::new(),
            defaults: Defaults::default(),
            counters: Counters::default(),
            declared_vertices: None,
            cost: 0,
            free_parts: 0,
            steps: 0,
            folder: None,
        }
    }

    pub fn at(&mut self, position: Position) -> &mut Self {
        self.position = position;
        self
    }

    pub fn require(&self, feature: Feature, what: &str) -> Result {
        ensure!(self.dialect.has(feature), self.position, "{what} {}", self.dialect.advice(feature));
        Ok(())
    }

    pub fn finish(mut self) -> Result<Module> {
        self.check_reads()?;
        self.check_fragment_outputs()?;
        self.note_whole_uses();
        self.module.start = self.take_body();
        Ok(self.module)
    }

    /// Costs count from the start of each global declaration, so that one which saturates the count
    /// does not make those after it free.
    pub fn begin_global_declaration(&mut self) -> Mark {
        self.cost = 0;
        self.mark()
    }

    pub fn mark(&self) -> Mark {
        let Module { expressions, effects, .. } = &self.module;
        Mark { expressions: expressions.len() as u32, effects: effects.len() as u32, cost: self.cost }
    }

    pub fn span_from(&self, start: Mark) -> Span {
        Span { start, end: self.mark() }
    }

    pub fn effect(&mut self, effect: Effect) {
        self.body.spreads += match effect {
            Effect::Write(_) | Effect::Memory | Effect::Barrier => 0,
            Effect::Loop | Effect::Emit => 1,
            // Where lanes may have left, the rest of each enclosing block becomes a branch.
            Effect::Jump | Effect::Return | Effect::Discard | Effect::Call(_) => self.scopes.depth(),
        };
        self.module.effects.push(effect);
        self.charge(1);
    }

    pub fn charge(&mut self, cost: usize) {
        if self.is_dead {
            return;
        }
        self.cost = self.cost.saturating_add(u32::try_from(cost).unwrap_or(u32::MAX));
        if cost > 0 {
            self.free_parts = 0;
        }
    }

    /// A swizzle or an empty block becomes no operation, but lowering it takes time at every call.
    pub fn count_part(&mut self) {
        self.free_parts += 1;
        self.charge(self.free_parts / budget::FREE_PARTS);
    }

    /// A value that nothing uses is still read.
    pub fn charge_unused(&mut self, id: ExpressionId) {
        if !matches!(self.module[id].node, Node::Assign { .. }) {
            self.charge(self.ty(id).words() + self.ty(id).handles());
        }
    }

    pub fn ty(&self, id: ExpressionId) -> &Type {
        &self.module[id].ty
    }

    /// Counts toward [`budget::STEPS`].
    pub fn spend(&mut self, steps: usize) -> Result {
        self.steps += steps;
        self.check_steps()
    }

    /// Adding an expression counts steps but cannot fail, so the parser asks before each operand.
    pub fn check_steps(&self) -> Result {
        ensure!(self.steps <= budget::STEPS, self.position, "the shader takes too long to compile");
        Ok(())
    }

    fn push(&mut self, ty: Type, node: Node) -> ExpressionId {
        self.steps += ty.complexity().1;
        if !matches!(node, Node::Constant(_)) {
            self.count_part();
        }
        self.body.spreads += match node {
            Node::Binary(Operator::And | Operator::Or, ..) => 1,
            Node::Choose(..) => 2,
            // A store goes lane by lane, to at most half of the array.
            Node::Index(array, index)
                if self.module.constant(index).is_none() && !self.is_in_memory(array) =>
            {
                LANES / 2
            }
            _ => 0,
        };
        self.module.expressions.push(Expression { ty, node });
        ExpressionId(self.module.expressions.len() as u32 - 1)
    }

    pub fn constant(&mut self, ty: Type, words: &[u32]) -> Result<ExpressionId> {
        let start = self.module.constants.len();
        self.check_room_for_constant(words.len())?;
        self.module.constants.extend_from_slice(words);
        Ok(self.push(ty, Node::Constant(start)))
    }

    fn check_room_for_constant(&self, words: usize) -> Result {
        let fits = self.module.constants.len() + words <= budget::MODULE_WORDS;
        ensure!(fits, self.position, "the shader has too many constants");
        Ok(())
    }

    /// Adds an operation without effects, or its value if its operands are constant.
    fn operation(&mut self, ty: Type, node: Node, cost: usize) -> Result<ExpressionId> {
        let operands: &[ExpressionId] = match &node {
            Node::Construct(operands) | Node::Intrinsic(_, operands) => operands,
            Node::Binary(_, left, right, _) => &[*left, *right],
            _ => &[],
        };
        if operands.iter().all(|&id| matches!(self.module[id].node, Node::Constant(_))) {
            // A constructor may name a large constant many times, so this cannot wait for the value.
            self.check_room_for_constant(ty.words())?;
            self.spend(cost * 8)?;
            if let Some(words) = self.fold(&ty, &node, operands) {
                return self.constant(ty, &words);
            }
        }
        self.charge(cost);
        Ok(self.push(ty, node))
    }

    fn fold(&mut self, ty: &Type, node: &Node, operands: &[ExpressionId]) -> Option<SmallVec<[u32; 16]>> {
        self.folder.take_if(|folder| folder.size() > FOLDER_SIZE);
        let (b, module) = (&*self.folder.get_or_insert_default(), &self.module);
        let words = |id| module.constant(id).into_iter().flatten().map(|&word| b.int(word as i32));
        let operands: SmallVec<[(&Type, Words<'_>); 4]> =
            operands.iter().map(|&id| (&module[id].ty, words(id).collect())).collect();
        operations::apply(b, node, ty, &operands).iter().map(|word| Some(word.constant()? as u32)).collect()
    }

    /// The value of a constant `int` or `uint`.
    pub fn constant_integer(&self, id: ExpressionId) -> Option<i64> {
        let basic = self.ty(id).basic().filter(|basic| basic.is_scalar() && basic.kind.is_integer())?;
        let word = self.module.constant(id)?[0];
        Some(if basic.kind == Kind::Int { (word as i32).into() } else { word.into() })
    }
}
