//! Generated samplers against the formulas of OpenGL 4.6, section 8.14, worked one lane at a time.

use std::array::from_fn;

use vertigl_format::{Encoding, Pixel, Storage, Swizzle};
use vertigl_ir::shader::{Lod, SampleKind, SamplerType, TextureOp, TextureTarget as Target};

use super::*;
use crate::kernel::testing::{Random, evaluate};
use crate::{Compare, Extent, Filter, Image, Memory, MemoryRange, Rows, Sampler, Texels, Texture, Wrap};

const FLOATS: Storage = Storage::new([32; 4], Encoding::Float);
const STORAGES: [Storage; 5] = [
    Storage::RGBA8,
    Storage::RGBA8,
    Storage::new([8, 8, 0, 0], Encoding::Unorm),
    Storage::new([16; 4], Encoding::Unorm),
    FLOATS,
];
const BORDER: [f32; 4] = [0.2, 0.4, 0.6, 0.8];
const TRILINEAR: Sampler = Sampler {
    magnify: Filter::Linear,
    minify: Filter::Linear,
    mipmap: Some(Filter::Linear),
    wrap: [Wrap::Repeat; 3],
    compare: None,
    seamless_cube: false,
    lod_bias: 0.0,
    lod_range: [-1000.0, 1000.0],
    max_anisotropy: 1.0,
    border: [BORDER[0].to_bits(), BORDER[1].to_bits(), BORDER[2].to_bits(), BORDER[3].to_bits()],
};

/// A texture of three levels, whose texels `paint` gives from their level and indices.
fn texture(
    target: Target,
    storage: Storage,
    size: [u32; 3],
    sampler: Sampler,
    mut paint: impl FnMut(usize, [u32; 3]) -> Pixel,
) -> Texture {
    let extents = [0, 1, 2].map(|level| {
        let [width, height, layers] =
            from_fn(|axis| if axis < axes(target) { (size[axis] >> level).max(1) } else { size[axis] });
        Extent { width, height, layers, samples: 1 }
    });
    let levels = Image::chain(storage, &extents).unwrap();
    for (level, (image, extent)) in levels.iter().zip(extents).enumerate() {
        for (z, y) in (0..extent.layers).flat_map(|z| (0..extent.height).map(move |y| (z, y))) {
            let row: Vec<_> = (0..extent.width).map(|x| paint(level, [x, y, z])).collect();
            storage.encode_row(
                &row,
                Rows::new(image, image.memory().write(image.access().bytes)).row_mut(
                    0..extent.width,
                    y,
                    z,
                    0,
                ),
            );
        }
    }
    Texture { texels: Texels::Levels(levels), swizzle: Swizzle::IDENTITY, sampler }
}

fn random_texture(random: &mut Random, target: Target) -> Texture {
    let filters = [Filter::Nearest, Filter::Linear, Filter::Linear];
    let wraps = [
        Wrap::Repeat,
        Wrap::MirroredRepeat,
        Wrap::ClampToEdge,
        Wrap::ClampToBorder,
        Wrap::Clamp,
        Wrap::MirrorClampToEdge,
    ];
    let sampler = Sampler {
        magnify: random.pick(&filters),
        minify: random.pick(&filters),
        mipmap: random.pick(&[None, Some(Filter::Nearest), Some(Filter::Linear)]),
        wrap: from_fn(|_| random.pick(&wraps)),
        lod_bias: random.pick(&[0.0, 0.75]),
        ..TRILINEAR
    };
    let size = match target {
        Target::D1 => [13, 1, 1],
        Target::D1Array => [8, 1, 3],
        Target::D2 => [random.pick(&[4, 37, 64]), 11, 1],
        Target::Cube => [5, 5, 6],
        Target::CubeArray => [5, 5, 18],
        _ => [9, 4, 5],
    };
    texture(target, random.pick(&STORAGES), size, sampler, |_, _| {
        from_fn(|_| random.between(0.0, 1.0).into())
    })
}

fn run(
    texture: &Texture,
    target: Target,
    kind: SampleKind,
    op: impl for<'b> FnOnce(&'b Builder) -> TextureOp<'b>,
) -> [[u32; 4]; 8] {
    let (key, descriptor) =
        (Key::new(SamplerType { target, kind }, Some(texture)), Descriptor::new(Some(texture)));
    evaluate(&[(&raw const descriptor).cast()], |b| emit(b, &key, b.parameter(0), op(b), true))
}

