//! Merges the modules of one stage, and makes its shader once the variables have homes.

use std::ops::Range;
use std::sync::Arc;

use rustc_hash::FxHashMap;
use vertigl_caps::limits;
use vertigl_ir::Builder;
use vertigl_ir::shader::{Environment, Interface, Output, Sampling, Shader, Stage, SystemValue};

use super::declarations::{absorb, identity, is_per_vertex, is_resource, label, same_shape, size_arrays};
use super::ports::Ports;
use super::reach::Stores;
use super::{Boundary, Result, StageBuffer, StageProgram, stage_name};
use crate::hir::{BuiltIn, Function, Global, Module, Storage};
use crate::lower::{Handle, Home, LinkedGlobal, LinkedModule, StageCode};
use crate::{Version, budget};

/// A global of the stage, with all its declarations reconciled.
pub struct Variable {
    pub global: Global,
    pub active: bool,
    pub home: Home,
}

impl Variable {
    /// Whether the program, not the language, declares it with this storage.
    pub fn is_user(&self, storage: Storage) -> bool {
        self.global.storage == storage && self.global.built_in.is_none()
    }

    pub fn is_written(&self) -> bool {
        self.active && self.global.usage.written
    }
}

/// A stage in the course of linking.
pub struct Unit {
    pub stage: Stage,
    /// The highest among its modules.
    pub version: Version,
    pub modules: Vec<LinkedModule>,
    pub variables: Vec<Variable>,
    /// Its `outputs` and `colors` are filled in last, from the variables' homes.
    pub interface: Interface,
    /// How many words of its own varyings it passes on.
    pub generic_outputs: usize,
    /// And how many of those that are `patch`.
    pub patch_outputs: usize,
    pub stores: Stores,
    pub uniform_words: Vec<u32>,
    pub sampler_units: Vec<u32>,
    pub blocks: Vec<usize>,
    pub image_units: Vec<u32>,
    pub handles: Vec<Handle>,
    pub buffers: Vec<StageBuffer>,
    pub main: (usize, usize),
}

impl Unit {
    /// `modules` is not empty. Uniforms are left unsized, since other stages have a say.
    pub fn merge(stage: Stage, modules: Vec<Arc<Module>>) -> Result<Self> {
        let definitions = Definitions::collect(&modules)?;
        let Some(&main) = definitions.by_name.get("main").and_then(|found| found.first()) else {
            fail!("the {} shader has no `main`", stage_name(stage));
        };
        let mut unit = Self {
            stage,
            version: modules.iter().map(|m| m.version).max_by_key(|v| v.number).unwrap_or(modules[0].version),
            modules: Vec::new(),
            variables: Vec::new(),
            interface: Interface::default(),
            generic_outputs: 0,
            uniform_words: Vec::new(),
            sampler_units: Vec::new(),
            blocks: Vec::new(),
            patch_outputs: 0,
            stores: Stores::default(),
            image_units: Vec::new(),
            handles: Vec::new(),
            buffers: Vec::new(),
            main,
        };
        let mut indices = FxHashMap::default();
        for module in &modules {
            let mut globals = Vec::with_capacity(module.globals.len());
            for global in &module.globals {
                let index = *indices.entry(identity(global)).or_insert(unit.variables.len());
                match unit.variables.get_mut(index) {
                    Some(variable) => absorb(&mut variable.global, global)?,
                    None => unit.variables.push(Variable {
                        global: global.clone(),
                        active: false,
                        home: Home::Private,
                    }),
                }
                globals.push(index);
            }
            let functions = module.functions.iter().map(|f| definitions.resolve(f)).collect::<Result<_>>()?;
            unit.modules.push(LinkedModule { module: module.clone(), globals, functions });
        }
        unit.apply_layout()?;
        for variable in unit.variables.iter_mut().filter(|v| !is_resource(&v.global)) {
            size_arrays(&mut variable.global)?;
        }
        unit.mark_reachable();
        if unit.interface.geometry.is_some_and(|geometry| geometry.streams >> limits::MAX_VERTEX_STREAMS != 0)
        {
            fail!("a vertex stream must be from 0 to {}", limits::MAX_VERTEX_STREAMS - 1);
        }
        if let Some(geometry) = unit.interface.geometry.filter(|geometry| geometry.streams > 1)
            && geometry.output_vertices != 1
        {
            fail!("a geometry shader that uses several streams must emit points");
        }
        // Programs count on finding a uniform that they gave an initializer.
        for Variable { global, active, .. } in &mut unit.variables {
            *active |= global.storage == Storage::Uniform && global.initialized;
        }
        unit.check_interface_size()?;
        Ok(unit)
    }

    /// Linking works on each word of the inputs and outputs, so their size is bounded first.
    fn check_interface_size(&self) -> Result<()> {
        let mut words = 0;
        for Variable { global, .. } in self.variables.iter().filter(|variable| variable.active) {
            words += if matches!(global.storage, Storage::In | Storage::Out) { global.ty.words() } else { 0 };
            if words > budget::MODULE_WORDS {
                let (name, limit) = (label(global), budget::MODULE_WORDS);
                fail!("with `{name}`, the shader's inputs and outputs have over {limit} components");
            }
        }
        Ok(())
    }

