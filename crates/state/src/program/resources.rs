//! A program's active resources, listed by interface (OpenGL 4.6, section 7.3.1).
//!
//! Every query about a resource, old or new, answers from these lists, so all give it the same index.

use std::borrow::Cow;
use std::sync::atomic::AtomicU8;
use std::sync::atomic::Ordering::Relaxed;

use vertigl_glsl::link::{
    Attribute, Block, BufferVariable, CaptureBuffer, CapturedVariable, CounterBuffer, FragmentOutput,
    Resource, StageVariable, SubroutineUniform, Uniform, subscript,
};
use vertigl_ir::shader::Stage;

use super::executable::Executable;
use crate::{Result, invalid_value};

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Interface {
    Uniforms,
    UniformBlocks,
    CounterBuffers,
    Inputs,
    Outputs,
    CapturedVaryings,
    CaptureBuffers,
    BufferVariables,
    StorageBlocks,
    Subroutines(Stage),
    SubroutineUniforms(Stage),
}

impl Interface {
    pub fn has_names(self) -> bool {
        !matches!(self, Self::CounterBuffers | Self::CaptureBuffers)
    }

    pub fn has_members(self) -> bool {
        matches!(
            self,
            Self::UniformBlocks | Self::StorageBlocks | Self::CounterBuffers | Self::CaptureBuffers
        )
    }

    pub fn has_locations(self) -> bool {
        matches!(self, Self::Uniforms | Self::Inputs | Self::Outputs | Self::SubroutineUniforms(_))
    }
}