/// Without `lods`, the level of detail is implicit.
fn sample(
    texture: &Texture,
    target: Target,
    points: [[f32; 3]; 8],
    lods: Option<[f32; 8]>,
    offset: [i32; 3],
) -> [[f32; 4]; 8] {
    bytemuck::cast(run(texture, target, SampleKind::Float, |b| TextureOp::Sample {
        coordinates: from_fn(|axis| b.float_lanes(points.map(|point| point[axis % 3]))),
        lod: lods.map_or(Lod::Implicit, |lods| Lod::Explicit(b.float_lanes(lods))),
        reference: None,
        offset,
        is_scalar: false,
    }))
}

fn reference_level(
    sampler: &Sampler,
    target: Target,
    image: &Image,
    filter: Filter,
    point: [f32; 3],
    offset: [i32; 3],
) -> Pixel {
    let extent = image.extent();
    let size = [extent.width, extent.height, extent.layers].map(|size| size as i32);
    // For each axis, two weighted texels; `None` is the border.
    let taps: [[(Option<i32>, f64); 2]; 3] = from_fn(|axis| {
        let (n, wrap) = (size[axis], sampler.wrap[axis]);
        if axis >= axes(target) {
            let layer = if axis == 2 && is_array(target) { point[axes(target)].round() as i32 } else { 0 };
            return [(Some(layer.clamp(0, n - 1)), 0.5); 2];
        }
        let u = f64::from(point[axis]) * f64::from(n) + f64::from(offset[axis]);
        let u = if wrap == Wrap::Clamp { u.clamp(0.0, n.into()) } else { u };
        let u = if filter == Filter::Linear { u - 0.5 } else { u.floor() };
        [(0, 1.0 - (u - u.floor())), (1, u - u.floor())].map(|(step, weight)| {
            let i = u.floor() as i32 + step;
            let index = match wrap {
                Wrap::Repeat => i.rem_euclid(n),
                Wrap::MirroredRepeat => i.rem_euclid(2 * n).min((-1 - i).rem_euclid(2 * n)),
                Wrap::ClampToEdge => i.clamp(0, n - 1),
                Wrap::MirrorClampToEdge => i.max(-1 - i).min(n - 1),
                Wrap::Clamp if filter == Filter::Nearest => i.clamp(0, n - 1),
                _ => i,
            };
            ((0..n).contains(&index).then_some(index), weight)
        })
    });
    (0..8).fold([0.0; 4], |sum, corner| {
        let [x, y, z] = from_fn(|axis| taps[axis][corner >> axis & 1]);
        let mut texel = [BORDER.map(f64::from)];
        if let (Some(x), Some(y), Some(z)) = (x.0, y.0, z.0) {
            image.storage().decode_row(
                &image.memory().read(image.offset_of(x as u32, y as u32, z as u32, 0)..image.memory().len()),
                &mut texel,
            );
        }
        from_fn(|i| sum[i] + texel[0][i] * x.1 * y.1 * z.1)
    })
}

fn reference(texture: &Texture, target: Target, point: [f32; 3], lod: f32, offset: [i32; 3]) -> Pixel {
    let (Texels::Levels(levels), sampler) = (&texture.texels, &texture.sampler) else { unreachable!() };
    let lod = f64::from(lod + sampler.lod_bias);
    let filter = if lod > 0.0 { sampler.minify } else { sampler.magnify };
    let lod = match sampler.mipmap {
        None => 0.0,
        Some(Filter::Nearest) => lod.round().clamp(0.0, 2.0),
        Some(Filter::Linear) => lod.clamp(0.0, 2.0),
    };
    let [first, second] = [lod.floor(), lod.ceil()]
        .map(|level| reference_level(sampler, target, &levels[level as usize], filter, point, offset));
    from_fn(|i| first[i] + (second[i] - first[i]) * lod.fract())
}

