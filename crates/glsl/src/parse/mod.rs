//! The grammar, by recursive descent. There is no syntax tree: each construct goes to the checker
//! as soon as it is read.

mod declaration;
mod expression;
mod layout;
mod qualifier;
mod statement;
mod subroutine;

use vertigl_ir::shader::Stage;

use crate::budget;
use crate::builtin::words::{self, Word};
use crate::check::Checker;
use crate::diagnostic::{Error, Position, Result, ensure};
use crate::hir::Module;
use crate::preprocess::Preprocessed;
use crate::preprocess::scan::{Token, TokenKind};
use crate::preprocess::text::FOREIGN;
use crate::types::Type;

pub fn parse(stage: Stage, source: &Preprocessed) -> Result<Module> {
    let check = Checker::new(stage, source.dialect, source.all_invariant);
    let next = Lexeme { class: Class::End, text: "", position: Position::default() };
    let mut parser = Parser {
        text: &source.text,
        rest: &source.tokens,
        next,
        check,
        depth: 0,
        loops: 0,
        breaks: Vec::new(),
    };
    parser.advance();
    parser.check.at(parser.next.position).require_stage()?;
    while parser.next.class != Class::End {
        let (start, mut statements) = (parser.check.begin_global_declaration(), Vec::new());
        if !parser.eat(";") {
            parser.declaration(&mut statements)?;
        }
        if !statements.is_empty() {
            let initializers = parser.sequence(start, statements);
            parser.check.body.code.push(initializers);
        }
    }
    parser.check.finish()
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Class {
    Identifier,
    /// A keyword or a symbol.
    Syntax,
    Type,
    Reserved,
    Number,
    End,
}

#[derive(Clone, Copy)]
struct Lexeme<'s> {
    class: Class,
    text: &'s str,
    position: Position,
}

struct Parser<'s> {
    text: &'s str,
    next: Lexeme<'s>,
    /// The tokens after `next`.
    rest: &'s [Token],
    check: Checker<'s>,
    depth: usize,
    /// How many loops enclose the statement being read.
    loops: usize,
    /// For each enclosing loop or switch, whether a `break` leaves it.
    breaks: Vec<bool>,
}

impl<'s> Parser<'s> {
    fn advance(&mut self) -> Lexeme<'s> {
        let Some((token, rest)) = self.rest.split_first() else { return self.next };
        self.rest = rest;
        let text = token.spelling(self.text);
        let class = match token.kind {
            TokenKind::Symbol => Class::Syntax,
            TokenKind::Number => Class::Number,
            TokenKind::End => Class::End,
            TokenKind::Word => match words::classify(text, &self.check.dialect) {
                Word::Identifier => Class::Identifier,
                Word::Keyword => Class::Syntax,
                Word::Type => Class::Type,
                Word::Reserved(_) => Class::Reserved,
            },
        };
        std::mem::replace(&mut self.next, Lexeme { class, text, position: token.position })
    }

    /// The next token if it is a keyword or a symbol, and otherwise nothing.
    fn syntax(&self) -> &'s str {
        if self.next.class == Class::Syntax { self.next.text } else { "" }
    }

    /// The spelling of a token after the next one, from 0.
    fn ahead(&self, distance: usize) -> &'s str {
        self.rest.get(distance).map_or("", |token| token.spelling(self.text))
    }

    fn eat(&mut self, syntax: &str) -> bool {
        let found = self.syntax() == syntax;
        if found {
            self.advance();
        }
        found
    }

    fn expect(&mut self, syntax: &str) -> Result {
        if self.eat(syntax) { Ok(()) } else { Err(self.unexpected(&format!("`{syntax}`"))) }
    }

    /// Reads an identifier, and makes it the place where errors are reported.
    fn name(&mut self) -> Result<&'s str> {
        if self.next.class != Class::Identifier {
            return Err(self.unexpected("a name"));
        }
        self.check.position = self.next.position;
        Ok(self.advance().text)
    }

    fn optional_name(&mut self) -> Option<&'s str> {
        (self.next.class == Class::Identifier).then(|| self.name().ok())?
    }

    #[cold]
    fn unexpected(&self, wanted: &str) -> Error {
        let Lexeme { class, text, position } = self.next;
        let dialect = &self.check.dialect;
        let problem = match (class, words::classify(text, dialect)) {
            (Class::End, _) => format!("expected {wanted}, but the source ends"),
            (_, Word::Reserved(Some(feature))) => format!("`{text}` {}", dialect.advice(feature)),
            (_, Word::Reserved(None)) => format!("`{text}` is a reserved word"),
            _ if text.as_bytes() == [FOREIGN] => "only comments may hold characters outside ASCII".to_owned(),
            _ => format!("expected {wanted}, not `{}`", text.escape_debug()),
        };
        position.error(format_args!("{problem}"))
    }

    /// The type that the next token names.
    fn named_type(&self) -> Option<Type> {
        match self.next.class {
            Class::Type => words::type_named(self.next.text),
            Class::Identifier => self.check.struct_named(self.next.text),
            _ => None,
        }
    }

    /// Goes a level deeper. The caller restores `depth`, unless it fails.
    fn descend(&mut self) -> Result {
        self.depth += 1;
        self.check.body.depth = self.check.body.depth.max(self.depth);
        ensure!(
            self.depth <= budget::NESTING,
            self.next.position,
            "the code nests over {} levels deep",
            budget::NESTING
        );
        Ok(())
    }
}
