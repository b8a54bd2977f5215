//! Parses a module, for one entry point and one set of specialization constants.

mod constants;
mod decorations;
mod function;
mod instruction;
mod types;

pub use constants::Constant;
pub use decorations::Decorated;
use decorations::Decorations;
pub use function::{Block, Function, Merge};
pub use instruction::{Id, Instruction, check_header, known, words};
use instruction::{instructions, string};
use rustc_hash::{FxHashMap, FxHashSet};
use spirv::{Capability, ExecutionMode, ExecutionModel, Op, StorageClass};
pub use types::{Image, Shape, Type, TypeInfo, digest};
use vertigl_ir::shader::Stage;

use crate::budget::{self, Budget};
use crate::{Error, Result, Specialization};

pub struct Module<'m> {
    pub entry_point: EntryPoint<'m>,
    /// The entry point's execution modes, with their operands.
    pub modes: Vec<(ExecutionMode, &'m [u32])>,
    pub decorations: Decorations,
    /// Those that GLSL can declare, each after those that it holds.
    pub structures: Vec<Type>,
    pub constants: FxHashMap<Id, Constant>,
    pub variables: FxHashMap<Id, Variable>,
    /// What each `OpExtInstImport` imports.
    pub instruction_sets: FxHashMap<Id, InstructionSet>,
    types: FxHashMap<Id, Type>,
    functions: FxHashMap<Id, Function<'m>>,
    /// The bits that the program gives, by `SpecId`.
    specialized: FxHashMap<u32, u32>,
    constant_budget: Budget,
}

pub struct EntryPoint<'m> {
    pub stage: Stage,
    pub function: Id,
    pub interface: &'m [Id],
    /// The module has no other.
    pub is_alone: bool,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum InstructionSet {
    Glsl,
    /// Debugging information and the like, which may be skipped.
    NonSemantic,
}

/// A variable outside functions.
pub struct Variable {
    pub id: Id,
    pub class: StorageClass,
    pub ty: Type,
    pub initializer: Option<Id>,
}

impl<'m> Module<'m> {
    pub fn parse(words: &'m [u32], stage: Stage, specialization: &Specialization) -> Result<Self> {
        let instructions = instructions(words)?;
        let entry_point = EntryPoint::find(&instructions, stage, &specialization.entry_point)?;
        let mut decorations = Decorations::default();
        instructions.iter().try_for_each(|&instruction| decorations.read(instruction))?;
        let spec_ids = FxHashSet::from_iter(decorations.spec_ids());
        if let Some(&(unknown, _)) = specialization.constants.iter().find(|(id, _)| !spec_ids.contains(id)) {
            return Err(Error::NoConstant(unknown));
        }

        let mut module = Self {
            entry_point,
            modes: Vec::new(),
            decorations,
            structures: Vec::new(),
            constants: FxHashMap::default(),
            variables: FxHashMap::default(),
            instruction_sets: FxHashMap::default(),
            types: FxHashMap::default(),
            functions: FxHashMap::default(),
            specialized: specialization.constants.iter().copied().collect(),
            constant_budget: Budget::new(budget::CONSTANT_SCALARS, "the module's constants are"),
        };
        let mut instructions =
            instructions.into_iter().filter(|i| !matches!(i.op, Op::Nop | Op::Line | Op::NoLine));
        while let Some(instruction) = instructions.next() {
            if instruction.op == Op::Function {
                let [result, id] = instruction.first()?;
                module.functions.insert(id, Function::read(result, &mut instructions)?);
            } else {
                module.read_global(instruction)?;
            }
        }
        Ok(module)
    }

    fn read_global(&mut self, instruction: Instruction<'m>) -> Result<()> {
        use Op::*;
        match instruction.op {
            Capability => check_capability(instruction.first::<1>()?[0])?,
            MemoryModel if instruction.first()? != [spirv::AddressingModel::Logical as u32] => {
                invalid!("the addressing model is not Logical")
            }
            ExtInstImport => {
                let ([id], name) = instruction.split()?;
                let set = match &string(name)?.0[..] {
                    b"GLSL.std.450" => InstructionSet::Glsl,
                    name if name.starts_with(b"NonSemantic.") => InstructionSet::NonSemantic,
                    name => invalid!("the instruction set `{}` is not supported", printable(name)),
                };
                self.instruction_sets.insert(id, set);
            }
            ExecutionMode | ExecutionModeId => {
                let ([function, mode], operands) = instruction.split()?;
                if function == self.entry_point.function {
                    self.modes
                        .push((known(spirv::ExecutionMode::from_u32, mode, "execution mode")?, operands));
                }
            }
            TypeVoid | TypeBool | TypeInt | TypeFloat | TypeVector | TypeMatrix | TypeImage
            | TypeSampledImage | TypeArray | TypeRuntimeArray | TypeStruct | TypePointer => {
                self.read_type(instruction)?
            }
            ConstantTrue
            | ConstantFalse
            | Constant
            | ConstantComposite
            | ConstantNull
            | Undef
            | SpecConstantTrue
            | SpecConstantFalse
            | SpecConstant
            | SpecConstantComposite
            | SpecConstantOp => self.read_constant(instruction)?,
            Variable => {
                let ([ty, id, _], initializer) = instruction.split()?;
                let (class, ty) = self.pointer_type(ty)?;
                self.variables
                    .insert(id, self::Variable { id, class, ty, initializer: initializer.first().copied() });
            }
            // What an extension adds shows up as a capability or an instruction, and is judged as that.
            Extension | MemoryModel | EntryPoint | TypeFunction | ExtInst => {}
            Source | SourceContinued | SourceExtension | Name | MemberName | String | ModuleProcessed => {}
            Decorate | MemberDecorate | DecorationGroup | GroupDecorate | GroupMemberDecorate
            | DecorateId | DecorateString | MemberDecorateString => {}
            op => invalid!("OpenGL takes no Op{op:?} outside a function"),
        }
        Ok(())
    }

