//! Draws through the renderer's public interface, with shaders written directly in the IR.

mod rig;

use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};

use rig::{Canvas, Random, SIZE, Vertex, at};
use vertigl_ir::shader::Varying;
use vertigl_pipeline::*;

fn random_triangles(seed: u32, count: usize, reach: f32) -> Vec<Vertex> {
    let mut random = Random(seed);
    let mut triangle = || {
        let centre = [0; 3].map(|_| random.between(-1.1, 1.1));
        [0; 3].map(|_| {
            let w = random.between(0.5, 2.0);
            let [x, y, z] = centre.map(|at| (at + random.between(-reach, reach)) * w);
            Vertex { position: [x, y, z, w], color: [0; 4].map(|_| random.between(0.0, 1.0)) }
        })
    };
    (0..count).flat_map(|_| triangle()).collect()
}

/// A stencil test that does nothing still keeps a draw off the visibility path.
fn force_immediate_shading(state: &mut DrawState) {
    let keep = StencilOp::Keep;
    state.ops.modes.stencil =
        Some([StencilModes { test: Compare::Always, fail: keep, depth_fail: keep, pass: keep }; 2]);
}

#[test]
fn late_shading_gives_the_bits_of_immediate_shading() {
    use Compare::*;
    for (seed, reach, compare) in [
        (1, 0.02, Less),
        (2, 0.2, LessOrEqual),
        (3, 3.0, Greater),
        (4, 0.1, NotEqual),
        (5, 0.05, Always),
        (6, 0.3, GreaterOrEqual),
    ] {
        for derivatives in [false, true] {
            let [late, immediate] = [false, true].map(|immediate| {
                let mut canvas = Canvas::new(derivatives);
                let passed = Arc::new(AtomicU64::new(0));
                canvas.state.samples_passed = Some(passed.clone());
                (canvas.state.ops.modes.depth_test, canvas.state.ops.modes.depth_write) =
                    (Some(compare), true);
                if immediate {
                    force_immediate_shading(&mut canvas.state);
                }
                for part in 0..3 {
                    canvas.gain = 1.0 - part as f32 / 4.0;
                    canvas.draw(
                        Topology::Triangles,
                        &random_triangles(seed + 10 * part, (6.0 / reach) as usize, reach),
                    );
                    canvas.draw(Topology::Points, &random_triangles(seed + 11 * part, 20, 1.0));
                }
                (canvas.colors(), canvas.depths(), passed.load(Ordering::Relaxed))
            });
            assert!(late.2 > 100, "{compare:?} drew next to nothing");
            assert!(late == immediate, "{compare:?}, derivatives: {derivatives}");
        }
    }
}

#[test]
fn a_clipped_mesh_covers_every_pixel_exactly_once() {
    const SIDE: u32 = 90;
    let mut random = Random(7);
    let vertices = Vec::from_iter((0..SIDE * SIDE).map(|i| {
        // The outer ring lies far beyond the guard band.
        let [x, y] = [i % SIDE, i / SIDE].map(|n| match n {
            0 => -900.0,
            n if n == SIDE - 1 => 900.0,
            n => (n as f32 + random.between(-0.2, 0.2)) / SIDE as f32 * 2.0 - 1.0,
        });
        let w = random.between(0.5, 4.0);
        Vertex { position: [x * w, y * w, 0.0, w], color: [1.0 / 255.0; 4] }
    }));
    let corners = (0..SIDE - 1).flat_map(|y| (0..SIDE - 1).map(move |x| y * SIDE + x));
    let mut triangles =
        Vec::from_iter(corners.flat_map(|i| [[i, i + 1, i + SIDE], [i + 1, i + SIDE + 1, i + SIDE]]));
    for shuffled in [false, true] {
        if shuffled {
            triangles.sort_by_cached_key(|_| random.between(0.0, 1.0).to_bits());
        }
        let mut canvas = Canvas::new(false);
        canvas.blend_additively();
        canvas.draw_indexed(Topology::Triangles, &vertices, triangles.as_flattened(), None);
        assert!(canvas.colors().iter().all(|&color| color == 0x0101_0101), "shuffled: {shuffled}");
    }
}

#[test]
fn interpolation_is_perspective_correct() {
    let mut canvas = Canvas::new(false);
    let corner = |x: f32, y: f32, w: f32, red| Vertex {
        position: [x * w, y * w, 0.0, w],
        color: [red, 0.0, 0.0, 1.0],
    };
    let quad = [
        corner(-1.0, -1.0, 1.0, 0.0),
        corner(1.0, -1.0, 4.0, 1.0),
        corner(-1.0, 1.0, 1.0, 0.0),
        corner(1.0, 1.0, 4.0, 1.0),
    ];
    canvas.draw(Topology::TriangleStrip, &quad);
    for (i, color) in canvas.colors().into_iter().enumerate() {
        let t = ((i % SIZE) as f32 + 0.5) / SIZE as f32;
        let expected = 255.0 * (t / 4.0) / (1.0 - t + t / 4.0);
        assert!(((color & 0xff) as f32 - expected).abs() <= 0.51, "pixel {i}");
    }
}

