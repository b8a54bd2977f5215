//! How shaded vertices lie in memory.
//!
//! A vertex has two records of whole rows. The *kept* one is a [`Head`] and the fragment shader's
//! inputs, and lives until its tiles are drawn. The *side* one has the clip position and whatever
//! else only the geometry stage needs, and never leaves the worker's cache.

use bytemuck::{Pod, Zeroable};
use vertigl_ir::shader::{Input, Interface, Interpolation, SystemValue, Varying};

use crate::simd::set_bits;

pub type Row = [u32; 4];

#[repr(C)]
#[derive(Clone, Copy, Debug, Pod, Zeroable)]
pub struct Head {
    /// [`Head::OUTSIDE`], or the window position.
    pub x: i32,
    /// For a vertex outside, a bit for each plane that it is outside of.
    pub y: i32,
    pub z: f32,
    pub inverse_w: f32,
}

impl Head {
    pub const OUTSIDE: i32 = i32::MIN;
    pub const WORDS: usize = 4;

    #[inline(always)]
    pub fn outcode(self) -> u32 {
        if self.x == Self::OUTSIDE { self.y as u32 } else { 0 }
    }
}

/// Varyings that the pipeline makes up, numbered above any that a linker hands out.
pub mod synthesized {
    use super::Varying;

    pub const POINT_COORD: Varying = Varying(0xfff0);
    /// For smoothing: the pixel's offset along and across a shape, then its half length and half
    /// width. A negative half length makes it a disc.
    pub const OUTLINE: Varying = Varying(0xfff2);
    /// The stream of a geometry shader's vertex, and [`super::STARTS_STRIP`].
    pub const EMISSION: Varying = Varying(0xfff6);
}

pub const STARTS_STRIP: u32 = 1 << 31;

/// What decides the records, besides the shaders.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct RecordModes {
    pub flat_shade: bool,
    /// Only what the pipeline makes up varies across a point.
    pub only_points: bool,
    pub two_sided_color: bool,
    pub clip_planes: u8,
    pub coord_replace: u8,
    pub point_size: bool,
    pub edge_flags: bool,
    pub smooth: bool,
    /// For transform feedback.
    pub captured: Vec<Varying>,
    /// Kept in place of the fragment shader's inputs.
    pub inspected: Option<Vec<Varying>>,
}

#[derive(Debug)]
pub struct Records {
    /// The words after the head. `Interpolation::ShadeModel` has been decided.
    pub kept: Vec<Input>,
    /// Begins with the four words of the position.
    pub side: Vec<Varying>,
    /// The words that a geometry shader gets from the stage before.
    pub handed_on: Vec<Varying>,
    /// Positions of words that are looked up for every primitive.
    pub flat: Vec<usize>,
    pub clip_distances: [usize; crate::MAX_CLIP_PLANES],
    pub captured: Vec<usize>,
    pub point_size: Option<usize>,
    pub edge_flag: Option<usize>,
    pub layer: Option<usize>,
    pub viewport_index: Option<usize>,
    pub primitive_id: Option<usize>,
    pub outline: Option<usize>,
    /// Words that a point sprite overwrites, each with its component of (s, t, 0, 1).
    pub sprite_words: Vec<(usize, usize)>,
}

impl Records {
    /// `producer` is the last stage before rasterization.
    pub fn new(producer: &Interface, fragment: Option<&Interface>, modes: &RecordModes) -> Self {
        let kept = kept_inputs(producer, fragment, modes);
        let kept_at =
            |varying| kept.iter().position(|input| input.varying == varying).map(|i| Head::WORDS + i);

        let mut side: Vec<_> = (0..4).map(|i| Varying::POSITION.plus(i)).collect();
        let mut place = |varying: Varying| {
            side.iter().position(|&placed| placed == varying).unwrap_or_else(|| {
                side.push(varying);
                side.len() - 1
            })
        };
        let writes = |varying| producer.outputs.contains(&varying);
        let mut clip_distances = [0; crate::MAX_CLIP_PLANES];
        for plane in set_bits(modes.clip_planes.into()) {
            clip_distances[plane] = place(Varying::CLIP_DISTANCE.plus(plane));
        }
        let captured = modes.captured.iter().map(|&varying| place(varying)).collect();
        let point_size =
            (modes.point_size && writes(Varying::POINT_SIZE)).then(|| place(Varying::POINT_SIZE));
        let edge_flag = modes.edge_flags.then(|| place(Varying::EDGE_FLAG));
        let layer = writes(Varying::LAYER).then(|| place(Varying::LAYER));
        let viewport_index = writes(Varying::VIEWPORT_INDEX).then(|| place(Varying::VIEWPORT_INDEX));
        let mut handed_on = Vec::new();
        if producer.geometry.is_some() {
            place(synthesized::EMISSION);
            handed_on.extend(producer.inputs.iter().map(|input| input.varying));
        }

        let words = || kept.iter().zip(Head::WORDS..);
        let flat = words().filter(|(input, _)| input.interpolation == Interpolation::Flat);
        let sprite_word =
            |(input, word): (&Input, usize)| Some((word, sprite_component(input.varying, modes)?));
        Self {
            flat: flat.map(|(_, word)| word).collect(),
            sprite_words: words().filter_map(sprite_word).collect(),
            primitive_id: kept_at(Varying::PRIMITIVE_ID).filter(|_| producer.geometry.is_none()),
            outline: kept_at(synthesized::OUTLINE),
            kept,
            side,
            handed_on,
            clip_distances,
            captured,
            point_size,
            edge_flag,
            layer,
            viewport_index,
        }
    }