/// An entry of one of the lists.
#[derive(Clone, Copy)]
pub(super) enum Entry<'a> {
    Uniform(&'a Uniform),
    Block {
        block: &'a Block,
        binding: u8,
    },
    CounterBuffer(&'a CounterBuffer),
    Input(Variable<'a>),
    Output(Variable<'a>),
    CapturedVarying(&'a CapturedVariable),
    CaptureBuffer(&'a CaptureBuffer),
    BufferVariable(&'a BufferVariable),
    /// The name is empty for an index that explicit ones have skipped.
    Subroutine(&'a str),
    SubroutineUniform(&'a SubroutineUniform),
}

/// An input or an output.
#[derive(Clone, Copy)]
pub(super) struct Variable<'a> {
    pub resource: &'a Resource,
    pub location: Option<u32>,
    pub component: u32,
    /// The source of blending.
    pub index: Option<u32>,
    pub patch: bool,
    element_locations: u32,
}

impl<'a> From<&'a Attribute> for Variable<'a> {
    fn from(&Attribute { ref resource, location, component, .. }: &'a Attribute) -> Self {
        let element_locations = resource.ty.columns.into();
        Self { resource, location, component, index: None, patch: false, element_locations }
    }
}

impl<'a> From<&'a FragmentOutput> for Variable<'a> {
    fn from(&FragmentOutput { ref resource, location, component, index }: &'a FragmentOutput) -> Self {
        let (location, index) = (Some(location), Some(index));
        Self { resource, location, component, index, patch: false, element_locations: 1 }
    }
}

impl<'a> From<&'a StageVariable> for Variable<'a> {
    fn from(variable: &'a StageVariable) -> Self {
        let &StageVariable { ref resource, location, component, element_locations, patch } = variable;
        Self { resource, location, component, index: None, patch, element_locations }
    }
}

impl<'a> Entry<'a> {
    /// The name without an array's last subscript, and that array's length.
    fn declaration(self) -> (&'a str, Option<u32>) {
        match self {
            Self::Uniform(Uniform { resource, .. })
            | Self::BufferVariable(BufferVariable { resource, .. })
            | Self::Input(Variable { resource, .. })
            | Self::Output(Variable { resource, .. }) => (&resource.name, resource.length),
            Self::SubroutineUniform(uniform) => (&uniform.name, uniform.length),
            Self::Block { block, .. } => (&block.name, None),
            Self::CapturedVarying(varying) => (&varying.name, None),
            Self::Subroutine(name) => (name, None),
            Self::CounterBuffer(_) | Self::CaptureBuffer(_) => ("", None),
        }
    }

    /// An array has the name of its first element. What comes from SPIR-V may have none.
    pub fn name(self) -> Cow<'a, str> {
        match self.declaration() {
            (name, Some(_)) if !name.is_empty() => format!("{name}[0]").into(),
            (name, _) => name.into(),
        }
    }

    /// The element that `text` names: `a` and `a[0]` are the first of an array `a`.
    fn element_named(self, text: &str) -> Option<u32> {
        let (name, length) = self.declaration();
        match text.strip_prefix(name).filter(|_| !name.is_empty())? {
            "" => Some(0),
            // An array that its buffer sizes has a length of 0.
            rest => {
                subscript(rest, length?.max(1)).and_then(|(at, rest)| rest.is_empty().then_some(at as u32))
            }
        }
    }

    fn is_named(self, text: &str) -> bool {
        match self {
            Self::CapturedVarying(CapturedVariable { ty: None, .. }) => false,
            Self::Block { block, .. } if block.name.strip_suffix("[0]") == Some(text) => true,
            _ => self.element_named(text) == Some(0),
        }
    }

    /// The location of one of its elements.
    pub fn location(self, element: u32) -> Option<u32> {
        match self {
            Self::Uniform(uniform) => Some(uniform.location? + element),
            Self::SubroutineUniform(uniform) => Some(uniform.location + element),
            Self::Input(variable) | Self::Output(variable) => {
                Some(variable.location? + element * variable.element_locations)
            }
            _ => None,
        }
    }
}

/// An element of two lists, taken as one.
fn joined<'a, T>(first: &'a [T], second: &'a [StageVariable], index: usize) -> Variable<'a>
where
    &'a T: Into<Variable<'a>>,
{
    first.get(index).map_or_else(|| Variable::from(&second[index - first.len()]), Into::into)
}

impl Executable {
    pub(super) fn count(&self, interface: Interface) -> usize {
        let all = &self.reflection;
        match interface {
            Interface::Uniforms => all.uniforms.len(),
            Interface::UniformBlocks => all.blocks.len(),
            Interface::CounterBuffers => all.counter_buffers.len(),
            Interface::Inputs => all.attributes.len() + all.other_inputs.len(),
            Interface::Outputs => all.outputs.len() + all.other_outputs.len(),
            Interface::CapturedVaryings => all.captured.len(),
            Interface::CaptureBuffers => all.capture.buffers.len(),
            Interface::BufferVariables => all.buffer_variables.len(),
            Interface::StorageBlocks => all.storage_blocks.len(),
            Interface::Subroutines(stage) => {
                all.subroutines[stage].functions.iter().map(|own| own.index as usize + 1).max().unwrap_or(0)
            }
            Interface::SubroutineUniforms(stage) => all.subroutines[stage].uniforms.len(),
        }
    }

    pub(super) fn check_index(&self, interface: Interface, index: u32) -> Result<usize> {
        let count = self.count(interface);
        Some(index as usize)
            .filter(|&index| index < count)
            .ok_or_else(|| invalid_value!("index {index} is not below the {count} active resources"))
    }

    /// `index` is below the count.
    pub(super) fn entry(&self, interface: Interface, index: usize) -> Entry<'_> {
        let all = &self.reflection;
        let block =
            |block, bindings: &[AtomicU8]| Entry::Block { block, binding: bindings[index].load(Relaxed) };
        match interface {
            Interface::Uniforms => Entry::Uniform(&all.uniforms[index]),
            Interface::UniformBlocks => block(&all.blocks[index], &self.bindings.uniform),
            Interface::CounterBuffers => Entry::CounterBuffer(&all.counter_buffers[index]),
            Interface::Inputs => Entry::Input(joined(&all.attributes, &all.other_inputs, index)),
            Interface::Outputs => Entry::Output(joined(&all.outputs, &all.other_outputs, index)),
            Interface::CapturedVaryings => Entry::CapturedVarying(&all.captured[index]),
            Interface::CaptureBuffers => Entry::CaptureBuffer(&all.capture.buffers[index]),
            Interface::BufferVariables => Entry::BufferVariable(&all.buffer_variables[index]),
            Interface::StorageBlocks => block(&all.storage_blocks[index], &self.bindings.storage),
            Interface::Subroutines(stage) => {
                let function =
                    all.subroutines[stage].functions.iter().find(|own| own.index as usize == index);
                Entry::Subroutine(function.map_or("", |function| &function.name))
            }
            Interface::SubroutineUniforms(stage) => {
                Entry::SubroutineUniform(&all.subroutines[stage].uniforms[index])
            }
        }
    }

    fn entries(&self, interface: Interface) -> impl Iterator<Item = Entry<'_>> {
        (0..self.count(interface)).map(move |index| self.entry(interface, index))
    }

    pub(super) fn index_of(&self, interface: Interface, name: &str) -> Option<u32> {
        self.entries(interface).position(|entry| entry.is_named(name)).map(|index| index as u32)
    }

    /// The entry of which `name` means an element, and that element.
    pub(super) fn element_named(&self, interface: Interface, name: &str) -> Option<(Entry<'_>, u32)> {
        self.entries(interface).find_map(|entry| Some((entry, entry.element_named(name)?)))
    }

    /// The room that the longest name needs with its terminator, or 0 if there is no resource.
    pub(super) fn longest_name(&self, interface: Interface) -> usize {
        self.entries(interface).map(|entry| entry.name().len() + 1).max().unwrap_or(0)
    }
}
