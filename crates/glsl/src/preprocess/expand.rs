//! Defining and expanding macros.

use rustc_hash::FxHashMap;

use super::Preprocessor;
use super::scan::{Token, TokenKind, first_token};
use crate::budget;
use crate::diagnostic::{Position, Result, ensure, fail};

pub struct Macro {
    /// `None` unless it is called like a function.
    parameters: Option<Vec<Token>>,
    body: Vec<Part>,
    expanding: bool,
}

/// A token of a macro's body, other than `##`.
#[derive(Clone, Copy)]
struct Part {
    token: Token,
    /// The number of the parameter that it names.
    parameter: Option<usize>,
    /// It follows `##`.
    joins_left: bool,
}

/// What is left to expand: replacements, which come first, and then the rest of the text.
struct Input<'t> {
    /// In reverse order.
    replacements: Vec<Token>,
    /// Macros being expanded, each with the height of `replacements` beneath its own tokens.
    open: Vec<(usize, usize)>,
    text: std::slice::Iter<'t, Token>,
}

impl Input<'_> {
    fn peek(&self) -> Option<&Token> {
        self.replacements.last().or(self.text.as_slice().first())
    }

    fn next(&mut self, macros: &mut [Macro]) -> Option<Token> {
        while let Some((index, _)) = self.open.pop_if(|(_, height)| self.replacements.len() <= *height) {
            macros[index].expanding = false;
        }
        self.replacements.pop().or_else(|| self.text.next().copied())
    }
}

