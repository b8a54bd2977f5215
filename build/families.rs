//! Expands `families!` declarations into plain functions, which cbindgen can read.
//!
//! ```text
//! /// Sets the current colour from $n components.
//! "glColor{n:3,4}{b,ub,f}{,v}" => color($name, $values);
//! ```
//!
//! Braces list alternatives, and every combination that gl.xml knows becomes a function with the
//! signature and parameter names given there (`type` is called `kind`). In the comment and the body:
//!
//! - `$n` is the alternative chosen in `{n:..}`, and likewise for any other label;
//! - `$name` is the function's name as a string;
//! - `$values` is an array of the last `$n` parameters, or of `$n` elements read through the last
//!   parameter if that is a pointer (the call does nothing if it is null);
//! - `$1`, `$2` and so on are the parameters by position.
//!
//! The body ends at a semicolon at the end of a line, and may call unsafe functions.

use std::collections::BTreeSet;

use crate::registry::{Function, Registry, qualified};

/// Each label of a pattern, with the alternative chosen for it.
type Choices<'a> = Vec<(&'a str, &'a str)>;

pub fn expand(text: &str, registry: &Registry, implemented: &mut BTreeSet<String>) -> Result<String, String> {
    let mut code = String::new();
    let (mut comment, mut declaration) = (String::new(), String::new());
    for line in text.lines().map(str::trim) {
        if line.starts_with("///") {
            comment += &format!("{line}\n");
        } else if !line.starts_with("//") {
            declaration += &format!("{line} ");
        }
        let Some(whole) = declaration.trim().strip_suffix(';') else { continue };
        let (pattern, body) = whole.split_once("=>").ok_or_else(|| format!("no `=>` in `{whole}`"))?;
        let before = code.len();
        for (name, choices) in combinations(pattern.trim().trim_matches('"')) {
            let Some(function) = registry.functions.get(&name) else { continue };
            code += &member(function, &choices, &comment, body.trim())?;
            implemented.insert(name);
        }
        if code.len() == before {
            return Err(format!("{pattern} matches nothing in gl.xml"));
        }
        (comment, declaration) = Default::default();
    }
    if declaration.trim().is_empty() { Ok(code) } else { Err(format!("no `;` after `{declaration}`")) }
}

fn combinations(pattern: &str) -> Vec<(String, Choices<'_>)> {
    let braces = pattern.split_once('{').and_then(|(head, rest)| Some((head, rest.split_once('}')?)));
    let Some((head, (group, tail))) = braces else { return vec![(pattern.to_owned(), Vec::new())] };
    let (label, alternatives) =
        group.split_once(':').map_or((None, group), |(label, rest)| (Some(label), rest));
    let mut all = Vec::new();
    for alternative in alternatives.split(',').map(str::trim) {
        for (ending, mut choices) in combinations(tail) {
            choices.extend(label.map(|label| (label, alternative)));
            all.push((format!("{head}{alternative}{ending}"), choices));
        }
    }
    all
}

fn member(function: &Function, choices: &Choices<'_>, comment: &str, body: &str) -> Result<String, String> {
    let name = &function.name;
    let mut words = vec![("name".to_owned(), format!("{name:?}"))];
    words.extend(choices.iter().map(|&(label, choice)| (label.to_owned(), choice.to_owned())));
    words.extend(
        function.parameters.iter().zip(1..).map(|((name, _), place)| (format!("{place}"), name.clone())),
    );
    if body.contains("$values") {
        let array =
            values(function, choices).ok_or_else(|| format!("$values in {name} needs an {{n:..}}"))?;
        words.push(("values".to_owned(), array));
    }
    // The longest first, so that `$n` leaves `$name` alone.
    words.sort_by_key(|(word, _)| std::cmp::Reverse(word.len()));
    let fill = |text: &str| {
        words.iter().fold(text.to_owned(), |text, (word, meaning)| text.replace(&format!("${word}"), meaning))
    };
    Ok(format!(
        "{}#[unsafe(no_mangle)]\n#[allow(unused_unsafe, clippy::undocumented_unsafe_blocks, clippy::redundant_field_names)]\n\
         pub unsafe extern \"C\" fn {name}{} {{\n    unsafe {{ {} }}\n}}\n\n",
        fill(comment),
        function.signature(qualified),
        fill(body),
    ))
}

fn values(function: &Function, choices: &Choices<'_>) -> Option<String> {
    let count: usize = choices.iter().find(|(label, _)| *label == "n")?.1.parse().ok()?;
    let (last, last_type) = function.parameters.last()?;
    if last_type.starts_with('*') {
        let read = format!("crate::api::pointers::array::<_, {count}>({last})");
        return Some(format!("match {read} {{ Some(values) => values, None => return }}"));
    }
    let components = &function.parameters[function.parameters.len().checked_sub(count)?..];
    Some(format!("[{}]", components.iter().map(|(name, _)| name.as_str()).collect::<Vec<_>>().join(", ")))
}
