//! Caps on time, memory and stack. All lie far above real shaders; passing one is an error.

pub const SOURCE_BYTES: usize = 16 << 20;
/// Tokens in the source, and apart from those, tokens that macros make or move.
pub const TOKENS: usize = 2 << 20;
pub const TOKEN_BYTES: usize = u16::MAX as usize;
pub const LOG_BYTES: usize = 16 << 10;
/// Macro calls inside macro arguments, and parentheses in an `#if`.
pub const PREPROCESSOR_DEPTH: usize = 64;
/// Statements, operands and structures inside each other. Chains of `else if` or of binary
/// operators count once.
pub const NESTING: usize = 100;
/// The same, through every call from `main` down.
pub const INLINED_NESTING: usize = 160;
/// Array dimensions and structures inside one type.
pub const TYPE_DEPTH: usize = 16;
/// Fields in one type, those of nested structures included.
pub const TYPE_PARTS: usize = 4096;
/// The words of one output, of which the next stage or transform feedback takes any.
pub const OUTPUT_WORDS: usize = 1 << 17;
/// The words of all of a module's constants, and apart from those, of the variables that a stage uses.
pub const MODULE_WORDS: usize = 1 << 21;
/// A variable with more words is too costly to merge at branches and carry around loops, and lives in memory.
pub const WORDS_IN_CELLS: usize = 256;
/// The words of a stage's large arrays, each of which takes 32 bytes in every rendering thread.
pub const MEMORY_WORDS: usize = 1 << 19;
/// Steps of checking that tokens do not bound: one for each part of a type that code names, and
/// several for each operation that is folded.
pub const STEPS: usize = 1 << 24;
/// Functions that share a name.
pub const OVERLOADS: usize = 256;
/// The names of a program's active uniforms, each spelled out in full, as in `lights[2].color`.
pub const UNIFORM_NAME_BYTES: usize = 32 << 20;
/// Operations in a stage: those of `main` and of each routine, with the other functions inlined.
pub const STAGE_COST: usize = 1 << 19;
/// Its loops times the words of its variables, since each loop may carry them all.
pub const CARRIED_WORDS: usize = 1 << 22;
/// Operations that no cost foretells, because they depend on the size of the variables: merging what
/// a branch wrote, carrying it around a loop, choosing by an index, and emitting a vertex.
pub const SPREAD_COST: usize = 1 << 22;
/// Roughly what one word of a variable takes of those, at each place where it may.
pub const SPREAD_WORD_COST: usize = 4;
/// Expressions, statements and declarations in a row that may cost nothing.
pub const FREE_PARTS: usize = 32;
/// Roughly the operations of one texture lookup.
pub const TEXTURE_COST: usize = 60;