#[test]
fn every_filter_and_wrap_mode_follows_the_formulas() {
    let mut random = Random::default();
    for _ in 0..500 {
        let target =
            random.pick(&[Target::D1, Target::D1Array, Target::D2, Target::D2, Target::D2Array, Target::D3]);
        let texture = random_texture(&mut random, target);
        let (low, high) = random.pick(&[(-2.5, 2.5), (0.3, 0.7)]);
        let points = from_fn(|_| from_fn(|_| random.between(low, high)));
        let lods = from_fn(|_| random.between(-1.0, 2.5));
        let offset = random.pick(&[[0; 3], [-3, 2, 1]]);
        let modes = Key::new(SamplerType { target, kind: SampleKind::Float }, Some(&texture)).modes.unwrap();
        let tolerance = if modes.filters_bytes() { 0.007 } else { 0.0002 };
        for (lane, found) in sample(&texture, target, points, Some(lods), offset).into_iter().enumerate() {
            let expected = reference(&texture, target, points[lane], lods[lane], offset);
            let agrees =
                (0..modes.storage.channels()).all(|i| (f64::from(found[i]) - expected[i]).abs() < tolerance);
            assert!(agrees, "{target:?} {modes:?} at {:?}: {found:?}, not {expected:?}", points[lane]);
        }
    }
}

#[test]
fn wild_coordinates_stay_inside_the_texture() {
    let mut random = Random::default();
    let wild = [f32::NAN, -f32::NAN, f32::INFINITY, f32::NEG_INFINITY, f32::MAX, -3e9, 1e-40, 0.0];
    for _ in 0..300 {
        let target = random.pick(&[
            Target::D1Array,
            Target::D2,
            Target::D2Array,
            Target::D3,
            Target::Cube,
            Target::CubeArray,
            Target::Rectangle,
        ]);
        let mut texture = random_texture(&mut random, target);
        texture.sampler.seamless_cube = random.pick(&[false, true]);
        texture.sampler.max_anisotropy = random.pick(&[1.0, 16.0]);
        let points = from_fn(|_| from_fn(|_| random.pick(&wild)));
        let found = sample(&texture, target, points, random.pick(&[None, Some(wild)]), [0; 3]);
        assert!(
            found.as_flattened().iter().all(|value| value.is_nan() || (0.0..1.001).contains(value)),
            "{found:?}"
        );
    }
}

#[test]
fn each_quad_finds_its_own_level() {
    for (target, size) in [(Target::D2, [32, 16, 1]), (Target::D3, [32, 16, 4])] {
        let texture = texture(target, Storage::RGBA8, size, TRILINEAR, |level, _| [level as f64 * 0.4; 4]);
        // The left quad steps two texels to the right; the right quad steps 2^1.5 texels upward.
        let points = from_fn(|lane| match ((lane % 2) as f32, (lane / 4) as f32) {
            (x, y) if lane % 4 < 2 => [x * 2.0 / 32.0, y / 16.0, 0.0],
            (x, y) => [y * 2.0 / 32.0, (x + y * 2.0) / 16.0, 0.0],
        });
        for (lane, found) in sample(&texture, target, points, None, [0; 3]).into_iter().enumerate() {
            assert!((found[0] - if lane % 4 < 2 { 0.4 } else { 0.6 }).abs() < 1e-4, "{target:?}: {found:?}");
        }
    }
}

#[test]
fn anisotropy_keeps_detail_across_the_footprint() {
    let stripes = |level, [x, _, _]: [u32; 3]| [if level == 0 { f64::from(x % 2) } else { 0.5 }; 4];
    let points = from_fn(|lane| [((lane % 4) as f32 + 0.5) / 16.0, (lane / 4) as f32 / 4.0, 0.0]);
    for (max_anisotropy, expected) in [(1.0, [0.5, 0.5]), (4.0, [0.0, 1.0])] {
        let texture =
            texture(Target::D2, FLOATS, [16, 16, 1], Sampler { max_anisotropy, ..TRILINEAR }, stripes);
        let found = sample(&texture, Target::D2, points, None, [0; 3]);
        assert_eq!([found[0][0], found[1][0]], expected);
    }
}

#[test]
fn a_seamless_cube_is_continuous_across_its_edges() {
    let mut random = Random::default();
    for storage in [Storage::RGBA8, FLOATS] {
        let sampler = Sampler { seamless_cube: true, ..TRILINEAR };
        let texture = texture(Target::Cube, storage, [8, 8, 6], sampler, |_, _| {
            from_fn(|_| random.between(0.0, 1.0).into())
        });
        for edge in 0..12 {
            let (axis, signs) = (edge / 4, [1, 2].map(|bit| if edge & bit == 0 { 1.0 } else { -1.0 }));
            let points = from_fn(|lane| {
                let nudge = if lane % 2 == 0 { 1.0001 } else { 0.9999 };
                let mut point = [(lane / 2) as f32 * 0.4 - 0.7, signs[0] * nudge, signs[1]];
                point.rotate_right(axis);
                point
            });
            for pair in sample(&texture, Target::Cube, points, Some([0.0; 8]), [0; 3]).chunks(2) {
                assert!((pair[0][0] - pair[1][0]).abs() < 0.01, "edge {edge}: {pair:?}");
            }
        }
    }
}