    pub fn is_all_invariant(&self) -> bool {
        self.modules.iter().any(|linked| linked.module.all_invariant)
    }

    pub fn built_in(&self, built_in: BuiltIn) -> Option<&Variable> {
        self.variables.iter().find(|variable| variable.global.built_in == Some(built_in))
    }

    /// Which of `buffers` hold counters.
    pub fn counter_buffers(&self) -> Range<usize> {
        self.buffers.partition_point(|buffer| matches!(buffer, StageBuffer::Block(_)))..self.buffers.len()
    }

    /// The stage's code, with the homes that its variables have so far.
    pub fn shader(&self) -> Result<LinkedShader> {
        let mut interface = self.interface.clone();
        interface.uniform_words = self.uniform_words.len();
        interface.projects_clip_planes = !self.version.reaches(130, 300);
        interface.uniform_blocks = self.blocks.len();
        for variable in &self.variables {
            if let Home::PatchOutput(words) = &variable.home {
                interface.outputs.extend(words.iter().flatten());
            }
            let Home::Output(words) = &variable.home else { continue };
            for output in words.iter().flatten() {
                match *output {
                    Output::Varying(varying) => interface.outputs.push(varying),
                    Output::Color { location, .. } => interface.fragment.colors |= 1 << location,
                    Output::Depth => interface.effects.writes_depth = true,
                    Output::SampleMask => interface.fragment.writes_sample_mask = true,
                }
            }
        }
        let mut accesses = interface.buffers.iter().chain(interface.images.iter().map(|image| &image.access));
        interface.effects.writes_memory = accesses.any(|access| access.writes);
        let is_of_sample =
            |value: &SystemValue| matches!(value, SystemValue::SampleId | SystemValue::SamplePosition(_));
        interface.fragment.per_sample |= interface.system_values.iter().any(is_of_sample)
            || self.stage == Stage::Fragment
                && interface.inputs.iter().any(|input| input.sampling == Sampling::Sample);
        interface.outputs.sort_unstable();
        interface.inputs.sort_unstable_by_key(|input| input.varying);
        let globals = self
            .variables
            .iter()
            .map(|v| LinkedGlobal {
                ty: v.global.ty.clone(),
                home: v.home.clone(),
                active: v.active,
                per_vertex: is_per_vertex(&v.global, self.stage),
            })
            .collect();
        let code = StageCode {
            modules: self.modules.clone(),
            globals,
            main: self.main,
            handles: self.handles.clone(),
            counter_buffers: self.counter_buffers(),
        };
        interface.effects.loops |= code.verify()?;
        Ok(LinkedShader { interface, code })
    }

    pub fn finish(self, ports: [Ports; 2]) -> Result<StageProgram> {
        let shader = Arc::new(self.shader()?);
        Ok(StageProgram {
            boundary: Arc::new(Boundary::new(self.stage, self.version, ports, shader.clone())),
            shader,
            uniform_words: self.uniform_words,
            sampler_units: self.sampler_units,
            blocks: self.blocks,
            image_units: self.image_units,
            buffers: self.buffers,
        })
    }
}

/// The functions that a stage's modules define.
struct Definitions<'a> {
    modules: &'a [Arc<Module>],
    by_name: FxHashMap<&'a str, Vec<(usize, usize)>>,
}

impl<'a> Definitions<'a> {
    fn collect(modules: &'a [Arc<Module>]) -> Result<Self> {
        let mut definitions = Self { modules, by_name: FxHashMap::default() };
        for (module_index, module) in modules.iter().enumerate() {
            for (index, function) in module.functions.iter().enumerate().filter(|(_, f)| f.body.is_some()) {
                if definitions.find(function).is_some() {
                    fail!("function `{}` is defined in more than one shader", function.name);
                }
                definitions.by_name.entry(&function.name).or_default().push((module_index, index));
            }
        }
        Ok(definitions)
    }

    fn function(&self, (module, function): (usize, usize)) -> &Function {
        &self.modules[module].functions[function]
    }

    fn find(&self, wanted: &Function) -> Option<(usize, usize)> {
        self.by_name.get(wanted.name.as_str())?.iter().copied().find(|&place| {
            let parameters = &self.function(place).parameters;
            parameters.len() == wanted.parameters.len()
                && parameters.iter().zip(&wanted.parameters).all(|(a, b)| same_shape(&a.ty, &b.ty, true))
        })
    }

    fn resolve(&self, declared: &Function) -> Result<Option<(usize, usize)>> {
        let Some(place) = self.find(declared) else { return Ok(None) };
        let defined = self.function(place);
        if !same_shape(&defined.result, &declared.result, true)
            || defined.parameters.iter().zip(&declared.parameters).any(|(a, b)| a.direction != b.direction)
        {
            fail!(
                "function `{}` is defined with another result type or other parameter qualifiers",
                declared.name
            );
        }
        Ok(Some(place))
    }
}

#[derive(Clone)]
pub struct LinkedShader {
    pub interface: Interface,
    pub code: StageCode,
}

impl Shader for LinkedShader {
    fn interface(&self) -> &Interface {
        &self.interface
    }

    fn emit<'b>(&self, b: &'b Builder, environment: &mut dyn Environment<'b>) {
        self.code.emit(b, environment);
    }
}
