//! The preprocessor: directives here, macros in `expand`, `#if` arithmetic in `condition`.

mod condition;
mod expand;
pub mod scan;
pub mod text;

use rustc_hash::FxHashMap;
use vertigl_caps::{Api, Caps, Feature};
use vertigl_ir::shader::Stage;

use self::expand::Macro;
use self::scan::{Token, TokenKind};
use crate::diagnostic::{Position, Result, ensure, fail, warn};
use crate::dialect::Dialect;
use crate::{Extension, Extensions, Version};

/// A shader's source with every directive obeyed and every macro expanded.
pub struct Preprocessed {
    /// Holds the spelling of every token.
    pub text: String,
    /// The last is [`TokenKind::End`].
    pub tokens: Vec<Token>,
    pub dialect: Dialect,
    pub all_invariant: bool,
}

pub fn preprocess(stage: Stage, source: &[u8], caps: &Caps, log: &mut String) -> Result<Preprocessed> {
    let text = text::normalize(source)?;
    let tokens = scan::scan(&text)?;
    let es = caps.api() == Api::Es;
    let mut preprocessor = Preprocessor {
        stage,
        caps,
        log,
        text,
        dialect: Dialect {
            version: Version { number: if es { 100 } else { 110 }, es },
            compatibility: !es,
            extensions: Extensions::NONE,
        },
        all_invariant: false,
        macros: Vec::new(),
        macro_names: FxHashMap::default(),
        undefined: Vec::new(),
        conditionals: Vec::new(),
        pending: Vec::with_capacity(tokens.len()),
        output: Vec::with_capacity(tokens.len()),
        line_shift: 0,
        file: 0,
        expanded_tokens: 0,
        searched_tokens: 0,
        open_braces: 0,
    };
    preprocessor.enable_default_extensions();
    preprocessor.run(&tokens)?;
    let Preprocessor { text, output, dialect, all_invariant, .. } = preprocessor;
    Ok(Preprocessed { text, tokens: output, dialect, all_invariant })
}

/// An `#if` whose `#endif` is still to come.
struct Conditional {
    position: Position,
    /// The present group is compiled.
    active: bool,
    /// No later group may be: an earlier one was, or the whole conditional is being skipped.
    settled: bool,
    had_else: bool,
}

struct Preprocessor<'a> {
    stage: Stage,
    caps: &'a Caps,
    log: &'a mut String,
    /// The source, followed by the spellings of tokens that macros make.
    text: String,
    dialect: Dialect,
    all_invariant: bool,
    macros: Vec<Macro>,
    macro_names: FxHashMap<Box<str>, usize>,
    /// Desktop GLSL lets `#undef` remove `__VERSION__` and its kin.
    undefined: Vec<String>,
    conditionals: Vec<Conditional>,
    /// Text not yet expanded. It waits until a macro changes, so a call's arguments may span an `#if`.
    pending: Vec<Token>,
    output: Vec<Token>,
    line_shift: u32,
    file: u16,
    expanded_tokens: usize,
    /// How many output tokens were searched for braces, and how many braces they leave open.
    searched_tokens: usize,
    open_braces: i32,
}

