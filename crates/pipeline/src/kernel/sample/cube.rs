//! Cube maps: choosing a face, and stepping over its edges.

use std::array::from_fn;

use vertigl_ir::{Float, Int, Mask};

/// For each face, the directions of its centre, of s and of t. 1 to 3 are x to z; negative is opposite.
const FACES: [[i32; 3]; 6] = [[1, -3, -2], [-1, 3, -2], [2, 1, 3], [-2, 1, -3], [3, 1, -2], [-3, -1, -2]];

/// The face that each lane's direction meets.
pub(super) struct Face<'b> {
    direction: [Float<'b>; 3],
    /// Which axis is the longest; if neither, x is.
    is_y: Mask<'b>,
    is_z: Mask<'b>,
    /// The sign bit of the longest.
    sign: Int<'b>,
}

impl<'b> Face<'b> {
    pub fn new(direction: [Float<'b>; 3]) -> Self {
        let [x, y, z] = direction.map(Float::abs);
        let is_z = z.ge(x.max(y));
        let is_y = y.ge(x) & !is_z;
        let face = Self { direction, is_y, is_z, sign: x.builder().int(0) };
        Self { sign: face.choose(direction).bits() & i32::MIN, ..face }
    }

    fn choose(&self, [if_x, if_y, if_z]: [Float<'b>; 3]) -> Float<'b> {
        self.is_z.select(if_z, self.is_y.select::<Float>(if_y, if_x))
    }

    /// A vector's components along s, along t, and toward the face.
    fn turn(&self, [x, y, z]: [Float<'b>; 3]) -> [Float<'b>; 3] {
        let signed = |value: Float<'b>| (value.bits() ^ self.sign).as_float();
        [
            self.choose([signed(-z), x, signed(x)]),
            self.is_y.select(signed(z), -y),
            signed(self.choose([x, y, z])),
        ]
    }

    pub fn number(&self) -> Int<'b> {
        self.is_z.bits() & 4 | self.is_y.bits() & 2 | self.sign.shr_logical(31)
    }

    pub fn coordinates(&self) -> [Float<'b>; 3] {
        let [s, t, depth] = self.turn(self.direction);
        [s, t, depth].map(|along| along.mul_add(0.5 / depth, 0.5))
    }

    /// How the coordinates change when the direction changes by `slope`.
    pub fn slope(&self, slope: [Float<'b>; 3]) -> [Float<'b>; 3] {
        let (here, change) = (self.turn(self.direction), self.turn(slope));
        let half_reciprocal = 0.5 / here[2];
        let shrinking = change[2] * half_reciprocal * -2.0;
        from_fn(|axis| here[axis].mul_add(shrinking, change[axis]) * half_reciprocal)
    }
}

/// How many cubes so many faces make. It divides by multiplying, which is exact below 2^15.
pub fn whole_cubes(faces: Int) -> Int {
    (faces * (0x1_0000 / 6 + 1)) >> 16i32
}

/// What lies beyond an edge is a face's number and these bits: the index along the edge runs
/// backward there; it is x there, not y; the edge is at that face's high end.
const REVERSED: i32 = 3;
const ALONG_X: i32 = 4;
const HIGH: i32 = 5;

/// A byte for each edge of a face: low x, high x, low y, high y.
fn neighbours(face: usize) -> i32 {
    let Some(&[centre, s, t]) = FACES.get(face) else { return 0 };
    i32::from_le_bytes([(-s, t), (s, t), (-t, s), (t, s)].map(|(outward, along)| {
        let next = FACES.iter().position(|next| next[0] == outward).unwrap_or(face);
        let [_, next_s, next_t] = FACES[next];
        let along_x = next_s.abs() == along.abs();
        let (next_along, next_across) = if along_x { (next_s, next_t) } else { (next_t, next_s) };
        next as u8
            | u8::from(next_along != along) << REVERSED
            | u8::from(along_x) << ALONG_X
            | u8::from(next_across == centre) << HIGH
    }))
}

/// Moves a texel that is one step off its face to the neighbouring face. Off a corner, where there is
/// no texel, it takes one of the three that meet there.
pub(super) fn cross_edges<'b>([x, y, face]: [Int<'b>; 3], last: [Int<'b>; 3]) -> [Int<'b>; 3] {
    let b = x.builder();
    let last = last[0].min(last[1]);
    let [inside_x, inside_y] = [x, y].map(|index| index.clamp(0, last));
    let x_stays = inside_x.eq(x);
    let stays = x_stays & inside_y.eq(y);
    let edge: Int = x_stays.select(y.gt(0).bits() & 8 | 16, x.gt(0).bits() & 8);
    let beyond = b.lanes(from_fn(neighbours)).permute_by(face) >> edge;
    let has = |bit: i32| (beyond << (31 - bit)).is_negative();

    let along: Int = x_stays.select(inside_x, inside_y);
    let along: Int = has(REVERSED).select(last - along, along);
    let across = last & has(HIGH).bits();
    let moved: [Int; 3] =
        [has(ALONG_X).select(along, across), has(ALONG_X).select(across, along), beyond & 7];
    from_fn(|axis| stays.select([x, y, face][axis], moved[axis]))
}
