//! Finds what each file of a crate names elsewhere in that crate.
//!
//! It reads tokens and not syntax, so that paths inside macros count too. A path that leaves its own
//! module must start with `crate` or `super`, or with a name that such a path brought in. A name that a
//! module only re-exports is followed to the module that it comes from.

use proc_macro2::{Delimiter, TokenStream, TokenTree};

/// From the crate's root.
type ItemPath = Vec<String>;

#[derive(Default)]
pub struct Crate {
    /// Each file's module, and the paths that it names.
    files: Vec<(ItemPath, Vec<ItemPath>)>,
    /// A name that `use` gives, and what it stands for. The last word of both is `*` for a glob.
    aliases: Vec<(ItemPath, ItemPath)>,
    /// Every item that has a name, which tells the glob that it came through.
    items: Vec<ItemPath>,
    /// Each inherent `impl`: its file's module, its type, and the functions in it.
    impls: Vec<(ItemPath, String, Vec<String>)>,
    /// Each name that a module calls after `.` or `::`.
    calls: Vec<(ItemPath, String)>,
}

fn is(token: Option<&TokenTree>, text: &str) -> bool {
    token.is_some_and(|token| !matches!(token, TokenTree::Group(_)) && token.to_string() == text)
}

fn joined(parent: &[String], name: impl ToString) -> ItemPath {
    parent.iter().cloned().chain([name.to_string()]).collect()
}

/// The paths that start at the first token, each with the name that it would get. A group gives several.
fn paths(tokens: &[TokenTree], mut path: ItemPath) -> Vec<(ItemPath, String)> {
    match tokens.first() {
        Some(TokenTree::Group(group)) if group.delimiter() == Delimiter::Brace => {
            let inner = Vec::from_iter(group.stream());
            let branches = inner.split(|token| is(Some(token), ",")).filter(|branch| !branch.is_empty());
            return branches.flat_map(|branch| paths(branch, path.clone())).collect();
        }
        first if is(first, "crate") => path.clear(),
        first if is(first, "super") => drop(path.pop()),
        first if is(first, "self") => {}
        Some(word) if matches!(word, TokenTree::Ident(_)) || is(Some(word), "*") => {
            path.push(word.to_string())
        }
        _ => return vec![(path, String::new())],
    }
    if is(tokens.get(1), ":") && is(tokens.get(2), ":") {
        return paths(&tokens[3..], path);
    }
    let renamed = tokens.get(2).filter(|_| is(tokens.get(1), "as")).map(ToString::to_string);
    let name = renamed.or(path.last().cloned()).unwrap_or_default();
    vec![(path, name)]
}

/// The type and the functions of what follows `impl`, unless that implements a trait.
fn inherent_impl(tokens: &[TokenTree]) -> Option<(String, Vec<String>)> {
    let (mut depth, mut owner) = (0, None);
    for token in tokens {
        match token {
            TokenTree::Group(body) if body.delimiter() == Delimiter::Brace => {
                let body = Vec::from_iter(body.stream());
                let names =
                    body.windows(2).filter(|pair| is(pair.first(), "fn")).map(|pair| pair[1].to_string());
                return Some((owner?, names.collect()));
            }
            _ if is(Some(token), "for") => return None,
            TokenTree::Ident(word) if depth == 0 => owner = Some(word.to_string()),
            _ => depth += i32::from(is(Some(token), "<")) - i32::from(is(Some(token), ">")),
        }
    }
    None
}

impl Crate {
    /// Takes the path of each file from `src/`, and its text.
    pub fn new(files: impl IntoIterator<Item = (String, String)>) -> Self {
        let mut code = Self::default();
        for (file, text) in files {
            let words =
                file.trim_end_matches(".rs").split('/').filter(|&word| word != "lib" && word != "mod");
            let (module, mut named) = (Vec::from_iter(words.map(String::from)), Vec::new());
            code.scan(text.parse().unwrap(), &module, &mut named);
            code.files.push((module, named));
        }
        code
    }