impl Preprocessor<'_> {
    /// The value of a macro that the language defines.
    pub(super) fn predefined(&self, token: &Token) -> Option<u32> {
        let name = self.spelling(token);
        if !name.starts_with("GL_") && !name.starts_with("__") {
            return None;
        }
        let version = self.dialect.version;
        let has_profiles = !version.es && version.number >= 150;
        let defined = match name {
            _ if self.undefined.iter().any(|undefined| undefined == name) => false,
            "__LINE__" => return Some(token.position.line),
            "__FILE__" => return Some(token.position.file.into()),
            "__VERSION__" => return Some(version.number.into()),
            "GL_ES" => version.es,
            "GL_FRAGMENT_PRECISION_HIGH" => version.reaches(130, 100),
            "GL_core_profile" => has_profiles,
            "GL_compatibility_profile" => has_profiles && self.dialect.compatibility,
            _ => self.offered_extensions().any(|extension| extension.name() == name),
        };
        defined.then_some(1)
    }

    pub(super) fn is_defined(&self, name: &Token) -> bool {
        self.macro_names.contains_key(self.spelling(name)) || self.predefined(name).is_some()
    }

    pub(super) fn check_macro_name(&self, token: &Token) -> Result {
        let name = self.spelling(token);
        ensure!(token.kind == TokenKind::Word, token.position, "`{name}` is not a macro name");
        let reserved = name.starts_with("GL_") || name == "defined" || self.predefined(token).is_some();
        ensure!(!reserved, token.position, "the macro name `{name}` is reserved");
        Ok(())
    }

    pub(super) fn define(&mut self, position: Position, operands: &[Token]) -> Result {
        let [name, rest @ ..] = operands else { fail!(position, "#define needs a macro name") };
        self.check_macro_name(name)?;
        let mut numbers = FxHashMap::default();
        let (parameters, body) = match rest {
            [open, rest @ ..] if self.spelling(open) == "(" && !open.after_space => {
                let Some(close) = rest.iter().position(|token| self.spelling(token) == ")") else {
                    fail!(open.position, "the macro's parameter list is never closed");
                };
                let mut parameters = Vec::new();
                for part in rest[..close].split(|token| self.spelling(token) == ",").filter(|_| close > 0) {
                    let [parameter @ Token { kind: TokenKind::Word, .. }] = part else {
                        fail!(open.position, "a macro's parameters must be names between commas");
                    };
                    let is_new = numbers.insert(self.spelling(parameter), parameters.len()).is_none();
                    ensure!(
                        is_new,
                        parameter.position,
                        "two parameters are named `{}`",
                        self.spelling(parameter)
                    );
                    parameters.push(*parameter);
                }
                (Some(parameters), &rest[close + 1..])
            }
            _ => (None, rest),
        };
        if let Some(paste) =
            body.first().into_iter().chain(body.last()).find(|end| self.spelling(end) == "##")
        {
            fail!(paste.position, "`##` needs a token on each side");
        }
        if let Some(quote) = body.iter().find(|token| parameters.is_some() && self.spelling(token) == "#") {
            fail!(quote.position, "GLSL has no strings, and so no `#` operator");
        }
        let is_paste = |at: usize| self.spelling(&body[at]) == "##";
        let part = |at: usize| Part {
            token: body[at],
            parameter: numbers.get(self.spelling(&body[at])).copied(),
            joins_left: at > 0 && is_paste(at - 1),
        };
        let body = (0..body.len()).filter(|&at| !is_paste(at)).map(part).collect();
        let definition = Macro { parameters, body, expanding: false };
        let name = name.spelling(&self.text);
        if let Some(&earlier) = self.macro_names.get(name) {
            let same = self.canonical(&self.macros[earlier]) == self.canonical(&definition);
            ensure!(same, position, "the macro `{name}` is already defined differently");
        } else {
            self.macro_names.insert(name.into(), self.macros.len());
            self.macros.push(definition);
        }
        Ok(())
    }

    /// What two definitions of one macro must agree in.
    fn canonical(&self, definition: &Macro) -> (Option<String>, Vec<(bool, bool, &str)>) {
        let parameters = definition.parameters.as_ref().map(|parameters| self.spell_all(parameters));
        let part = |(at, part): (usize, &Part)| {
            (part.joins_left, at > 0 && part.token.after_space, self.spelling(&part.token))
        };
        (parameters, definition.body.iter().enumerate().map(part).collect())
    }

    /// A new token in the place of `model`.
    pub(super) fn make_token(&mut self, model: &Token, spelling: &str) -> Result<Token> {
        let (kind, length) = first_token(spelling.as_bytes());
        ensure!(
            length <= budget::TOKEN_BYTES,
            model.position,
            "pasting gives a token of over {} bytes",
            budget::TOKEN_BYTES
        );
        ensure!(
            length == spelling.len(),
            model.position,
            "pasting gives `{spelling}`, which is not one token"
        );
        self.spend(model, length / 8)?;
        let start = self.text.len() as u32;
        self.text.push_str(spelling);
        Ok(Token { kind, start, length: length as u16, spent: false, ..*model })
    }

    /// Counts one step and `tokens` more. Long spellings count as several tokens, which bounds the
    /// text that pasting adds and the bytes that later stages hash and copy.
    fn spend(&mut self, call: &Token, tokens: usize) -> Result {
        self.expanded_tokens += tokens + 1;
        let within = self.expanded_tokens <= budget::TOKENS;
        ensure!(within, call.position, "macros expand to over {} tokens", budget::TOKENS);
        Ok(())
    }

    pub(super) fn expand(&mut self, text: &[Token], output: &mut Vec<Token>, depth: usize) -> Result {
        let mut input = Input { replacements: Vec::new(), open: Vec::new(), text: text.iter() };
        while let Some(mut token) = input.next(&mut self.macros) {
            if token.kind != TokenKind::Word || token.spent {
                output.push(token);
                continue;
            }
            let Some(&index) = self.macro_names.get(self.spelling(&token)) else {
                if let Some(value) = self.predefined(&token) {
                    token = self.make_token(&token, &value.to_string())?;
                }
                output.push(token);
                continue;
            };
            token.spent = self.macros[index].expanding;
            let count = self.macros[index].parameters.as_ref().map(Vec::len);
            if token.spent || count.is_some() && input.peek().is_none_or(|next| self.spelling(next) != "(") {
                output.push(token);
                continue;
            }
            ensure!(depth < budget::PREPROCESSOR_DEPTH, token.position, "macro calls nest too deeply");
            let arguments = match count {
                Some(count) => self.arguments(&token, count, &mut input)?,
                None => Vec::new(),
            };
            let replacement = self.substitute(&token, index, &arguments, depth)?;
            self.macros[index].expanding = true;
            input.open.push((index, input.replacements.len()));
            input.replacements.extend(replacement.iter().rev());
        }
        Ok(())
    }

    fn arguments(&mut self, call: &Token, count: usize, input: &mut Input<'_>) -> Result<Vec<Vec<Token>>> {
        input.next(&mut self.macros);
        let (mut arguments, mut argument, mut depth) = (Vec::new(), Vec::new(), 0);
        loop {
            let Some(token) = input.next(&mut self.macros) else {
                fail!(call.position, "the call of the macro `{}` is never closed", self.spelling(call));
            };
            self.spend(call, 0)?;
            match self.spelling(&token) {
                ")" if depth == 0 => break,
                "," if depth == 0 => arguments.push(std::mem::take(&mut argument)),
                spelling => {
                    depth += i32::from(spelling == "(") - i32::from(spelling == ")");
                    argument.push(token);
                }
            }
        }
        if count > 0 || !arguments.is_empty() || !argument.is_empty() {
            arguments.push(argument);
        }
        let (name, given) = (self.spelling(call), arguments.len());
        ensure!(given == count, call.position, "the macro `{name}` takes {count} arguments, not {given}");
        Ok(arguments)
    }

    /// The macro's body with its arguments put in and its tokens pasted.
    fn substitute(
        &mut self,
        call: &Token,
        index: usize,
        arguments: &[Vec<Token>],
        depth: usize,
    ) -> Result<Vec<Token>> {
        let mut result: Vec<Token> = Vec::new();
        let mut expansions: Vec<Option<Vec<Token>>> = vec![None; arguments.len()];
        // Where the operand that a `##` would extend begins; an empty argument leaves it empty.
        let mut operand = 0;
        for at in 0..self.macros[index].body.len() {
            let body = &self.macros[index].body;
            let Part { token, parameter, joins_left } = body[at];
            let joins_right = body.get(at + 1).is_some_and(|next| next.joins_left);
            let start = result.len();
            match parameter {
                None => result.push(Token { position: call.position, ..token }),
                Some(number) if joins_left || joins_right => result.extend(&arguments[number]),
                Some(number) => {
                    if expansions[number].is_none() {
                        self.expand(&arguments[number], expansions[number].insert(Vec::new()), depth + 1)?;
                    }
                    result.extend(expansions[number].iter().flatten());
                }
            }
            self.spend(call, result[start..].iter().map(|token| 1 + usize::from(token.length) / 64).sum())?;
            if !joins_left {
                operand = start;
            } else if operand < start && start < result.len() {
                let right = result.remove(start);
                let spelling = [self.spelling(&result[start - 1]), self.spelling(&right)].concat();
                result[start - 1] = self.make_token(call, &spelling)?;
            }
        }
        Ok(result)
    }
}
