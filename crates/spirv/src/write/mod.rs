//! Spells an entry point as GLSL.
//!
//! Functions are written first, starting from the entry point's, and note what they use. The declarations
//! then follow from those notes.

mod body;
mod built_ins;
mod interface;
mod layout;
mod literal;
mod pointer;
mod stage;
mod variables;

use std::collections::BTreeMap;

use body::Instance;
use built_ins::BuiltIns;
use pointer::Pointer;
use rustc_hash::{FxHashMap, FxHashSet};
use vertigl_glsl::lower::BlockLayout;

use crate::Result;
use crate::budget::{self, Budget};
use crate::read::{Id, Module};

const PREAMBLE: &str = "#version 460 core\n#extension GL_ARB_shader_viewport_layer_array : enable\n";

pub struct Translation {
    pub text: String,
    /// The layout and the size of each uniform or storage block, by its name.
    pub layouts: FxHashMap<String, (BlockLayout, u32)>,
}

/// What the functions of a shader have in common.
struct Shader<'m> {
    module: &'m Module<'m>,
    budget: Budget,
    /// The variables to declare.
    globals: BTreeMap<Id, Pointer>,
    global_names: FxHashSet<String>,
    /// The interface variables that start where an earlier one does.
    aliases: FxHashSet<Id>,
    /// The entry point has the mode `Xfb`.
    captures: bool,
    /// For each sampler variable that is sampled, whether that is with a comparison.
    compares: FxHashMap<Id, bool>,
    built_ins: BuiltIns,
    /// The declaration of each composite constant that is used.
    constants: BTreeMap<Id, String>,
    /// The functions to write, of which the first is `main`.
    instances: Vec<Instance>,
    /// The index of each, by its function and the pointers that it is made for.
    instance_indices: FxHashMap<String, usize>,
    layouts: FxHashMap<String, (BlockLayout, u32)>,
}

pub fn translate<'m>(module: &'m Module<'m>) -> Result<Translation> {
    let mut shader = Shader {
        module,
        budget: Budget::new(budget::WORK, "the shader is"),
        globals: BTreeMap::new(),
        global_names: FxHashSet::default(),
        aliases: FxHashSet::default(),
        captures: module.has_mode(spirv::ExecutionMode::Xfb),
        compares: FxHashMap::default(),
        built_ins: BuiltIns::default(),
        constants: BTreeMap::new(),
        instances: vec![Instance { function: module.entry_point.function, bound: Vec::new() }],
        instance_indices: FxHashMap::default(),
        layouts: FxHashMap::default(),
    };
    shader.name_interface()?;

    let (mut prototypes, mut functions, mut written) = (String::new(), String::new(), 0);
    while written < shader.instances.len() {
        let (signature, body) = body::write(&mut shader, written)?;
        prototypes += &format!("{signature};\n");
        functions += &format!("{signature} {{\n{body}}}\n");
        written += 1;
    }

    let variables = shader.declare_variables()?;
    let mut text = [PREAMBLE, &stage::layouts(module)?, &shader.declare_built_ins()].concat();
    let mut declared = FxHashSet::default();
    for structure in module.structures.iter().filter(|structure| declared.insert(&structure.name)) {
        let members = structure.member_declarations();
        shader.budget.spend(members.len())?;
        text += &format!("struct {} {{ {members}}};\n", structure.name);
    }
    text.extend(shader.constants.into_values().chain([variables, prototypes, functions]));
    Ok(Translation { text, layouts: shader.layouts })
}

/// `layout(...) `, or nothing if the list is empty.
fn layout_qualifier(items: impl IntoIterator<Item = Option<String>>) -> String {
    let items = Vec::from_iter(items.into_iter().flatten());
    if items.is_empty() { String::new() } else { format!("layout({}) ", items.join(", ")) }
}

/// An item of that list, if it has a value.
fn setting(name: &str, value: Option<u32>) -> Option<String> {
    value.map(|value| format!("{name} = {value}"))
}