#[test]
fn a_line_loop_draws_each_of_its_pixels_once() {
    let mut canvas = Canvas::new(false);
    canvas.blend_additively();
    canvas.draw(Topology::LineLoop, &[at(10.5, 10.5), at(100.5, 10.5), at(100.5, 70.5), at(70.5, 70.5)]);
    let expected = (10..=100).map(|x| (x, 10)).chain((11..=70).map(|y| (100, y)));
    let mut expected =
        Vec::from_iter(expected.chain((70..100).map(|x| (x, 70))).chain((11..70).map(|i| (i, i))));
    expected.sort_by_key(|&(x, y)| (y, x));
    assert_eq!(canvas.drawn_pixels(), expected);
    assert!(canvas.colors().iter().all(|&color| color <= 0x0101_0101));
}

#[test]
fn a_stipple_runs_on_through_a_strip_and_restarts_with_it() {
    let mut canvas = Canvas::new(false);
    canvas.state.raster.line_stipple = Some(LineStipple { factor: 2, pattern: 0b1001 });
    let vertices = [at(0.5, 0.5), at(5.5, 0.5), at(20.5, 0.5), at(0.5, 2.5), at(3.5, 2.5)];
    canvas.draw_indexed(Topology::LineStrip, &vertices, &[0, 1, 2, 99, 3, 4], Some(99));
    assert_eq!(canvas.drawn_pixels(), [(0, 0), (1, 0), (6, 0), (7, 0), (0, 2), (1, 2)]);
}

#[test]
fn aliased_points_are_whole_pixels() {
    for (size, expected) in [(1.0, 20..21), (2.0, 20..22), (3.2, 19..22)] {
        let mut canvas = Canvas::new(false);
        canvas.state.raster.point_size = size;
        canvas.draw(Topology::Points, &[at(20.8, 20.6)]);
        let square = expected.clone().flat_map(|y| expected.clone().map(move |x| (x, y)));
        assert_eq!(canvas.drawn_pixels(), Vec::from_iter(square), "size {size}");
    }
}

#[test]
fn captured_vertices_keep_their_order_across_chunks_and_read_zeros_past_the_buffer() {
    let mut canvas = Canvas::new(false);
    let vertices =
        Vec::from_iter((1..=30_000).map(|i| Vertex { position: [i as f32, 0.0, 0.0, 1.0], color: [0.0; 4] }));
    let draw = canvas.describe(Topology::Points, &vertices, Vertices::Arrays { first: 0, count: 30_005 });
    let mut words = Vec::new();
    canvas.queue.draw_and_capture(draw, &[Varying::POSITION], |_, _, some| words.extend_from_slice(some));
    assert!(words.into_iter().map(f32::from_bits).eq((1..=30_000).map(|i| i as f32).chain([0.0; 5])));
}

#[test]
fn wild_coordinates_draw_nothing_outside_the_scissor() {
    let wild = [
        f32::NAN,
        f32::INFINITY,
        f32::NEG_INFINITY,
        f32::MAX,
        f32::MIN,
        1e-38,
        -1e20,
        0.0,
        0.5,
        -0.7,
        1.0,
        1.0,
    ];
    let mut random = Random(9);
    let mut pick = || wild[random.between(0.0, wild.len() as f32) as usize % wild.len()];
    let vertices =
        Vec::from_iter((0..3000).map(|_| Vertex { position: [0; 4].map(|_| pick()), color: [1.0; 4] }));
    for depth_clamp in [false, true] {
        let mut canvas = Canvas::new(false);
        canvas.state.raster.modes.depth_clamp = depth_clamp;
        canvas.state.ops.modes.depth_test = Some(Compare::Always);
        canvas.state.raster.viewport.scissor = Rect { x0: 13, y0: 7, x1: 101, y1: 99 };
        for topology in [Topology::Points, Topology::Lines, Topology::Triangles] {
            canvas.draw(topology, &vertices);
        }
        let drawn = canvas.drawn_pixels();
        assert!(!drawn.is_empty() && drawn.iter().all(|(x, y)| (13..101).contains(x) && (7..99).contains(y)));
        assert_eq!(take_warning(), None);
    }
}
