//! Bad modules fail with their cause, within bounds on time, memory and stack.
//!
//! No assembler writes some of these, so they are put together word by word. `c_tests/spirv_*.c` run good ones.

use spirv::{Capability, Decoration, ExecutionMode, ExecutionModel, Op, StorageClass};
use vertigl_ir::shader::Stage;
use vertigl_spirv::{Specialization, compile};

const VOID: u32 = 1;
const ACTION: u32 = 2;
const INT: u32 = 3;
const ONE: u32 = 4;
const BOOL: u32 = 5;
const TRUE: u32 = 6;
const MAIN: u32 = 7;
const ENTRY: u32 = 8;
/// The first id that a test may use.
const FREE: u32 = 100;

/// A compute shader.
struct Module(Vec<u32>);

impl Module {
    fn new() -> Self {
        Self(vec![spirv::MAGIC_NUMBER, 0x1_0000, 0, u32::MAX, 0])
            .op(Op::EntryPoint, &[ExecutionModel::GLCompute as u32, MAIN, u32::from_le_bytes(*b"main"), 0])
            .op(Op::ExecutionMode, &[MAIN, ExecutionMode::LocalSize as u32, 1, 1, 1])
            .op(Op::TypeVoid, &[VOID])
            .op(Op::TypeFunction, &[ACTION, VOID])
            .op(Op::TypeInt, &[INT, 32, 1])
            .op(Op::Constant, &[INT, ONE, 1])
            .op(Op::TypeBool, &[BOOL])
            .op(Op::ConstantTrue, &[BOOL, TRUE])
    }

    fn op(mut self, op: Op, operands: &[u32]) -> Self {
        self.0.push((operands.len() as u32 + 1) << 16 | op as u32);
        self.0.extend(operands);
        self
    }

    fn main(self) -> Self {
        self.op(Op::Function, &[VOID, MAIN, 0, ACTION]).label(ENTRY)
    }

    fn label(self, id: u32) -> Self {
        self.op(Op::Label, &[id])
    }

    fn branch(self, to: u32) -> Self {
        self.op(Op::Branch, &[to])
    }

    fn end(self) -> Self {
        self.op(Op::Return, &[]).op(Op::FunctionEnd, &[])
    }

    /// An array of `length` of the type `element`, as the type `id`. It also takes the id after that.
    fn array(self, id: u32, element: u32, length: u32) -> Self {
        self.op(Op::Constant, &[INT, id + 1, length]).op(Op::TypeArray, &[id, element, id + 1])
    }

    /// A variable `id` of the type `ty`. It also takes the id after that.
    fn variable(self, id: u32, class: StorageClass, ty: u32) -> Self {
        self.op(Op::TypePointer, &[id + 1, class as u32, ty]).op(Op::Variable, &[id + 1, id, class as u32])
    }

    /// The reason why it does not compile, if there is one.
    fn refusal(&self) -> Option<String> {
        let bytes = Vec::from_iter(self.0.iter().flat_map(|word| word.to_ne_bytes()));
        let specialization = Specialization { entry_point: b"main".into(), constants: Vec::new() };
        compile(Stage::Compute, &bytes, &specialization).err().map(|error| error.to_string())
    }

    #[track_caller]
    fn assert_refused(self, reason: &str) {
        let refusal = self.refusal().expect("it compiles");
        assert!(refusal.contains(reason), "{refusal}");
    }
}

#[test]
fn a_module_that_is_cut_short_anywhere_is_refused() {
    let whole = Module::new().main().op(Op::IAdd, &[INT, FREE, ONE, ONE]).end();
    assert_eq!(whole.refusal(), None);
    for length in 0..whole.0.len() {
        assert!(Module(whole.0[..length].into()).refusal().is_some(), "{length}");
    }
}

#[test]
fn what_opengl_lacks_is_named() {
    let with = |op, operands: &[u32]| Module::new().op(op, operands).main().end();
    with(Op::Capability, &[Capability::Int64 as u32]).assert_refused("capability Int64");
    with(Op::TypeSampler, &[FREE]).assert_refused("OpTypeSampler");
    with(Op::TypeInt, &[FREE, 16, 0]).assert_refused("OpTypeInt");
    Module::new().main().op(Op::IsFinite, &[BOOL, FREE, ONE]).end().assert_refused("OpIsFinite");
    let pushed = Module::new().variable(FREE, StorageClass::PushConstant, INT);
    pushed.main().op(Op::Load, &[INT, FREE + 2, FREE]).end().assert_refused("PushConstant");
}