    pub fn ty(&self, id: Id) -> Result<Type> {
        let Some(ty) = self.types.get(&id) else { invalid!("%{id} is not a type") };
        Ok(ty.clone())
    }

    pub fn pointer_type(&self, id: Id) -> Result<(StorageClass, Type)> {
        let Shape::Pointer(class, pointee) = &self.ty(id)?.shape else {
            invalid!("%{id} is not a pointer type")
        };
        Ok((*class, pointee.clone()))
    }

    pub fn constant(&self, id: Id) -> Result<&Constant> {
        let Some(constant) = self.constants.get(&id) else { invalid!("%{id} is not a constant") };
        Ok(constant)
    }

    /// The bits of a scalar constant.
    pub fn integer(&self, id: Id) -> Result<u32> {
        let [bits] = self.constant(id)?.scalars[..] else { invalid!("%{id} is not a scalar") };
        Ok(bits as u32)
    }

    pub fn function(&self, id: Id) -> Result<&Function<'m>> {
        let Some(function) = self.functions.get(&id) else { invalid!("%{id} is not a function") };
        Ok(function)
    }

    pub fn has_mode(&self, mode: ExecutionMode) -> bool {
        self.modes.iter().any(|entry| entry.0 == mode)
    }
}

impl<'m> EntryPoint<'m> {
    fn find(instructions: &[Instruction<'m>], stage: Stage, name: &[u8]) -> Result<Self> {
        let wanted = match stage {
            Stage::Vertex => ExecutionModel::Vertex,
            Stage::TessControl => ExecutionModel::TessellationControl,
            Stage::TessEvaluation => ExecutionModel::TessellationEvaluation,
            Stage::Geometry => ExecutionModel::Geometry,
            Stage::Fragment => ExecutionModel::Fragment,
            Stage::Compute => ExecutionModel::GLCompute,
        };
        let all = Vec::from_iter(instructions.iter().filter(|instruction| instruction.op == Op::EntryPoint));
        let mut error = Error::NoEntryPoint(printable(name));
        for instruction in &all {
            let ([model, function], rest) = instruction.split()?;
            let (own_name, interface) = string(rest)?;
            if own_name == name && model == wanted as u32 {
                return Ok(Self { stage, function, interface, is_alone: all.len() == 1 });
            } else if own_name == name {
                error = Error::WrongStage(printable(name), stage);
            }
        }
        Err(error)
    }
}

fn printable(name: &[u8]) -> String {
    format!("{:.80}", String::from_utf8_lossy(name))
}

/// OpenGL 4.6, section C.3.
fn check_capability(word: u32) -> Result<()> {
    use Capability::*;
    match known(Capability::from_u32, word, "capability")? {
        Matrix
        | Shader
        | Float64
        | Geometry
        | GeometryPointSize
        | GeometryStreams
        | Tessellation
        | TessellationPointSize
        | TransformFeedback
        | MultiViewport
        | ShaderViewportIndexLayerEXT
        | ClipDistance
        | CullDistance
        | DrawParameters
        | SampleRateShading
        | DerivativeControl
        | InterpolationFunction
        | SubgroupVoteKHR => Ok(()),
        AtomicStorage
        | AtomicStorageOps
        | UniformBufferArrayDynamicIndexing
        | SampledImageArrayDynamicIndexing
        | StorageBufferArrayDynamicIndexing
        | StorageImageArrayDynamicIndexing => Ok(()),
        Sampled1D
        | SampledRect
        | SampledBuffer
        | SampledCubeArray
        | Image1D
        | ImageRect
        | ImageBuffer
        | ImageCubeArray
        | ImageMSArray
        | ImageQuery
        | ImageGatherExtended
        | StorageImageMultisample
        | StorageImageExtendedFormats
        | StorageImageWriteWithoutFormat => Ok(()),
        capability => invalid!("the capability {capability:?} is not supported"),
    }
}
