use std::collections::BTreeSet;

use super::edge::ONE;
use super::*;

const SPACINGS: [Spacing; 3] = [Spacing::Equal, Spacing::FractionalEven, Spacing::FractionalOdd];
const LEVELS: [f32; 11] = [0.3, 1.0, 1.0000001, 2.0, 2.0000002, 2.7, 3.0, 4.5, 9.01, 63.5, f32::INFINITY];

fn mode(domain: Domain, spacing: Spacing) -> Tessellation {
    Tessellation { domain, spacing, clockwise: false, point_mode: false }
}

fn mixed_levels() -> impl Iterator<Item = [f32; 6]> {
    let mixed =
        (0..150usize).map(|seed| std::array::from_fn(|i| LEVELS[(seed * 7919 / (i * i + 1) + i) % 11]));
    LEVELS.map(|level| [level; 6]).into_iter().chain(mixed)
}

fn points(pattern: &Pattern) -> Vec<[i64; 2]> {
    let [u, v] = &pattern.coordinates;
    u.iter().zip(v).map(|(u, v)| [u, v].map(|value| (value * ONE as f32) as i64)).collect()
}

#[test]
fn triangles_tile_the_domain_with_one_winding() {
    let mut tessellator = Tessellator::default();
    for (domain, halves) in [(Domain::Triangles, 1), (Domain::Quads, 2)] {
        for (levels, spacing) in mixed_levels().flat_map(|levels| SPACINGS.map(|spacing| (levels, spacing))) {
            let clockwise = levels[0] > 2.5;
            let cut = Subdivision::new(Tessellation { clockwise, ..mode(domain, spacing) }, levels).unwrap();
            let pattern = tessellator.pattern(&cut);
            let points = points(pattern);
            let is_flat = spacing == Spacing::FractionalOdd && levels[4..].iter().any(|&level| level <= 1.0);
            assert_eq!(points.len(), cut.vertex_count() as usize, "{cut:?}");
            assert!(is_flat || BTreeSet::from_iter(&points).len() == points.len(), "{cut:?}");
            assert_eq!(pattern.corners.len(), 3 * cut.primitive_count() as usize, "{cut:?}");
            let (mut total, mut edges) = (0, BTreeSet::new());
            for corners in pattern.corners.as_chunks::<3>().0 {
                let [a, b, c] = corners.map(|corner| points[usize::from(corner)]);
                let area = (b[0] - a[0]) * (c[1] - a[1]) - (c[0] - a[0]) * (b[1] - a[1]);
                assert!(area.signum() == if clockwise { -1 } else { 1 } || is_flat && area == 0, "{cut:?}");
                assert!((0..3).all(|i| edges.insert((corners[i], corners[(i + 1) % 3]))), "{cut:?}");
                total += area.abs();
            }
            assert_eq!(total, halves * i64::from(ONE) * i64::from(ONE), "{cut:?}");
            let unshared = edges.iter().filter(|&&(from, to)| !edges.contains(&(to, from))).count();
            assert_eq!(unshared, cut.border_vertices() as usize, "{cut:?}");
        }
    }
}

#[test]
fn an_edge_depends_on_its_own_level_and_is_symmetric() {
    let mut tessellator = Tessellator::default();
    let mut along = |domain, spacing, levels, axis: usize| {
        let points = points(tessellator.pattern(&Subdivision::new(mode(domain, spacing), levels).unwrap()));
        BTreeSet::from_iter(points.iter().filter(|point| point[axis] == 0).map(|point| point[1 - axis]))
    };
    for (levels, spacing) in mixed_levels().flat_map(|levels| SPACINGS.map(|spacing| (levels, spacing))) {
        let left = along(
            Domain::Triangles,
            spacing,
            [levels[0], levels[1], levels[2], 0.0, 1.5 + levels[4], 0.0],
            0,
        );
        assert_eq!(left, along(Domain::Quads, spacing, [5.0, levels[0], 1.0, 2.0, 1.5, 7.0], 1));
        assert!(left.iter().all(|position| left.contains(&(i64::from(ONE) - position))));
    }
}

#[test]
fn fractional_spacing_has_two_short_segments() {
    let positions = |level, spacing| {
        let edge = Edge::new(level, spacing);
        Vec::from_iter((0..=edge.segments).map(|i| (edge.position(i) as f32 / ONE as f32 * 1e3).round()))
    };
    assert_eq!(positions(2.5, Spacing::Equal), [0.0, 333.0, 667.0, 1000.0]);
    assert_eq!(positions(2.5, Spacing::FractionalEven), [0.0, 400.0, 500.0, 600.0, 1000.0]);
    assert_eq!(positions(4.0, Spacing::FractionalOdd), [0.0, 250.0, 375.0, 625.0, 750.0, 1000.0]);
}

#[test]
fn only_the_outer_levels_of_the_domain_discard_a_patch() {
    for (domain, edges) in [(Domain::Isolines, 2), (Domain::Triangles, 3), (Domain::Quads, 4)] {
        for (index, level) in (0..6).flat_map(|index| [0.0, -1.0, f32::NAN].map(|level| (index, level))) {
            let mut levels = [2.0; 6];
            levels[index] = level;
            assert_eq!(Subdivision::new(mode(domain, Spacing::Equal), levels).is_none(), index < edges);
        }
    }
}

#[test]
fn isolines_leave_out_the_last_line() {
    let cut =
        Subdivision::new(mode(Domain::Isolines, Spacing::FractionalEven), [1.5, 2.0, 0.0, 0.0, 0.0, 0.0]);
    let mut tessellator = Tessellator::default();
    let pattern = tessellator.pattern(&cut.unwrap());
    assert_eq!(pattern.coordinates, [[0.0, 0.5, 1.0, 0.0, 0.5, 1.0], [0.0, 0.0, 0.0, 0.5, 0.5, 0.5]]);
    assert_eq!(pattern.corners, [0, 1, 1, 2, 3, 4, 4, 5]);
}