#[test]
fn ids_must_be_defined_and_of_the_right_sort() {
    Module::new().main().op(Op::IAdd, &[INT, FREE, ONE, FREE]).end().assert_refused("%100 is used where");
    Module::new().main().op(Op::Load, &[INT, FREE, ONE]).end().assert_refused("%4 is not a pointer");
    Module::new().main().branch(ONE).label(FREE).end().assert_refused("%4 is no block");
    Module::new().op(Op::TypeStruct, &[FREE, FREE]).main().end().assert_refused("%100 is not a type");
}

#[test]
fn control_flow_must_be_structured() {
    Module::new()
        .main()
        .branch(FREE)
        .label(FREE)
        .branch(FREE)
        .label(FREE + 1)
        .end()
        .assert_refused("not structured");
    let (first, second, merge) = (FREE, FREE + 1, FREE + 2);
    let switch =
        Module::new().main().op(Op::SelectionMerge, &[merge, 0]).op(Op::Switch, &[ONE, first, 1, second]);
    switch
        .label(first)
        .branch(second)
        .label(second)
        .branch(first)
        .label(merge)
        .end()
        .assert_refused("in a cycle");
}

#[test]
fn selections_nest_only_so_deep() {
    let nested = |depth: u32| {
        let open = |module: Module, level| {
            let (inner, merge) = (FREE + 2 * level, FREE + 2 * level + 1);
            module
                .op(Op::SelectionMerge, &[merge, 0])
                .op(Op::BranchConditional, &[TRUE, inner, merge])
                .label(inner)
        };
        let close = |module: Module, level| module.branch(FREE + 2 * level + 1).label(FREE + 2 * level + 1);
        (0..depth).rev().fold((0..depth).fold(Module::new().main(), open), close).end()
    };
    assert_eq!(nested(99).refusal(), None);
    nested(100_000).assert_refused("nest over");
}

#[test]
fn a_long_chain_of_operations_nests_no_expressions() {
    let add = |module: Module, id| module.op(Op::IAdd, &[INT, id + 1, id, ONE]);
    let start = Module::new().main().op(Op::CopyObject, &[INT, FREE, ONE]);
    assert_eq!((FREE..FREE + 20_000).fold(start, add).end().refusal(), None);
}

#[test]
fn small_modules_cannot_describe_huge_things() {
    let double = |module: Module, id| module.op(Op::TypeStruct, &[id + 1, id, id]);
    let doubled = (FREE..FREE + 64).fold(Module::new().op(Op::TypeStruct, &[FREE, INT]), double);
    doubled.main().end().assert_refused("too many members");

    let huge = || Module::new().array(FREE, INT, 1 << 30).array(FREE + 2, FREE, 1 << 30);
    huge().op(Op::ConstantNull, &[FREE + 2, FREE + 4]).main().end().assert_refused("constants are too large");

    let mask = [FREE + 4, Decoration::BuiltIn as u32, spirv::BuiltIn::SampleMask as u32];
    let built_in = huge().op(Op::Decorate, &mask).variable(FREE + 4, StorageClass::Input, FREE + 2);
    built_in
        .main()
        .op(Op::Load, &[FREE + 2, FREE + 6, FREE + 4])
        .end()
        .assert_refused("too large to be loaded");
}

#[test]
fn the_members_of_a_block_must_lie_apart_on_whole_words() {
    let block = |offsets: &[u32]| {
        let decorate = |module: Module, (member, &offset)| {
            module.op(Op::MemberDecorate, &[FREE, member, Decoration::Offset as u32, offset])
        };
        let module = (0..).zip(offsets).fold(Module::new(), decorate).op(Op::TypeStruct, &[FREE, INT, INT]);
        module
            .variable(FREE + 1, StorageClass::Uniform, FREE)
            .main()
            .op(Op::Load, &[FREE, FREE + 3, FREE + 1])
            .end()
    };
    assert_eq!(block(&[4, 0]).refusal(), None);
    block(&[4, 4]).assert_refused("overlap");
    block(&[0, 6]).assert_refused("no multiple of 4");
    block(&[0]).assert_refused("lacks its Offset");
    block(&[0, u32::MAX - 3]).assert_refused("takes over");
}

#[test]
fn the_text_is_bounded_though_each_instruction_is_within_bounds() {
    let mask = [FREE + 2, Decoration::BuiltIn as u32, spirv::BuiltIn::SampleMask as u32];
    let module = Module::new().array(FREE, INT, 1 << 16).op(Op::Decorate, &mask);
    let load = |module: Module, id| module.op(Op::Load, &[FREE, id, FREE + 2]);
    let start = module.variable(FREE + 2, StorageClass::Input, FREE).main();
    (FREE + 4..FREE + 1000).fold(start, load).end().assert_refused("shader is too large");
}
