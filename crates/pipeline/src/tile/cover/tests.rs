use super::*;
use crate::SAMPLE_POSITIONS;
use crate::layout::Primitive;
use crate::simd::with_simd;
use crate::tile::immediate::list_covered;
use crate::tile::setup::for_each_group;
use crate::tile::stamp::Stamps;

/// The definition, one sample at a time and with no overflow.
fn covers(mut corners: [[i32; 2]; 3], point: [i32; 2]) -> bool {
    let side = |[a, b]: [[i32; 2]; 2], p: [i32; 2]| {
        i64::from(b[0] - a[0]) * i64::from(p[1] - a[1]) - i64::from(b[1] - a[1]) * i64::from(p[0] - a[0])
    };
    match side([corners[0], corners[1]], corners[2]) {
        0 => return false,
        ..0 => corners.swap(1, 2),
        _ => {}
    }
    (0..3).all(|i| {
        let [a, b] = [corners[i], corners[(i + 1) % 3]];
        side([a, b], point) > 0 || side([a, b], point) == 0 && (b[1] < a[1] || b[1] == a[1] && b[0] > a[0])
    })
}

fn check<const SAMPLES: usize>(
    corners: [[i32; 2]; 3],
    area: Rect,
    samples: &'static [[i32; 2]; SAMPLES],
) -> usize {
    let rows = corners.map(|[x, y]| [x as u32, y as u32, 0, 0]);
    let window = Window { area, is_ragged: true, samples, sample_spread: if SAMPLES > 1 { 96 } else { 0 } };
    let (triangle, mut blocks) = ([Primitive { vertices: [0, 1, 2], tag: 0 }], Vec::new());
    let mut stamped = None;
    with_simd!(|simd| for_each_group(simd, &rows, &triangle, &window, |triangles| {
        for lane in triangles.lanes() {
            triangles.cover(simd, lane, &window, |row| list_covered(row, &mut blocks));
            stamped = Stamps::new(simd, triangles).of(lane).map(|pixels| {
                let [left, bottom] = triangles.first.map(|lanes| lanes[lane]);
                let covered = (0..64).filter(|bit| pixels >> bit & 1 == 1);
                Vec::from_iter(covered.map(|bit| (bottom + bit / 8, left + bit % 8, 0)))
            });
        }
    }));
    let mut found = Vec::new();
    for block in blocks {
        let bits = crate::simd::set_bits(block.coverage);
        found.extend(bits.map(|bit| {
            (i32::from(block.y) + LANE_Y[bit % 8], i32::from(block.x) + LANE_X[bit % 8], bit / 8)
        }));
    }
    found.sort();
    let all = (area.y0..area.y1)
        .flat_map(|y| (area.x0..area.x1).flat_map(move |x| (0..SAMPLES).map(move |s| (y, x, s))));
    let expected: Vec<_> = all
        .filter(|&(y, x, s)| covers(corners, [x * PIXEL + samples[s][0], y * PIXEL + samples[s][1]]))
        .collect();
    assert!(
        found == expected && stamped.is_none_or(|stamped| stamped == expected),
        "{corners:?} in {area:?}"
    );
    found.len()
}

#[test]
fn coverage_is_exact_from_slivers_to_the_whole_guard_band() {
    let mut state = 1u32;
    let mut below = |limit: i32| {
        state = state.wrapping_mul(1664525).wrapping_add(1013904223);
        (state >> 8) as i32 % limit
    };
    let mut covered = 0;
    for round in 0..1500 {
        let area =
            Rect { x0: 8192 + below(6), y0: 8192 + below(6), x1: 8256 - below(6), y1: 8256 - below(6) };
        // Coarse coordinates put samples exactly on edges.
        let grain = [1, 32, 128][round % 3];
        let corners = [0; 3].map(|_| {
            let reach = [4, 20, 100, 15900][if round % 4 == 0 { 0 } else { below(4) as usize }] * PIXEL;
            [0; 2].map(|_| (8224 * PIXEL + below(2 * reach) - reach) / grain * grain)
        });
        covered += check(corners, area, &CENTRE) + check(corners, area, &SAMPLE_POSITIONS);
    }
    assert!(covered > 100_000);
}