    /// Whether each primitive chooses its layer or its viewport.
    #[inline(always)]
    pub fn are_routed(&self) -> bool {
        self.layer.or(self.viewport_index).is_some()
    }

    #[inline(always)]
    pub fn kept_rows(&self) -> usize {
        1 + self.kept.len().div_ceil(4)
    }

    #[inline(always)]
    pub fn side_rows(&self) -> usize {
        self.side.len().div_ceil(4)
    }

    pub fn handed_on_rows(&self) -> usize {
        self.handed_on.len().div_ceil(4)
    }

    /// Where a varying lies in the kept record. A back face takes the back colour, if that is kept.
    pub fn kept_word(&self, varying: Varying, back_face: bool) -> Option<usize> {
        let find = |varying| self.kept.iter().position(|input| input.varying == varying);
        let back = back_color(varying).filter(|_| back_face).and_then(find);
        back.or_else(|| find(varying)).map(|i| Head::WORDS + i)
    }
}

/// The value of a varying that no shader wrote: vectors are (0, 0, 0, 1), and outlines cover all.
pub fn default_word(varying: Varying) -> u32 {
    let is_last = |first, words| varying.within(first, words).is_some_and(|word| word % 4 == 3);
    if is_last(Varying::FRONT_COLOR, 16) || is_last(Varying::TEX_COORD, 32) || varying == Varying::EDGE_FLAG {
        1f32.to_bits()
    } else if varying.within(synthesized::OUTLINE.plus(2), 2).is_some() {
        2f32.to_bits()
    } else {
        0
    }
}

fn back_color(front: Varying) -> Option<Varying> {
    front.within(Varying::FRONT_COLOR, 8).map(|word| Varying::BACK_COLOR.plus(word))
}

fn sprite_component(varying: Varying, modes: &RecordModes) -> Option<usize> {
    let replaced =
        varying.within(Varying::TEX_COORD, 32).filter(|word| modes.coord_replace >> (word / 4) & 1 == 1);
    replaced.map(|word| word % 4).or(varying.within(synthesized::POINT_COORD, 2))
}

fn kept_inputs(producer: &Interface, fragment: Option<&Interface>, modes: &RecordModes) -> Vec<Input> {
    let plain = |varying, interpolation| Input { varying, interpolation, sampling: Default::default() };
    let wanted = match &modes.inspected {
        Some(varyings) => Vec::from_iter(varyings.iter().map(|&varying| match back_color(varying) {
            Some(_) => plain(varying, Interpolation::ShadeModel),
            None => plain(varying, Interpolation::Smooth),
        })),
        None => fragment.map(|fragment| fragment.inputs.clone()).unwrap_or_default(),
    };
    let mut kept = Vec::new();
    for mut input in wanted {
        if input.interpolation == Interpolation::ShadeModel {
            input.interpolation = if modes.flat_shade { Interpolation::Flat } else { Interpolation::Smooth };
        }
        if modes.only_points && sprite_component(input.varying, modes).is_none() {
            input.interpolation = Interpolation::Flat;
        }
        let writes = |varying: &Varying| producer.outputs.contains(varying);
        let back = back_color(input.varying).filter(|_| modes.two_sided_color).filter(writes);
        if writes(&input.varying) || back.is_some() || sprite_component(input.varying, modes).is_some() {
            kept.push(input);
        }
        kept.extend(back.map(|varying| Input { varying, ..input }));
    }
    for value in fragment.iter().flat_map(|fragment| &fragment.system_values) {
        kept.extend(match *value {
            SystemValue::PrimitiveId => Some(plain(Varying::PRIMITIVE_ID, Interpolation::Flat)),
            SystemValue::PointCoord(axis) => {
                Some(plain(synthesized::POINT_COORD.plus(axis.into()), Interpolation::NoPerspective))
            }
            _ => None,
        });
    }
    if modes.smooth {
        kept.extend((0..4).map(|word| plain(synthesized::OUTLINE.plus(word), Interpolation::NoPerspective)));
    }
    kept
}
