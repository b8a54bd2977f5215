//! Random programs with branches, loops, routines, yields, memory traffic and more live values than registers.

use vertigl_ir::shader::{Atomic, AtomicOp};
use vertigl_ir::{Builder, Double, Float, Function, Int, Mask, Ptr, Routine, Scalar, Var, transpose4};

use crate::Random;

pub const INPUT_WORDS: usize = 512;
pub const OUTPUT_WORDS: usize = 4096;

pub const ATOMIC_OPS: [AtomicOp; 10] = {
    use AtomicOp::*;
    [Add, Min, Max, MinUnsigned, MaxUnsigned, And, Or, Xor, Exchange, CompareExchange]
};

/// The most that are in scope at once, which bounds how far calls multiply.
const ROUTINES: usize = 4;

pub struct Shape {
    pub statements: usize,
    /// Replaces each NaN by zero, for the optimizer is free to change which one comes out.
    pub hides_nans: bool,
}

struct Generator<'b> {
    b: &'b Builder,
    random: Random,
    hides_nans: bool,
    budget: usize,
    /// The open loops that a break could leave.
    loops: usize,
    is_in_routine: bool,
    routines: Vec<Routine>,
    input: Ptr<'b>,
    output: Ptr<'b>,
    private: Ptr<'b>,
    vectors: Vec<Int<'b>>,
    masks: Vec<Mask<'b>>,
    scalars: Vec<Scalar<'b>>,
    vector_vars: Vec<Var<'b, Int<'b>>>,
    scalar_vars: Vec<Var<'b, Scalar<'b>>>,
}

pub fn generate(b: Builder, seed: u64, shape: &Shape) -> Function {
    let mut random = Random(seed);
    let (input, output, private) = (b.parameter(0).constant(), b.parameter(1), b.stack(512));
    (0..16).for_each(|row| private.store(32 * row, input.load(32 * row)));
    let vectors: Vec<Int> = (0..2 + random.below(30)).map(|row| input.load(32 * row)).collect();
    let scalars: Vec<Scalar> = (0..2 + random.below(20)).map(|word| input.load_u32(4 * word)).collect();
    let first_value =
        |i: usize| if i.is_multiple_of(3) { input.broadcast(4 * i) } else { vectors[i % vectors.len()] };
    let mut this = Generator {
        vector_vars: (0..1 + random.below(24)).map(|i| b.var(first_value(i))).collect(),
        scalar_vars: (0..1 + random.below(18)).map(|i| b.var(scalars[i % scalars.len()])).collect(),
        masks: vec![vectors[0].gt(vectors[1])],
        b: &b,
        hides_nans: shape.hides_nans,
        budget: shape.statements,
        loops: 0,
        is_in_routine: false,
        routines: Vec::new(),
        random,
        input,
        output,
        private,
        vectors,
        scalars,
    };
    while this.budget > 0 {
        this.statement(0);
    }
    this.vector_vars.iter().enumerate().for_each(|(i, var)| output.store(32 * i, var.get()));
    this.scalar_vars.iter().enumerate().for_each(|(i, var)| output.store_scalar(1024 + 8 * i, var.get()));
    b.finish()
}

/// Mostly a recent value, so that chains form.
fn recent<T: Copy>(random: &mut Random, pool: &[T]) -> T {
    let reach = random.pick(&[1, 3, 8, 60]).min(pool.len());
    random.pick(&pool[pool.len() - reach..])
}

