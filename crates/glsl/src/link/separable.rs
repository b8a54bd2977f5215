//! Joins stages that were linked in different programs (OpenGL 4.6, section 7.4.1).

use std::sync::Arc;

use vertigl_ir::shader::{Input, Shader, Stage, Varying};

use super::declarations::same_precision;
use super::ports::{Port, Ports};
use super::unit::LinkedShader;
use super::varyings::check_match;
use super::{Result, stage_name};
use crate::Version;
use crate::lower::Home;

/// A linked stage, with the varyings that it declares.
pub struct Boundary {
    stage: Stage,
    version: Version,
    inputs: Ports,
    outputs: Ports,
    shader: Arc<LinkedShader>,
}

impl Boundary {
    pub(super) fn new(
        stage: Stage,
        version: Version,
        [inputs, outputs]: [Ports; 2],
        shader: Arc<LinkedShader>,
    ) -> Self {
        Self { stage, version, inputs, outputs, shader }
    }

    /// This stage's shader, reading the outputs of `producer`. An input that matches none reads 0.
    pub fn fed_by(&self, producer: &Self) -> Arc<dyn Shader> {
        let mut shader = LinkedShader::clone(&self.shader);
        let is_own = |varying: Varying| varying >= Varying::GENERIC;
        let (own, mut inputs): (Vec<Input>, _) =
            shader.interface.inputs.iter().partition(|input| is_own(input.varying));
        let by_position = self.pairs_by_position(producer);
        for (position, input) in self.inputs.list.iter().enumerate() {
            let Home::Input(varyings) = &mut shader.code.globals[input.variable].home else { continue };
            for (word, (varying, source)) in
                varyings.iter_mut().zip(producer.outputs.sources(input)).enumerate()
            {
                let source =
                    if by_position { Some((&producer.outputs.list[position], word)) } else { source };
                let Some(read) = own.iter().find(|read| Some(read.varying) == *varying) else { continue };
                *varying = source
                    .and_then(|(port, word)| producer.shader.code.globals[port.variable].home.output(word));
                inputs.extend(varying.map(|varying| Input { varying, ..*read }));
            }
        }
        inputs.sort_unstable_by_key(|input| input.varying);
        inputs.dedup_by_key(|input| input.varying);
        shader.interface.inputs = inputs;
        Arc::new(shader)
    }

    /// Inputs that match no output are undefined, but other drivers number both sides as they are declared,
    /// and programs that name them differently rely on it.
    fn pairs_by_position(&self, producer: &Self) -> bool {
        let (inputs, outputs) = (&self.inputs.list, &producer.outputs.list);
        let is_stray = |input: &Port| input.slots.is_empty() && producer.outputs.counterpart(input).is_none();
        inputs.len() <= outputs.len()
            && inputs.iter().zip(outputs).all(|(input, output)| is_stray(input) && input.ty == output.ty)
    }

    /// OpenGL ES 3.2, section 7.4.1: each input matches an output in every respect, and no output is left over.
    pub fn check_exact_match(&self, producer: &Self) -> Result<()> {
        let (from, to) = (stage_name(producer.stage), stage_name(self.stage));
        let mut unmatched: Vec<_> = producer.outputs.list.iter().collect();
        for input in &self.inputs.list {
            let name = input.name();
            let output = producer.outputs.counterpart(input);
            let Some(output) = output.filter(|output| output.slots.is_empty() == input.slots.is_empty())
            else {
                fail!("the {from} shader has no output for `{name}` of the {to} shader");
            };
            check_match(output, input, self.version, true)
                .map_err(|reason| format!("{from} shader output and {to} shader input `{name}` {reason}"))?;
            if !same_precision(&output.global, &input.global) {
                fail!("{from} shader output and {to} shader input `{name}` differ in their precision");
            }
            unmatched.retain(|other| other.variable != output.variable);
        }
        match unmatched.first() {
            Some(output) => {
                fail!("the {to} shader has no input for `{}` of the {from} shader", output.name())
            }
            None => Ok(()),
        }
    }
}