impl Preprocessor<'_> {
    fn spelling(&self, token: &Token) -> &str {
        token.spelling(&self.text)
    }

    fn is_active(&self) -> bool {
        self.conditionals.last().is_none_or(|conditional| conditional.active)
    }

    fn renumber(&self, token: &Token) -> Token {
        let line = token.position.line.wrapping_add(self.line_shift);
        Token { position: Position { line, file: self.file, ..token.position }, ..*token }
    }

    fn run(&mut self, tokens: &[Token]) -> Result {
        for (number, line) in tokens.chunk_by(|_, next| !next.starts_line).enumerate() {
            if self.spelling(&line[0]) == "#" {
                let line: Vec<_> = line.iter().map(|token| self.renumber(token)).collect();
                if let [_, name, operands @ ..] = &line[..] {
                    self.directive(name, operands, number == 0)?;
                }
            } else if self.is_active() {
                for token in line {
                    self.pending.push(self.renumber(token));
                }
            }
        }
        if let Some(open) = self.conditionals.last() {
            fail!(open.position, "this conditional has no #endif");
        }
        self.flush()
    }

    fn flush(&mut self) -> Result {
        let (mut pending, mut output) = (std::mem::take(&mut self.pending), std::mem::take(&mut self.output));
        self.expand(&pending, &mut output, 0)?;
        pending.clear();
        (self.pending, self.output) = (pending, output);
        Ok(())
    }

    fn directive(&mut self, name: &Token, operands: &[Token], is_first: bool) -> Result {
        let position = name.position;
        match self.spelling(name) {
            "if" | "ifdef" | "ifndef" => {
                let outer = self.is_active();
                let active = outer && self.test(name, operands)?;
                self.conditionals.push(Conditional {
                    position,
                    active,
                    settled: active || !outer,
                    had_else: false,
                });
            }
            "elif" | "else" | "endif" => self.continue_conditional(name, operands)?,
            _ if !self.is_active() => {}
            "define" => {
                self.flush()?;
                self.define(position, operands)?;
            }
            "undef" => {
                self.flush()?;
                let name = self.sole_name(name, operands)?;
                let spelling = self.spelling(&name);
                if !self.dialect.version.es && spelling.starts_with("__") && self.predefined(&name).is_some()
                {
                    self.undefined.push(spelling.to_owned());
                }
                self.check_macro_name(&name)?;
                self.macro_names.remove(name.spelling(&self.text));
            }
            "version" => {
                ensure!(is_first, position, "#version must come before everything but comments");
                self.version(position, operands)?;
            }
            "extension" => self.extension(position, operands)?,
            "line" => self.line(position, operands)?,
            "pragma" => self.pragma(position, operands)?,
            "error" => fail!(position, "#error {}", self.spell_all(operands)),
            other => fail!(position, "unknown directive #{other}"),
        }
        Ok(())
    }

    fn pragma(&mut self, position: Position, operands: &[Token]) -> Result {
        match self.spell_all(operands).as_str() {
            "STDGL invariant ( all )" => {
                let allowed =
                    self.stage != Stage::Fragment || !self.dialect.version.reaches(Version::NEVER, 300);
                ensure!(allowed, position, "a fragment shader cannot make all outputs invariant");
                self.all_invariant = true;
            }
            "debug ( on )" | "debug ( off )" | "optimize ( on )" | "optimize ( off )" => {
                self.flush()?;
                for token in &self.output[std::mem::replace(&mut self.searched_tokens, self.output.len())..] {
                    self.open_braces += i32::from(token.spelling(&self.text) == "{")
                        - i32::from(token.spelling(&self.text) == "}");
                }
                ensure!(self.open_braces == 0, position, "this #pragma belongs outside functions");
            }
            _ => {}
        }
        Ok(())
    }

    fn spell_all(&self, tokens: &[Token]) -> String {
        tokens.iter().map(|token| self.spelling(token)).collect::<Vec<_>>().join(" ")
    }

    fn sole_name(&self, directive: &Token, operands: &[Token]) -> Result<Token> {
        match operands {
            [name] if name.kind == TokenKind::Word => Ok(*name),
            _ => fail!(directive.position, "#{} takes one macro name", self.spelling(directive)),
        }
    }

    fn test(&mut self, directive: &Token, operands: &[Token]) -> Result<bool> {
        match self.spelling(directive) {
            "ifdef" => Ok(self.is_defined(&self.sole_name(directive, operands)?)),
            "ifndef" => Ok(!self.is_defined(&self.sole_name(directive, operands)?)),
            _ => match self.evaluate(directive.position, operands)?[..] {
                [value] => Ok(value != 0),
                _ => fail!(directive.position, "#{} takes one expression", self.spelling(directive)),
            },
        }
    }

    fn continue_conditional(&mut self, directive: &Token, operands: &[Token]) -> Result {
        let (position, name) = (directive.position, self.spelling(directive).to_owned());
        let Some(mut conditional) = self.conditionals.pop() else { fail!(position, "#{name} has no #if") };
        let bare = name == "elif" || operands.is_empty() || !self.is_active();
        ensure!(bare, position, "nothing may follow #{name}");
        if name != "endif" {
            ensure!(!conditional.had_else, position, "#{name} follows #else");
            conditional.had_else = name == "else";
            conditional.active =
                !conditional.settled && (conditional.had_else || self.test(directive, operands)?);
            conditional.settled |= conditional.active;
            self.conditionals.push(conditional);
        }
        Ok(())
    }

    fn version(&mut self, position: Position, operands: &[Token]) -> Result {
        let (number, profile) = match operands {
            [number] => (self.spelling(number), ""),
            [number, profile] => (self.spelling(number), self.spelling(profile)),
            _ => fail!(position, "#version takes a number and perhaps a profile"),
        };
        let Ok(number) = number.parse::<u16>() else { fail!(position, "`{number}` is not a version") };
        let version = Version { number, es: profile == "es" || number == 100 };
        let has_compatibility = self.caps.has(Feature::Compatibility);
        let known = match profile {
            "" => true,
            "es" => number != 100,
            "core" | "compatibility" => number >= 150,
            _ => false,
        };
        ensure!(known, position, "{version} has no profile `{profile}`");
        let mut offered =
            self.caps.shading_language_versions().map(|(number, es)| Version { number, es }).peekable();
        let highest = offered.peek().copied().unwrap_or(version);
        ensure!(
            offered.any(|offered| offered == version),
            position,
            "{version} is not supported; this context takes up to {highest}"
        );
        let available = profile != "compatibility" || has_compatibility;
        ensure!(available, position, "a core context has no compatibility profile");
        let implied = number < 140 || number == 140 && has_compatibility;
        self.dialect.compatibility = !version.es && (implied || profile == "compatibility");
        self.dialect.version = version;
        self.enable_default_extensions();
        Ok(())
    }

    /// Rectangle samplers are older than `#extension`, so shaders use them without asking.
    fn enable_default_extensions(&mut self) {
        let rectangle = self.offered_extensions().find(|&e| e == Extension::TextureRectangle);
        self.dialect.extensions = rectangle.map_or(Extensions::NONE, |e| Extensions::NONE.with(e));
    }

    fn offered_extensions(&self) -> impl Iterator<Item = Extension> + use<> {
        let (caps, es) = (*self.caps, self.dialect.version.es);
        Extension::ALL.iter().copied().filter(move |extension| extension.is_offered(&caps, es))
    }

    fn extension(&mut self, position: Position, operands: &[Token]) -> Result {
        let words: Vec<_> = operands.iter().map(|token| token.spelling(&self.text)).collect();
        let [name, ":", behavior @ ("require" | "enable" | "warn" | "disable")] = words[..] else {
            fail!(position, "#extension takes a name, a colon, and require, enable, warn or disable");
        };
        // Desktop programs often put the directive late, and their drivers let them.
        let is_late = !self.pending.is_empty() || !self.output.is_empty();
        ensure!(!is_late || !self.dialect.version.es, position, "#extension must come before all code");
        ensure!(
            name != "all" || matches!(behavior, "warn" | "disable"),
            position,
            "cannot {behavior} all extensions"
        );
        let mut found = false;
        let named = self.offered_extensions().filter(|e| name == "all" || name == e.name());
        for extension in named.flat_map(with_implied) {
            let enabled = &mut self.dialect.extensions;
            match behavior {
                // The dialect is that of the whole shader, and the code before may use the extension.
                "disable" if is_late => {}
                "disable" => *enabled = enabled.without(extension),
                _ => *enabled = enabled.with(extension),
            }
            self.dialect.compatibility |= name == Extension::Compatibility.name() && behavior != "disable";
            found = true;
        }
        if !found && name != "all" {
            ensure!(behavior != "require", position, "extension {name} is not supported");
            warn(self.log, position, format_args!("extension {name} is not supported"));
        }
        Ok(())
    }

    fn line(&mut self, position: Position, operands: &[Token]) -> Result {
        let line = match self.evaluate(position, operands)?[..] {
            [line] => line,
            [line, file] => {
                self.file = file as u16;
                line
            }
            _ => fail!(position, "#line takes a line number and perhaps a source number"),
        };
        // Before 3.30 the number is that of the directive's own line, not of the next.
        let own_line = (line as u32).wrapping_sub(self.dialect.version.reaches(330, 100).into());
        self.line_shift = self.line_shift.wrapping_add(own_line.wrapping_sub(position.line));
        Ok(())
    }
}

/// An extension, and those that `#extension` switches along with it.
fn with_implied(extension: Extension) -> impl Iterator<Item = Extension> {
    use Extension::*;
    const ANDROID_PACK: &[Extension] = &[
        AdvancedBlend,
        OesSampleVariables,
        OesImageAtomic,
        OesMultisampleInterpolation,
        OesMultisampleArray,
        ExtGeometryShader,
        ExtGpuShader5,
        ExtBoundingBox,
        ExtIoBlocks,
        ExtTessellation,
        ExtTextureBuffer,
        ExtCubeArray,
    ];
    let implied = if extension == AndroidPack { ANDROID_PACK } else { &[] };
    implied.iter().copied().chain([extension])
}
