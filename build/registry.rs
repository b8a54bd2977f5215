//! The commands of the Khronos XML, with their signatures in Rust's spelling.

use std::collections::BTreeMap;
use std::path::Path;

use roxmltree::Node;

use crate::Result;

pub struct Function {
    pub name: String,
    /// Each one's name and type.
    pub parameters: Vec<(String, String)>,
    /// Empty if there is none.
    pub result: String,
}

impl Function {
    /// Reads `name(a: A, b: B) -> R`, up to a brace or the end.
    pub fn parse(text: &str) -> Option<Self> {
        let (name, rest) = text.split_once('(')?;
        let (parameters, rest) = rest.split_once(')')?;
        let parameters = parameters.split(',').filter_map(|parameter| parameter.split_once(':'));
        Some(Self {
            name: name.to_owned(),
            parameters: parameters.map(|(name, kind)| (name.trim().into(), kind.trim().into())).collect(),
            result: rest.split('{').next()?.trim().trim_start_matches("->").trim().to_owned(),
        })
    }

    /// What follows the name in a declaration, with each type passed through `spell`.
    pub fn signature(&self, spell: impl Fn(&str) -> String) -> String {
        let parameters: Vec<_> =
            self.parameters.iter().map(|(name, kind)| format!("{name}: {}", spell(kind))).collect();
        let result =
            if self.result.is_empty() { String::new() } else { format!(" -> {}", spell(&self.result)) };
        format!("({}){result}", parameters.join(", "))
    }

    fn machine_types(&self) -> Vec<String> {
        self.parameters
            .iter()
            .map(|(_, kind)| kind)
            .chain([&self.result])
            .map(|kind| machine_type(kind))
            .collect()
    }
}

pub struct Registry {
    pub functions: BTreeMap<String, Function>,
    /// From an extension's name for a command to the name that it was promoted to.
    pub aliases: BTreeMap<String, String>,
}

impl Registry {
    /// Parsing the XML unoptimized is slow, and this script runs after every edit of an entry
    /// point, so a digest is kept in `cache`.
    pub fn load(cache: &Path) -> Result<Self> {
        let inputs = khronos_api::GL_XML.len() + include_str!("registry.rs").len();
        let path = cache.join(format!("commands-{inputs}.txt"));
        if !path.exists() {
            std::fs::write(&path, digest()?)?;
        }
        let mut registry = Self { functions: BTreeMap::new(), aliases: BTreeMap::new() };
        for line in std::fs::read_to_string(path)?.lines() {
            let (declaration, alias) = line.split_once('=').ok_or("the digest is damaged")?;
            let function = Function::parse(declaration).ok_or("the digest is damaged")?;
            if !alias.is_empty() {
                registry.aliases.insert(function.name.clone(), alias.to_owned());
            }
            registry.functions.insert(function.name.clone(), function);
        }
        // OpenGL ES 1's extensions are not marked as aliases, though each of their commands is one.
        for (name, function) in &registry.functions {
            let plain = name.strip_suffix("OES").and_then(|plain| registry.functions.get(plain));
            if let Some(plain) = plain.filter(|plain| plain.machine_types() == function.machine_types()) {
                registry.aliases.entry(name.clone()).or_insert_with(|| plain.name.clone());
            }
        }
        Ok(registry)
    }

    /// Whether a function that we wrote has the signature that programs call it with.
    pub fn check(&self, function: &Function) -> std::result::Result<(), String> {
        let name = &function.name;
        let expected = self.functions.get(name).ok_or_else(|| format!("{name} is not in gl.xml"))?;
        if function.machine_types() == expected.machine_types() {
            return Ok(());
        }
        Err(format!("gl.xml declares {name}{}", expected.signature(str::to_owned)))
    }
}

/// A line for each command: its declaration, `=`, and the name that it is an alias of.
fn digest() -> Result<String> {
    let document = roxmltree::Document::parse(std::str::from_utf8(khronos_api::GL_XML)?)?;
    let commands = child(document.root_element(), "commands").ok_or("gl.xml has no commands")?;
    let mut text = String::new();
    for command in commands.children().filter(Node::is_element) {
        let (name, result) = declaration(child(command, "proto").ok_or("a command has no prototype")?);
        let parameters =
            command.children().filter(|node| node.has_tag_name("param")).map(declaration).collect();
        let function =
            Function { name, parameters, result: if result == "GLvoid" { String::new() } else { result } };
        let alias = child(command, "alias").and_then(|alias| alias.attribute("name")).unwrap_or_default();
        text += &format!("{}{}={alias}\n", function.name, function.signature(str::to_owned));
    }
    Ok(text)
}

fn child<'a, 'input>(node: Node<'a, 'input>, tag: &str) -> Option<Node<'a, 'input>> {
    node.children().find(|child| child.has_tag_name(tag))
}

/// The name and Rust type of a C declaration such as `const GLchar *const*string`.
fn declaration(node: Node<'_, '_>) -> (String, String) {
    let name = child(node, "name").and_then(|name| name.text()).unwrap_or_default();
    let c_type: String = node
        .children()
        .take_while(|part| !part.has_tag_name("name"))
        .filter_map(|part| part.text())
        .collect();
    let levels: Vec<_> = c_type.split('*').collect();
    let mut rust_type = match levels[0].split_whitespace().last().unwrap_or_default() {
        "void" => "GLvoid",
        "GLcharARB" => "GLchar",
        "GLintptrARB" => "GLintptr",
        "GLsizeiptrARB" => "GLsizeiptr",
        "GLint64EXT" => "GLint64",
        "GLuint64EXT" => "GLuint64",
        "GLDEBUGPROCARB" | "GLDEBUGPROCKHR" => "GLDEBUGPROC",
        other => other,
    }
    .to_owned();
    for pointee in &levels[..levels.len() - 1] {
        rust_type = format!("*{} {rust_type}", if pointee.contains("const") { "const" } else { "mut" });
    }
    let name = match name {
        "type" => "kind",
        "ref" => "reference",
        "in" => "input",
        "box" => "area",
        other => other,
    };
    (name.to_owned(), rust_type)
}

/// A type with its typedefs resolved.
fn machine_type(rust_type: &str) -> String {
    let words = rust_type.split_whitespace().map(|word| match word.rsplit("::").next().unwrap_or(word) {
        "GLenum" | "GLuint" | "GLbitfield" | "GLhandleARB" => "u32",
        "GLint" | "GLsizei" | "GLfixed" | "GLclampx" => "i32",
        "GLboolean" | "GLubyte" => "u8",
        "GLfloat" | "GLclampf" => "f32",
        "GLdouble" | "GLclampd" => "f64",
        "GLintptr" | "GLsizeiptr" => "isize",
        "GLvoid" => "c_void",
        "GLchar" => "c_char",
        other => other,
    });
    words.collect::<Vec<_>>().join(" ")
}

/// A type spelled so that it needs no import.
pub fn qualified(rust_type: &str) -> String {
    rust_type.replacen("GL", "vertigl_gl::GL", 1)
}