#[test]
fn shadow_filters_the_comparisons() {
    let sampler = Sampler { compare: Some(Compare::Less), ..TRILINEAR };
    let texture =
        texture(Target::D1, Storage::DEPTH24, [4, 1, 1], sampler, |_, [x, _, _]| [f64::from(x) / 4.0; 4]);
    let found = run(&texture, Target::D1, SampleKind::Shadow, |b| TextureOp::Sample {
        coordinates: [b.float(1.75 / 4.0); 4],
        lod: Lod::Implicit,
        reference: Some(b.float_lanes([0.1, 0.3, 0.6, 0.0, 0.0, 0.0, 0.0, 0.0])),
        offset: [0; 3],
        is_scalar: true,
    });
    assert_eq!([0, 1, 2].map(|lane| f32::from_bits(found[lane][0])), [1.0, 0.25, 0.0]);
}

#[test]
fn fetches_outside_the_texture_read_zeros() {
    let storage = Storage::new([16; 4], Encoding::Uint);
    let paint = |level, [x, y, z]: [u32; 3]| [x + 1, y, z, level as u32].map(f64::from);
    let array = texture(Target::D2Array, storage, [8, 4, 3], TRILINEAR, paint);
    let found = run(&array, Target::D2Array, SampleKind::Uint, |b| TextureOp::Fetch {
        coordinates: [b.lanes([7, 3, 4, -1, 0, 0, 0, i32::MIN]), b.int(1), b.lanes([2, 0, 0, 0, 3, 0, 0, 0])],
        level: b.lanes([0, 1, 1, 0, 0, 3, -1, 0]),
    });
    assert_eq!(found[..2], [[8, 1, 2, 0], [4, 1, 0, 1]]);
    assert_eq!(found[2..], [[0; 4]; 6]);
    let sizes = run(&array, Target::D2Array, SampleKind::Uint, |b| TextureOp::Size { level: b.int(1) });
    assert_eq!(sizes[0][..3], [4, 2, 3]);

    for (len, expected) in [(15, [0x0101, 0]), (0, [0, 0])] {
        let range = MemoryRange { memory: Memory::copy_of(&[1; 32]).unwrap(), offset: 8, len };
        let buffer = Texture { texels: Texels::Buffer(range, storage), ..array.clone() };
        let found = run(&buffer, Target::Buffer, SampleKind::Uint, |b| TextureOp::Fetch {
            coordinates: [b.lanes([0, 1, 2, 3, 4, 5, 6, 7]); 3],
            level: b.int(0),
        });
        assert_eq!([found[0][0], found[1][0]], expected);
    }
}

/// The index that table 8.20 gives, or `None` for the border.
fn reference_wrap(wrap: Wrap, index: i32, size: i32) -> Option<i32> {
    let mirror = |a: i32| if a >= 0 { a } else { -(1 + a) };
    match wrap {
        Wrap::Repeat => Some(index.rem_euclid(size)),
        Wrap::MirroredRepeat => Some(size - 1 - mirror(index.rem_euclid(2 * size) - size)),
        Wrap::ClampToEdge => Some(index.clamp(0, size - 1)),
        Wrap::MirrorClampToEdge => Some(mirror(index).min(size - 1)),
        Wrap::Clamp | Wrap::ClampToBorder => (0..size).contains(&index).then_some(index),
    }
}

fn gather(
    texture: &Texture,
    target: Target,
    points: [[f32; 3]; 8],
    offsets: [[[i32; 8]; 2]; 4],
) -> [[f32; 4]; 8] {
    bytemuck::cast(run(texture, target, SampleKind::Float, |b| TextureOp::Gather {
        coordinates: from_fn(|axis| b.float_lanes(points.map(|point| point[axis % 3]))),
        reference: None,
        offsets: offsets.map(|offset| offset.map(|lanes| b.lanes(lanes))),
        component: 1,
    }))
}

