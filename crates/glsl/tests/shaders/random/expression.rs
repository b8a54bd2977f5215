//! Random expressions. Operands run from left to right.

use super::generator::{Code, Generator, Jump, code, selected};

/// The most statements that the calls in one function may add up to.
const WORK: usize = 600;

type Operation<T> = (&'static str, fn(i32, i32) -> T);

/// `L` and `R` stand for the operands.
const ARITHMETIC: &[Operation<i32>] = &[
    ("(L + R)", i32::wrapping_add),
    ("(L - R)", i32::wrapping_sub),
    ("(L * R)", i32::wrapping_mul),
    ("(L / ((R & 7) + 1))", |a, b| a / ((b & 7) + 1)),
    ("int(uint(L) % (uint(R) | 1u))", |a, b| (a as u32 % (b as u32 | 1)) as i32),
    ("(L & R)", |a, b| a & b),
    ("(L ^ ~R)", |a, b| a ^ !b),
    ("(L << (R & 3))", |a, b| a << (b & 3)),
    ("(L >> (R & 31))", |a, b| a >> (b & 31)),
    ("min(L, R)", i32::min),
    ("int(max(uint(L), uint(R)))", |a, b| (a as u32).max(b as u32) as i32),
    ("bitfieldInsert(L, R, 3, 9)", |a, b| a & !0xff8 | b << 3 & 0xff8),
    ("(bitCount(L) - bitfieldExtract(R, 2, 5))", |a, b| a.count_ones() as i32 - (b << 25 >> 27)),
    ("(L, R)", |_, b| b),
];

const COMPARISONS: &[Operation<bool>] = &[
    ("(L < R)", |a, b| a < b),
    ("(L >= R)", |a, b| a >= b),
    ("(L == R)", |a, b| a == b),
    ("(uint(L) > uint(R))", |a, b| a as u32 > b as u32),
    ("bool((L ^ R) & 1)", |a, b| (a ^ b) & 1 != 0),
];

/// Each `X` is another `vec4`.
const FLOATS: &[&str] = &[
    "(X + X * X)",
    "(X * X - X)",
    "(X / X)",
    "(-X.yzwx)",
    "sin(X)",
    "cos(X)",
    "tan(X)",
    "asin(X)",
    "atan(X, X)",
    "tanh(X)",
    "exp(X)",
    "log2(X)",
    "pow(X, X)",
    "sqrt(abs(X))",
    "inversesqrt(X)",
    "fract(X)",
    "roundEven(X)",
    "mod(X, X)",
    "sign(X)",
    "min(X, X)",
    "clamp(X, -2, 3)",
    "mix(X, X, X)",
    "fma(X, X, X)",
    "unpackSnorm4x8(packUnorm4x8(X))",
    "smoothstep(X, X, X)",
    "normalize(X)",
    "reflect(X, X)",
    "vec4(dot(X, X))",
    "(mat4(X, X, x, x.wzyx) * X)",
    "mix(X, X, lessThan(X, x))",
    "vec4(ivec4(X))",
    "vec4(uvec4(X))",
    "vec4(dvec4(X) / 3 + floor(dvec4(X)))",
    "unpackHalf2x16(packHalf2x16(X.xy)).xyxy",
];

impl Generator {
    /// Gives the word of memory that it names.
    pub fn place(&mut self, depth: usize, is_written: bool) -> Code<usize> {
        let choices: Vec<_> =
            self.visible.iter().filter(|variable| variable.is_writable || !is_written).collect();
        let variable = self.random.pick(&choices).clone();
        let (first, mask) = (variable.first, variable.length as i32 - 1);
        let index = if mask == 0 || depth == 0 { self.constant() } else { self.integer(depth - 1) };
        let text = variable.spelling.replace('#', &format!("{} & {mask}", index.text));
        code(text, move |memory| first + ((index.run)(memory) & mask) as usize)
    }

    fn constant(&mut self) -> Code<i32> {
        let value = self.random.number();
        code(format!("({value})"), move |_| value)
    }

    fn binary<T: 'static>(&mut self, depth: usize, operations: &[Operation<T>]) -> Code<T> {
        let ((form, operation), left, right) =
            (self.random.pick(operations), self.integer(depth), self.integer(depth));
        let text = form.replace('L', &left.text).replace('R', &right.text);
        code(text, move |memory| operation((left.run)(memory), (right.run)(memory)))
    }

    pub fn integer(&mut self, depth: usize) -> Code<i32> {
        match self.random.below(if depth == 0 { 5 } else { 12 }) {
            0 => self.constant(),
            1..5 => {
                let place = self.place(depth, false);
                code(place.text.clone(), move |memory| {
                    let word = (place.run)(memory);
                    memory[word]
                })
            }
            5 => {
                let (condition, yes, no) =
                    (self.condition(depth - 1), self.integer(depth - 1), self.integer(depth - 1));
                let text = format!("({} ? {} : {})", condition.text, yes.text, no.text);
                code(
                    text,
                    move |memory| if (condition.run)(memory) { (yes.run)(memory) } else { (no.run)(memory) },
                )
            }
            6 => self.assignment(depth - 1),
            7 => self.call(depth - 1),
            _ => self.binary(depth - 1, ARITHMETIC),
        }
    }

    pub fn assignment(&mut self, depth: usize) -> Code<i32> {
        /// From the old value and the operand, the new value and the expression's.
        const FORMS: &[Operation<[i32; 2]>] = &[
            ("(L = R)", |_, b| [b; 2]),
            ("(L += R)", |a, b| [a.wrapping_add(b); 2]),
            ("(L ^= R)", |a, b| [a ^ b; 2]),
            ("L++", |a, _| [a.wrapping_add(1), a]),
            ("(--L)", |a, _| [a.wrapping_sub(1); 2]),
        ];
        let ((form, operation), place) = (self.random.pick(FORMS), self.place(depth, true));
        let value = if form.contains('R') { self.integer(depth) } else { self.constant() };
        code(form.replace('L', &place.text).replace('R', &value.text), move |memory| {
            let (word, value) = ((place.run)(memory), (value.run)(memory));
            let [new, result] = operation(memory[word], value);
            memory[word] = new;
            result
        })
    }

    pub fn call(&mut self, depth: usize) -> Code<i32> {
        let affordable: Vec<_> = (0..self.functions.len())
            .filter(|&f| self.work + self.functions[f].work * self.repeats < WORK)
            .collect();
        if affordable.is_empty() {
            return self.assignment(depth);
        }
        // A subroutine uniform of this function's type may hold any function up to it.
        let (chosen, is_indirect) = (self.random.below(affordable.len()), self.random.below(3) == 0);
        let last = affordable[chosen];
        let choices = self.functions[if is_indirect { 0 } else { last }..=last].to_vec();
        self.work += choices.iter().map(|function| function.work * self.repeats).sum::<usize>();
        let element = if is_indirect { self.integer(0) } else { self.constant() };
        let callee = if is_indirect { format!("s{last}[{} & 1]", element.text) } else { format!("f{last}") };
        let (value, place) = (self.integer(depth), self.place(depth, true));
        code(format!("{callee}({}, {})", value.text, place.text), move |memory| {
            let function = &choices[selected(choices.len(), (element.run)(memory) as usize & 1)];
            let ([p, q], value, word) = (function.parameters, (value.run)(memory), (place.run)(memory));
            (memory[p], memory[q]) = (value, memory[word]);
            let Err(Jump::Return(result)) = (function.body.run)(memory) else { unreachable!() };
            memory[word] = memory[q];
            result
        })
    }

    pub fn condition(&mut self, depth: usize) -> Code<bool> {
        if depth == 0 || self.random.below(3) > 0 {
            return self.binary(depth, COMPARISONS);
        }
        let (left, right, is_or) =
            (self.condition(depth - 1), self.condition(depth - 1), self.random.below(2) == 0);
        let text = format!("({} {} !{})", left.text, if is_or { "||" } else { "&&" }, right.text);
        code(text, move |memory| if (left.run)(memory) == is_or { is_or } else { !(right.run)(memory) })
    }

    /// Floats read integers but never change them, so the interpreter needs none.
    pub fn floats(&mut self, depth: usize) -> String {
        if depth == 0 {
            let integer = format!("vec4({})", self.integer(0).text);
            return self
                .random
                .pick(&["x", "x", "gl_FragCoord", "vec4(0.5, -3, 0, 1e20)", &integer])
                .to_owned();
        }
        let mut parts = self.random.pick(FLOATS).split('X');
        let first = parts.next().unwrap().to_owned();
        parts.fold(first, |text, part| {
            let depth = self.random.below(depth);
            text + &self.floats(depth) + part
        })
    }
}
