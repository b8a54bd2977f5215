//! The text of a function, with its scopes.
//!
//! A result may be used wherever its block dominates, which can be outside the braces that hold its
//! definition: after a loop, say. Declaring every result at the top would make each loop carry them all. So a
//! result is declared where it is defined, and moves to the top only when a use finds that scope closed.

pub struct Text {
    /// The declarations at the top.
    hoisted: String,
    pieces: Vec<String>,
    /// The open scopes, outermost first, each by the piece that opened it.
    scopes: Vec<usize>,
}

/// Where a variable is declared.
#[derive(Clone, Copy)]
pub struct Definition {
    /// The piece that holds its type.
    piece: usize,
    depth: usize,
    scope: usize,
}

/// A place that can be filled in later.
#[derive(Clone, Copy)]
pub struct Blank(usize);

impl Text {
    pub fn new() -> Self {
        Self { hoisted: String::new(), pieces: vec![String::new()], scopes: vec![0] }
    }

    pub fn line(&mut self, line: &str) {
        self.pieces.push(format!("{line}\n"));
    }

    /// The next line, which ends in a brace, opens a scope.
    pub fn open(&mut self) {
        self.scopes.push(self.pieces.len());
    }

    pub fn close(&mut self) {
        self.scopes.pop();
        self.line("}");
    }

    /// How many scopes are open.
    pub fn depth(&self) -> usize {
        self.scopes.len()
    }

    pub fn blank(&mut self) -> Blank {
        self.pieces.push(String::new());
        Blank(self.pieces.len() - 1)
    }

    pub fn fill(&mut self, blank: Blank, text: String) {
        self.pieces[blank.0] = text;
    }

    /// Writes a type. The line that follows must be a statement both with it and without it.
    pub fn declare(&mut self, ty: String) -> Definition {
        let depth = self.scopes.len() - 1;
        self.pieces.push(ty);
        Definition { piece: self.pieces.len() - 1, depth, scope: self.scopes[depth] }
    }

    /// Makes a variable visible here.
    pub fn mention(&mut self, definition: Option<Definition>, name: &str) {
        let Some(Definition { piece, depth, scope }) = definition else { return };
        if self.scopes.get(depth) != Some(&scope) && !self.pieces[piece].is_empty() {
            let ty = std::mem::take(&mut self.pieces[piece]);
            self.hoist(&format!("{ty}{name};"));
        }
    }

    pub fn hoist(&mut self, declaration: &str) {
        self.hoisted.extend([declaration, "\n"]);
    }

    pub fn finish(self) -> String {
        self.hoisted + &self.pieces.concat()
    }
}