#[test]
fn a_gather_wraps_each_of_its_texels() {
    let mut random = Random::default();
    let wraps = [
        Wrap::Repeat,
        Wrap::MirroredRepeat,
        Wrap::ClampToEdge,
        Wrap::ClampToBorder,
        Wrap::Clamp,
        Wrap::MirrorClampToEdge,
    ];
    for _ in 0..200 {
        let (wrap, size) = (from_fn(|_| random.pick(&wraps)), [random.pick(&[1, 7, 49]), 11, 3]);
        let sampler = Sampler { wrap, ..Sampler::plain(random.pick(&[Filter::Nearest, Filter::Linear])) };
        let sampler = Sampler { border: TRILINEAR.border, ..sampler };
        let number = |[x, y, z]: [u32; 3]| f64::from(10_000 * z + 100 * y + x);
        let texture = texture(Target::D2Array, FLOATS, size, sampler, |_, at| [0.0, number(at), 0.0, 0.0]);
        // In quarters of a texel, so that some lie exactly on a centre.
        let quarters = [(); 8].map(|()| [(); 2].map(|()| random.between(-400.0, 400.0) as i32));
        let points = quarters
            .map(|at| from_fn(|axis| at.get(axis).map_or(2.0, |&q| q as f32 / (4 * size[axis]) as f32)));
        let offsets = from_fn(|_| from_fn(|_| from_fn(|_| random.between(-32.0, 32.0) as i32)));
        let found = gather(&texture, Target::D2Array, points, offsets);
        for (lane, texel) in (0..8).flat_map(|lane| (0..4).map(move |texel| (lane, texel))) {
            let [x, y] = [0, 1].map(|axis| {
                let (size, at) = (size[axis] as i32, quarters[lane][axis]);
                let at = if wrap[axis] == Wrap::Clamp { at.clamp(0, 4 * size) } else { at };
                reference_wrap(wrap[axis], (at - 2).div_euclid(4) + offsets[texel][axis][lane], size)
            });
            let expected = x.zip(y).map_or(BORDER[1], |(x, y)| number([x as u32, y as u32, 2]) as f32);
            assert_eq!(found[lane][texel], expected, "{wrap:?} {size:?} {:?}", quarters[lane]);
        }
        let wild = [f32::NAN, f32::INFINITY, -1e30, 3e9].repeat(2);
        let offsets = [[[i32::MIN, i32::MAX, 0, -1, 1 << 30, 5, -5, i32::MAX]; 2]; 4];
        let found = gather(&texture, Target::D2Array, from_fn(|lane| [wild[lane]; 3]), offsets);
        assert!(found.as_flattened().iter().all(|value| (0.0..30_000.0).contains(value)));
    }
}

#[test]
fn a_gather_crosses_a_seamless_edge_whatever_the_filter() {
    let sampler = Sampler { seamless_cube: true, ..Sampler::plain(Filter::Nearest) };
    let cube = texture(Target::Cube, FLOATS, [4, 4, 6], sampler, |_, [.., face]| [face.into(); 4]);
    let footprint = [[0, 1], [1, 1], [1, 0], [0, 0]].map(|offset| offset.map(|step| [step; 8]));
    assert_eq!(gather(&cube, Target::Cube, [[0.99, 0.0, 1.0]; 8], footprint)[0], [4.0, 0.0, 0.0, 4.0]);
}

#[test]
fn the_queried_level_is_clamped_and_rounded_and_the_computed_one_is_not() {
    let query = |sampler, texels_per_pixel: f32| {
        let texture = texture(Target::D2, FLOATS, [16, 16, 1], sampler, |_, _| [0.0; 4]);
        let s = from_fn(|lane| (lane % 4) as f32 * texels_per_pixel / 16.0);
        let found = run(&texture, Target::D2, SampleKind::Float, |b| TextureOp::QueryLod {
            coordinates: [b.float_lanes(s), b.float(0.0), b.float(0.0), b.float(0.0)],
        });
        [0, 1].map(|channel| f32::from_bits(found[0][channel]))
    };
    let biased = Sampler { lod_bias: 0.25, ..TRILINEAR };
    assert_eq!(
        [0.25, 2.0, 32.0].map(|scale| query(biased, scale)),
        [[0.0, -1.75], [1.25, 1.25], [2.0, 5.25]]
    );
    assert_eq!(query(Sampler { mipmap: Some(Filter::Nearest), ..biased }, 2.0), [1.0, 1.25]);
    assert_eq!(query(Sampler { lod_range: [0.0, 0.5], ..biased }, 2.0), [0.5, 1.25]);
    assert_eq!(query(Sampler { mipmap: None, ..biased }, 4.0), [0.0, 2.25]);
}