    fn scan(&mut self, stream: TokenStream, module: &[String], named: &mut Vec<ItemPath>) {
        let tokens = Vec::from_iter(stream);
        for (at, token) in tokens.iter().enumerate() {
            let back = |steps: usize| at.checked_sub(steps).map(|before| &tokens[before]);
            let continues_path = is(back(1), ":") && is(back(2), ":");
            let TokenTree::Group(group) = token else {
                let starts_path = ["crate", "super"].iter().any(|word| is(Some(token), word));
                if starts_path && !continues_path && is(tokens.get(at + 1), ":") {
                    named.extend(paths(&tokens[at..], module.into()).into_iter().map(|(path, _)| path));
                }
                let is_called = matches!(tokens.get(at + 1), Some(TokenTree::Group(_)));
                if is_called && (continues_path || is(back(1), ".")) {
                    self.calls.push((module.into(), token.to_string()));
                }
                if is(Some(token), "impl")
                    && let Some((owner, methods)) = inherent_impl(&tokens[at + 1..])
                {
                    self.impls.push((module.into(), owner, methods));
                }
                if is(back(1), "use") {
                    let uses = paths(&tokens[at..], module.into()).into_iter();
                    self.aliases.extend(uses.map(|(path, name)| (joined(module, name), path)));
                } else if is(back(2), "macro_rules") {
                    self.aliases.push((joined(&[], token), joined(module, token)));
                } else if ["struct", "enum", "fn", "const", "static", "type", "trait", "union", "mod"]
                    .iter()
                    .any(|word| is(back(1), word))
                {
                    self.items.push(joined(module, token));
                }
                continue;
            };
            match back(1).filter(|_| is(back(2), "mod")) {
                Some(name) => self.scan(group.stream(), &joined(module, name), named),
                None if continues_path && group.delimiter() == Delimiter::Brace => {}
                None => self.scan(group.stream(), module, named),
            }
        }
    }

    pub fn files(&self) -> impl Iterator<Item = &[String]> {
        self.files.iter().map(|(module, _)| &module[..])
    }

    /// Each file's module, with each thing that it names.
    pub fn imports(&self) -> impl Iterator<Item = (&[String], ItemPath)> {
        let by_path = self.files.iter().flat_map(move |(module, named)| {
            let targets = named.iter().flat_map(move |path| self.origins(path, module));
            targets.map(move |target| (&module[..], target))
        });
        by_path.chain(self.added_methods_called())
    }

    /// One module can add a method to another's type, and calling it takes no import. Without types, such a
    /// call is known only by its name, so that must be no other function's.
    fn added_methods_called(&self) -> impl Iterator<Item = (&[String], ItemPath)> {
        let definitions = |name: &String| self.items.iter().filter(|item| item.last() == Some(name)).count();
        let is_foreign = |(module, owner, _): &&(ItemPath, String, _)| {
            !self.items.iter().any(|item| item.last() == Some(owner) && item.first() == module.first())
        };
        let added = self
            .impls
            .iter()
            .filter(is_foreign)
            .flat_map(|(module, _, methods)| methods.iter().map(move |method| (module, method)));
        let added = Vec::from_iter(added.filter(|(_, method)| definitions(method) == 1));
        added.into_iter().flat_map(|(module, method)| {
            let callers = self.calls.iter().filter(move |(_, name)| name == method);
            callers.map(move |(caller, _)| (&caller[..], joined(module, method)))
        })
    }

    /// What a path stands for, once the re-exports of the modules that enclose `file` are followed.
    fn origins(&self, path: &[String], file: &[String]) -> Vec<ItemPath> {
        let depth = path.iter().zip(file).take_while(|(a, b)| a == b).count();
        let (parent, Some(name)) = (&path[..depth], path.get(depth)) else { return Vec::new() };
        let mut origins = vec![path.to_vec()];
        if self.files().any(|module| module.starts_with(&path[..=depth])) {
            return origins;
        }
        for (alias, target) in self.aliases.iter().filter(|(alias, _)| alias[..alias.len() - 1] == *parent) {
            let through_glob = || joined(&target[..target.len() - 1], name);
            if name == "*" || alias[depth] == *name {
                origins.push([target, &path[depth + 1..]].concat());
            } else if alias[depth] == "*" && self.is_defined(&through_glob()) {
                origins.push(through_glob());
            }
        }
        origins
    }

    fn is_defined(&self, path: &ItemPath) -> bool {
        self.items.contains(path) || self.aliases.iter().any(|(alias, _)| alias == path)
    }
}
