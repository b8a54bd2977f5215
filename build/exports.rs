//! Generates an alias or a stub for every `gl*` name that is not implemented under that name.
//!
//! Programs linked with immediate binding stop at start-up if one symbol is missing, so we export
//! all that the system's libGL does.

use std::collections::{BTreeMap, BTreeSet};

use crate::registry::{Registry, qualified};

/// What libglvnd exports beyond the XML of `khronos_api`.
const NEWER_NAMES: &str = include_str!("newer_names.txt");

pub struct Exports<'a> {
    pub code: String,
    pub stubs: Vec<&'a str>,
}

pub fn generate<'a>(registry: &'a Registry, implemented: &BTreeSet<String>) -> Exports<'a> {
    let promoted = |name: &'a str| registry.aliases.get(name).map_or(name, String::as_str);
    // The shortest name of a command is its core name, which is the one to prefer.
    let mut implementations = BTreeMap::new();
    for name in registry.functions.keys().filter(|name| implemented.contains(*name)) {
        implementations.entry(promoted(name)).or_insert(name);
    }

    let (mut code, mut stubs, mut targets) = (String::new(), Vec::new(), BTreeMap::new());
    let names = registry.functions.keys().map(String::as_str).chain(NEWER_NAMES.split_whitespace());
    for name in names.filter(|&name| !implemented.contains(name)) {
        code += "#[unsafe(no_mangle)] ";
        if let Some(&target) = implementations.get(promoted(name)) {
            let function = &registry.functions[target];
            let signature = function.signature(qualified);
            let arguments: Vec<_> = function.parameters.iter().map(|(name, _)| name.as_str()).collect();
            let call = format!("{target}({})", arguments.join(", "));
            code += &format!("extern \"C\" fn {name}{signature} {{ {call} }}\n");
            targets.insert(target, signature);
        } else {
            code += &format!("extern \"C\" fn {name}() -> usize {{ unimplemented({name:?}) }}\n");
            stubs.push(name);
        }
    }
    // Aliases reach their targets by symbol, so the modules of `src/api` can stay private. Only C
    // can call an alias, and it takes on the target's contract.
    code += "unsafe extern \"C\" {\n";
    for (target, signature) in targets {
        code += &format!("    safe fn {target}{signature};\n");
    }
    code += "}\n";
    Exports { code, stubs }
}