impl<'b> Generator<'b> {
    fn int(&mut self) -> Int<'b> {
        match self.random.below(12) {
            0 => self.b.uint(self.random.awkward()),
            1 => self.b.int(self.random.pick(&[0, -1, 1, 4, 31, i32::MIN, 0x3f80_0000])),
            2 | 3 => self.random.pick(&self.vector_vars).get(),
            _ => recent(&mut self.random, &self.vectors),
        }
    }

    fn float(&mut self) -> Float<'b> {
        let float = self.int().as_float();
        if self.random.below(6) == 0 { -float } else { float }
    }

    fn double(&mut self) -> Double<'b> {
        Double::from_words(self.int(), self.int())
    }

    fn mask(&mut self) -> Mask<'b> {
        recent(&mut self.random, &self.masks)
    }

    fn scalar(&mut self) -> Scalar<'b> {
        match self.random.below(8) {
            0 => self.b.scalar(self.random.pick(&[0, 1, -1, 8, 255, 1000, 0xffff_ffff, i64::MIN])),
            1 | 2 => self.random.pick(&self.scalar_vars).get(),
            _ => recent(&mut self.random, &self.scalars),
        }
    }

    fn condition(&mut self) -> Scalar<'b> {
        match self.random.below(8) {
            0 | 1 => self.mask().any(),
            2 => self.mask().all(),
            3 => self.mask().none(),
            4 => self.scalar().lt(self.scalar()),
            5 => self.scalar().gt_unsigned(self.scalar()),
            6 => (self.scalar() & 1).eq(0),
            _ => self.scalar(),
        }
    }

    /// An address with 200 readable bytes after it.
    fn source(&mut self) -> Ptr<'b> {
        let base = self.random.pick(&[self.input, self.private, self.output]);
        (if self.random.below(2) == 0 { base + (self.scalar() & 0x7f) } else { base })
            + self.random.below(128)
    }

    fn destination(&mut self) -> Ptr<'b> {
        match self.random.below(4) {
            0 => self.private + (self.scalar() & 0xff),
            _ => self.output + (self.scalar() & 0x7f) + 2048 + self.random.below(4 * OUTPUT_WORDS - 2400),
        }
    }

    fn block(&mut self, depth: usize) {
        let outer = (self.vectors.len(), self.masks.len(), self.scalars.len(), self.routines.len());
        for _ in 0..self.random.pick(&[0, 2, 6, 15, 50]) {
            self.statement(depth + 1);
        }
        self.vectors.truncate(outer.0);
        self.masks.truncate(outer.1);
        self.scalars.truncate(outer.2);
        self.routines.truncate(outer.3);
    }

    fn statement(&mut self, depth: usize) {
        let Some(budget) = self.budget.checked_sub(1) else { return };
        self.budget = budget;
        match self.random.below(45) {
            0 | 1 if depth < 5 => {
                self.b.begin_if(self.condition());
                self.block(depth);
                if self.random.below(2) == 0 {
                    self.b.begin_else();
                    self.block(depth);
                }
                self.b.end_if();
            }
            2 if depth < 4 => self.counted_loop(depth),
            3 if self.loops > 0 => self.b.break_if(self.condition()),
            40 if !self.is_in_routine && self.routines.len() < ROUTINES => self.routine(depth),
            41 | 42 if !self.routines.is_empty() => self.b.call(self.random.pick(&self.routines)),
            43 if !self.is_in_routine => self.b.suspend(),
            44 => self.atomic(),
            4..8 => self.random.pick(&self.vector_vars).set(self.int()),
            8 | 9 => self.random.pick(&self.scalar_vars).set(self.scalar()),
            10 => {
                let [a, b] = [(); 2].map(|()| self.random.pick(&self.vector_vars));
                let [c, d] = [(); 2].map(|()| self.random.pick(&self.scalar_vars));
                let values = (a.get(), b.get(), c.get(), d.get());
                a.set(values.1);
                b.set(values.0);
                c.set(values.3);
                d.set(values.2);
            }
            11..14 => self.store(),
            14..19 => {
                let scalar = self.scalar_expression();
                self.scalars.push(scalar);
            }
            19..23 => {
                let mask = self.mask_expression();
                self.masks.push(mask);
            }
            23..30 => {
                let float = self.float_expression();
                self.vectors.push(if self.hides_nans {
                    float.is_nan().select(0, float.bits())
                } else {
                    float.bits()
                });
            }
            _ => {
                let int = self.int_expression();
                self.vectors.push(int);
            }
        }
    }

    fn routine(&mut self, depth: usize) {
        let loops = std::mem::take(&mut self.loops);
        self.is_in_routine = true;
        self.b.begin_routine();
        self.block(depth.max(2));
        self.routines.push(self.b.end_routine());
        (self.loops, self.is_in_routine) = (loops, false);
    }

    fn counted_loop(&mut self, depth: usize) {
        let (b, tests_first) = (self.b, self.random.below(2) == 0);
        let left = b.var((self.scalar() & 3) + 1);
        let count = || {
            left.set(left.get() - 1);
            b.break_if(left.get().eq(0));
        };
        self.loops += 1;
        b.repeat(|| {
            tests_first.then(count);
            self.block(depth);
            (!tests_first).then(count);
        });
        self.loops -= 1;
    }

    fn store(&mut self) {
        let (to, width) = (self.destination(), self.random.pick(&[1, 2, 4]));
        match self.random.below(10) {
            0 => to.store_u8(1, self.scalar()),
            1 => to.store_u16(0, self.scalar()),
            2 => to.store_u32(4, self.scalar()),
            3 => to.store_scalar(0, self.scalar()),
            4 => self.b.store_rows(to, self.destination(), width, self.int()),
            5 => self.b.store_rows(to, to + 16, width, self.int()),
            6 => to.scatter(self.int() & 0x7f, self.int(), self.mask()),
            7 => {
                let words = [(); 4].map(|()| self.int());
                to.scatter_words(self.int() & 0x7f, &words[self.random.below(3)..], self.mask());
                self.b.fence();
            }
            _ => to.store(8, self.int()),
        }
    }

    fn atomic(&mut self) {
        let base = self.random.pick(&[self.private, self.output + 2048]);
        let atomic = Atomic { op: self.random.pick(&ATOMIC_OPS), value: self.int(), expected: self.int() };
        let apply = self.random.pick(&[Ptr::atomic, Ptr::exclusive_atomic]);
        let found = apply(base, self.int() & 0x1c, atomic, self.mask());
        self.vectors.push(found);
    }

    fn scalar_expression(&mut self) -> Scalar<'b> {
        let (x, y) = (self.scalar(), self.scalar());
        match self.random.below(20) {
            0 | 1 => x + y,
            2 => x - y,
            3 => x * y,
            4 => x & y,
            5 => x | y,
            6 => x ^ y,
            7 => x << y,
            8 => x >> y,
            9 => x.shr_logical(y),
            10 => x.count_ones() + y.trailing_zeros(),
            11 => self.condition().select(x, y),
            12 => self.condition(),
            13 => self.int().lane(self.random.below(8)),
            14 => self.int().sign_bits(),
            15 => self.source().load_u8(3),
            16 => self.source().load_u16(0),
            17 => self.source().load_u64(8),
            18 => self.b.table(&[self.random.word(), self.random.word()]).load_u32(4),
            _ => x.min(y),
        }
    }

    fn mask_expression(&mut self) -> Mask<'b> {
        match self.random.below(13) {
            0 => self.float().lt(self.float()),
            1 => self.float().ge(self.float()),
            2 => self.float().ne(self.float()),
            3 => self.int().eq(self.int()),
            4 => self.int().le_unsigned(self.int()),
            5 => self.int().is_negative(),
            6 => !self.mask(),
            7 | 8 => self.mask() & self.mask(),
            9 => self.mask() | self.mask(),
            10 => self.scalar().splat().gt(self.scalar().splat()),
            11 => self.mask().select::<Int>(self.random.below(2) as u32, self.random.below(2) as u32).ne(0),
            _ => self.double().gt(self.double()),
        }
    }

    fn float_expression(&mut self) -> Float<'b> {
        let (x, y) = (self.float(), self.float());
        match self.random.below(14) {
            0 => x + y,
            1 => x - y,
            2 => x * y,
            3 => x / y,
            4 => x.min(y).floor(),
            5 => x.clamp(0.0, 1.0).clamp(0.0, y),
            6 => x.sqrt(),
            7 => self.int().to_float(),
            8 => self.double().mul_add(x.to_double() * y.to_double(), self.double()).to_float(),
            9 => x.ddx() + y.ddy(),
            _ => x.mul_add(y, self.float()),
        }
    }

    fn int_expression(&mut self) -> Int<'b> {
        let (x, y, word) = (self.int(), self.int(), self.random.below(4));
        match self.random.below(27) {
            0 | 1 => x + y,
            2 => x - y,
            3 => x * y,
            4 => x & !y,
            5 => x | y,
            6 => x ^ y,
            7 => x << y,
            8 => x >> y,
            9 => x.shr_logical(y) & self.int(),
            10..13 => self.mask().select(x, y),
            13 => self.mask().bits() & x,
            14 => self.scalar().splat(),
            15 => x.permute([(); 8].map(|()| self.random.below(8) as u8)),
            16 => x.shuffle(y, [(); 4].map(|()| self.random.below(4) as u8)),
            17 => transpose4(transpose4([x, y, self.int(), self.int()]))[word],
            18 => self.source().gather(x & 0x7f),
            19 => self.source().gather_pairs(x & 0x7f)[word / 2],
            20 => self.source().gather4(x & 0x7f)[word],
            21 => self.source().broadcast(4),
            22 => self.source().broadcast4(0),
            23 => self.b.load_rows(self.source(), self.source(), self.random.pick(&[1, 2, 4])),
            24 => x.as_float().to_int(),
            25 => x.interleave_low32(y).interleave_high64(x),
            _ => self.source().load(0),
        }
    }
}
