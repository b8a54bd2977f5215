//! Values across a face, from its three vertices.
//!
//! Setting up happens once for a run. It broadcasts one face's words, or transposes those of eight;
//! the arithmetic is the same, so a pixel's bits never depend on which other faces share its block.

use vertigl_ir::shader::{Interpolation, Sampling, Varying};
use vertigl_ir::{Builder, Float, Int, Mask, Ptr, Var, transpose4};

use crate::kernel::{field, follow};
use crate::layout::{Face, Head, PIXEL, Records, Row, Run, depth_at};
use crate::simd::LANES;

/// A value at the first vertex, and how much more it is at the second and at the third.
type Spread<'b> = [Float<'b>; 3];

type RowOfLane<'a, 'b> = &'a dyn Fn(usize) -> Ptr<'b>;

/// Each lane's face.
pub struct Faces<'a, 'b> {
    records: &'a Records,
    pub back_face: Mask<'b>,
    /// From the first vertex to the lane's pixel centre in a block at the window's origin.
    origin: [Float<'b>; 2],
    /// The depth at the first vertex, and its slopes.
    depth: [Float<'b>; 3],
    /// The slopes of the second vertex's weight in the window, then of the third's.
    weight_slopes: [[Float<'b>; 2]; 2],
    inverse_w: [Float<'b>; 3],
    /// For each kept input. A flat one has only its first member.
    inputs: Vec<Spread<'b>>,
}

/// A point on each lane's face.
#[derive(Clone, Copy)]
pub struct Barycentrics<'b> {
    /// The weights of the second and third vertex, in the window and in clip space.
    linear: [Float<'b>; 2],
    perspective: [Float<'b>; 2],
    pub inverse_w: Float<'b>,
}

impl<'a, 'b> Faces<'a, 'b> {
    /// `provoking` is the corner that flat values come from.
    pub fn load(
        b: &'b Builder,
        faces: Ptr<'b>,
        run: Ptr<'b>,
        records: &'a Records,
        provoking: usize,
    ) -> Self {
        let face = |lane: usize| faces + field!(run, Run, faces).load_u32(4 * lane);
        let vertex =
            |lane, corner: usize| follow(field!(face(lane), Face, vertices) + corner * size_of::<usize>());
        let slopes = |lane| field!(face(lane), Face, depth_slopes);
        let set_up = |load: &dyn Fn(RowOfLane<'_, 'b>) -> [Int<'b>; 4]| {
            let corners = [0, 1, 2].map(|corner| {
                let rows = 0..records.kept_rows();
                Vec::from_iter(
                    rows.flat_map(|row| load(&|lane| vertex(lane, corner) + row * size_of::<Row>())),
                )
            });
            Self::set_up(b, records, &corners, load(&slopes), provoking)
        };

        let mut merged = Self::set_up(
            b,
            records,
            &[0; 3].map(|_| vec![b.int(0); 4 * records.kept_rows()]),
            [b.int(0); 4],
            0,
        );
        let back_face = b.var(merged.back_face);
        let variables: Vec<Var<Float>> = merged.floats().map(|value| b.var(*value)).collect();
        let assign = |mut faces: Self| {
            back_face.set(faces.back_face);
            variables.iter().zip(faces.floats()).for_each(|(variable, value)| variable.set(*value));
        };
        b.when_else(
            field!(run, Run, is_mixed).load_u32(0),
            || {
                assign(set_up(&|row| {
                    transpose4([0, 1, 2, 3].map(|lane| b.load_rows(row(lane), row(lane + LANES / 2), 4)))
                }))
            },
            || assign(set_up(&|row| [0, 4, 8, 12].map(|offset| row(0).broadcast(offset)))),
        );
        merged.back_face = back_face.get();
        merged.floats().zip(&variables).for_each(|(value, variable)| *value = variable.get());
        merged
    }

    fn floats(&mut self) -> impl Iterator<Item = &mut Float<'b>> {
        let fixed = [
            &mut self.origin[..],
            &mut self.depth,
            self.weight_slopes.as_flattened_mut(),
            &mut self.inverse_w,
        ];
        fixed.into_iter().flatten().chain(self.inputs.as_flattened_mut())
    }

    fn set_up(
        b: &'b Builder,
        records: &'a Records,
        corners: &[Vec<Int<'b>>; 3],
        face: [Int<'b>; 4],
        provoking: usize,
    ) -> Self {
        let [slope_x, slope_y, inverse_area, _] = face.map(Int::as_float);
        let back_face = (face[3] << 31).is_negative();
        let [[x1, y1], [x2, y2]] = [1, 2].map(|corner| {
            [0, 1].map(|axis| (corners[corner][axis] - corners[0][axis]).to_float() * inverse_area)
        });
        let centres = |pixel: fn(i32) -> i32| {
            b.lanes(std::array::from_fn(|lane| pixel(lane as i32) * PIXEL + PIXEL / 2))
        };
        let inputs = records.kept.iter().zip(Head::WORDS..).map(|(input, front)| {
            let back = records.kept_word(input.varying, true).unwrap_or(front);
            let at = |corner: usize| {
                back_face.select::<Int>(corners[corner][back], corners[corner][front]).as_float()
            };
            match input.interpolation {
                Interpolation::Flat => [at(provoking); 3],
                _ => [at(0), at(1) - at(0), at(2) - at(0)],
            }
        });
        Self {
            records,
            back_face,
            origin: [centres(|lane| lane % 4) - corners[0][0], centres(|lane| lane / 4) - corners[0][1]]
                .map(Int::to_float),
            depth: [corners[0][2].as_float(), slope_x, slope_y],
            weight_slopes: [[y2, -x2], [-y1, x1]],
            inverse_w: [0, 1, 2].map(|corner| corners[corner][3].as_float()),
            inputs: inputs.collect(),
        }
    }

    /// From the first vertex to each pixel's centre, in subpixels and without rounding.
    pub fn centre_offsets(&self, block: [Float<'b>; 2]) -> [Float<'b>; 2] {
        [0, 1].map(|axis| block[axis].mul_add(PIXEL as f32, self.origin[axis]))
    }

    pub fn depth_at(&self, offset: [Float<'b>; 2]) -> Float<'b> {
        depth_at(self.depth[0], [self.depth[1], self.depth[2]], offset)
    }

    pub fn barycentrics(&self, [x, y]: [Float<'b>; 2]) -> Barycentrics<'b> {
        let linear = self.weight_slopes.map(|[along_x, along_y]| x.mul_add(along_x, y * along_y));
        let [w0, w1, w2] = self.inverse_w;
        let inverse_w = mix([w0, w1 - w0, w2 - w0], linear);
        let w = 1.0 / inverse_w;
        Barycentrics { linear, perspective: [linear[0] * w1 * w, linear[1] * w2 * w], inverse_w }
    }

    /// `None` for a varying that was not kept. `offset` says where to evaluate one that is so qualified.
    pub fn varying(
        &self,
        varying: Varying,
        offset: impl FnOnce(Sampling) -> [Float<'b>; 2],
    ) -> Option<Float<'b>> {
        let index = self.records.kept_word(varying, false)? - Head::WORDS;
        let (input, spread) = (self.records.kept[index], self.inputs[index]);
        Some(match input.interpolation {
            Interpolation::Flat => spread[0],
            Interpolation::NoPerspective => mix(spread, self.barycentrics(offset(input.sampling)).linear),
            _ => mix(spread, self.barycentrics(offset(input.sampling)).perspective),
        })
    }
}

/// Working from differences keeps a value that is the same at all three vertices exact.
fn mix<'b>([first, to_second, to_third]: Spread<'b>, [second, third]: [Float<'b>; 2]) -> Float<'b> {
    third.mul_add(to_third, second.mul_add(to_second, first))
}
