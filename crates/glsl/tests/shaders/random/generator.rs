//! Makes each piece of a shader twice: as text, and as a closure that does what the text means.

use std::rc::Rc;

/// The words of the input `a`, of the uniform `u`, and of the integer outputs.
pub const INPUTS: usize = 4;
pub const UNIFORMS: usize = 4;
pub const OUTPUTS: usize = 8;

/// Function `fN` has the subroutine types from `TN` on, and the uniform `sN[2]` has the type `TN`.
const FUNCTIONS: usize = 3;

/// Which of the functions of its type an element of a subroutine uniform holds.
pub fn selected(choices: usize, element: usize) -> usize {
    (choices - 1).saturating_sub(element)
}

/// SplitMix64.
pub struct Random(pub u64);

impl Random {
    pub fn below(&mut self, limit: usize) -> usize {
        self.0 = self.0.wrapping_add(0x9e37_79b9_7f4a_7c15);
        let mixed = (self.0 ^ self.0 >> 30).wrapping_mul(0xbf58_476d_1ce4_e5b9);
        ((mixed ^ mixed >> 27).wrapping_mul(0x94d0_49bb_1331_11eb) >> 32) as usize % limit
    }

    pub fn pick<T: Clone>(&mut self, choices: &[T]) -> T {
        choices[self.below(choices.len())].clone()
    }

    /// Mostly small, so that comparisons go both ways.
    pub fn number(&mut self) -> i32 {
        if self.below(8) == 0 { self.below(1 << 32) as i32 } else { self.below(10) as i32 - 2 }
    }
}

/// The words of every variable. Nothing recurses, so each needs only one place.
pub type Memory = Vec<i32>;

#[derive(Clone)]
pub struct Code<T> {
    pub text: String,
    pub run: Rc<dyn Fn(&mut Memory) -> T>,
}

pub fn code<T>(text: String, run: impl Fn(&mut Memory) -> T + 'static) -> Code<T> {
    Code { text, run: Rc::new(run) }
}

/// How a statement ends, if not by going on to the next.
#[derive(Clone, Copy, PartialEq)]
pub enum Jump {
    Break,
    Continue,
    Return(i32),
}

pub type Statement = Code<Result<(), Jump>>;

/// The word that `discard` sets. The interpreter goes on, since nothing after it matters.
pub const DISCARDED: usize = 0;

#[derive(Clone)]
pub struct Variable {
    /// How an element is written, with `#` for its index.
    pub spelling: String,
    pub first: usize,
    /// A power of two.
    pub length: usize,
    pub is_writable: bool,
}

/// `int f(int, inout int)`.
#[derive(Clone)]
pub struct Function {
    pub parameters: [usize; 2],
    pub body: Statement,
    /// Bounds the statements that a call runs.
    pub work: usize,
}

pub struct Generator {
    pub random: Random,
    pub visible: Vec<Variable>,
    pub functions: Vec<Function>,
    pub words: usize,
    /// The statements that the function being made may still get.
    pub budget: usize,
    /// How often the code being made may run in one call, and the sum of that over its statements.
    pub repeats: usize,
    pub work: usize,
    /// What `break` and `continue` can leave from here.
    pub jumps: Vec<Jump>,
}

pub struct Shader {
    pub text: String,
    words: usize,
    /// Where `u`, `a` and the outputs lie in memory.
    interface: [usize; 3],
    main: Function,
}

impl Shader {
    /// The integer outputs, unless the lane is discarded.
    pub fn interpret(&self, uniforms: &[i32], inputs: &[i32]) -> Option<Vec<i32>> {
        let (mut memory, [u, a, outputs]) = (vec![0; self.words], self.interface);
        memory[u..][..UNIFORMS].copy_from_slice(uniforms);
        memory[a..][..INPUTS].copy_from_slice(inputs);
        let Err(Jump::Return(result)) = (self.main.body.run)(&mut memory) else { unreachable!() };
        memory[outputs] ^= result;
        (memory[DISCARDED] == 0).then(|| memory[outputs..][..OUTPUTS].to_vec())
    }
}

impl Generator {
    /// Brings a variable into scope, and gives its first word.
    pub fn add(&mut self, spelling: String, length: usize, is_writable: bool) -> usize {
        self.visible.push(Variable { spelling, first: self.words, length, is_writable });
        self.words += length;
        self.words - length
    }

    /// A new variable of any shape, and its declaration. It starts as zeros.
    pub fn declare(&mut self) -> (Variable, String) {
        let (declaration, spelling, length) = self.random.pick(&[
            ("int @", "@", 1),
            ("int @", "@", 1),
            ("int @", "@", 1),
            ("ivec4 @", "@[#]", 4),
            ("ivec4 @", "@.wx[#]", 2),
            ("int @[4]", "@[#]", 4),
            ("int @[40]", "@[#]", 8),
            ("int @[2][4]", "@[1][#]", 4),
            ("S @", "@.pairs[#].y", 2),
            ("S @[9]", "@[#].single", 4),
        ]);
        let name = format!("v{}", self.words);
        self.add(spelling.replace('@', &name), length, true);
        (self.visible.last().unwrap().clone(), format!("{};\n", declaration.replace('@', &name)))
    }

    fn function(&mut self, budget: usize) -> (Function, String) {
        let (number, outer) = (self.functions.len(), self.visible.len());
        let parameters = ["p", "q"].map(|name| self.add(name.into(), 1, true));
        (self.budget, self.work) = (budget, 0);
        let (statements, last) = (self.block(4), self.return_statement());
        self.visible.truncate(outer);
        let types: Vec<_> = (number..FUNCTIONS).map(|ty| format!("T{ty}")).collect();
        let text = format!(
            "subroutine({}) int f{number}(int p, inout int q) {{\n{}{}}}\nsubroutine uniform T{number} s{number}[2];\n",
            types.join(", "),
            statements.text,
            last.text
        );
        let body =
            code(String::new(), move |memory| (statements.run)(memory).and_then(|()| (last.run)(memory)));
        (Function { parameters, body, work: self.work }, text)
    }

    pub fn shader(seed: u64) -> Shader {
        let mut this = Self {
            random: Random(seed),
            visible: Vec::new(),
            functions: Vec::new(),
            words: DISCARDED + 1,
            budget: 0,
            repeats: 1,
            work: 0,
            jumps: Vec::new(),
        };
        let mut text =
            "#version 450\nuniform int u[4]; flat in ivec4 a; struct S { int single; ivec2 pairs[2]; };
layout(location = 0) out ivec4 o[2]; layout(location = 2) out vec4 x;\n"
                .to_owned();
        let interface = [
            this.add("u[#]".into(), UNIFORMS, false),
            this.add("a[#]".into(), INPUTS, false),
            this.add("o[0][#]".into(), 4, true),
        ];
        this.add("o[1][#]".into(), 4, true);
        text.extend((0..FUNCTIONS).map(|ty| format!("subroutine int T{ty}(int, inout int);\n")));
        text.extend((0..2).map(|_| this.declare().1));
        let size = [2, 5, 12, 30][seed as usize % 4];
        for _ in 0..=this.random.below(FUNCTIONS) {
            let (function, definition) = this.function(size);
            this.functions.push(function);
            text += &definition;
        }
        let main = this.functions.pop().unwrap();
        // Reading `u` whole keeps all of its elements active.
        text += &format!(
            "void main() {{ int q = 0; x = gl_FragCoord + u[a.x & 3]; o[0] = ivec4(0); o[0].x ^= f{}(0, q); }}\n",
            this.functions.len()
        );
        Shader { text, words: this.words, interface, main }
    }
}
