//! Evaluators: Bézier curves and patches that generate vertices.

use glam::{Vec3, Vec4};
use smallvec::SmallVec;
use vertigl_caps::limits::MAX_EVAL_ORDER;
use vertigl_gl::{self as gl, GLenum};
use vertigl_ir::shader::attribute;

use super::FixedFunction;
use super::parameter::unknown;
use crate::texture::Textures;
use crate::{Result, ensure_room, invalid_operation, invalid_value};

/// The kinds of map, in the order of their enumerants: the attribute made, and its size.
pub const MAPS: [(usize, usize); 9] = [
    (attribute::COLOR, 4),
    (attribute::COLOR_INDEX, 1),
    (attribute::NORMAL, 3),
    (attribute::TEX_COORD, 1),
    (attribute::TEX_COORD, 2),
    (attribute::TEX_COORD, 3),
    (attribute::TEX_COORD, 4),
    (0, 3),
    (0, 4),
];

/// An attribute's slot, and a value for it.
type SlotValue = (usize, [f32; 4]);

/// One direction of a map, as the program describes it.
#[derive(Clone, Copy, Debug)]
pub struct MapAxis {
    pub domain: [f32; 2],
    pub stride: i32,
    pub order: i32,
}

#[derive(Clone, Debug)]
pub struct Map {
    target: GLenum,
    domains: [[f32; 2]; 2],
    /// A curve is a patch of order 1 in v.
    orders: [usize; 2],
    /// v varies fastest. Missing components are those of (0, 0, 0, 1).
    points: Vec<Vec4>,
}

/// For curves, then patches. A map that was never given has its default value.
#[derive(Clone, Debug, Default)]
pub struct Maps([[Option<Box<Map>>; MAPS.len()]; 2]);

#[derive(Clone, Copy, Debug)]
pub struct GridAxis {
    pub segments: i32,
    pub domain: [f32; 2],
}

/// What `GL_EVAL_BIT` saves, but for the enables.
#[derive(Clone, Debug, Default)]
pub struct Grids {
    pub curve: GridAxis,
    pub patch: [GridAxis; 2],
}

impl Default for GridAxis {
    fn default() -> Self {
        Self { segments: 1, domain: [0.0, 1.0] }
    }
}

impl GridAxis {
    pub fn at(self, index: i32) -> f32 {
        let [from, to] = self.domain;
        if index == self.segments { to } else { from + index as f32 * ((to - from) / self.segments as f32) }
    }
}

/// 0 for a curve or 1 for a patch, and the index into [`MAPS`].
pub(crate) fn map_index(target: GLenum) -> Option<(usize, usize)> {
    match target {
        gl::MAP1_COLOR_4..=gl::MAP1_VERTEX_4 => Some((0, (target - gl::MAP1_COLOR_4) as usize)),
        gl::MAP2_COLOR_4..=gl::MAP2_VERTEX_4 => Some((1, (target - gl::MAP2_COLOR_4) as usize)),
        _ => None,
    }
}

/// The point at `t` and the direction of the curve there, by de Casteljau's construction.
fn bezier(control: impl Iterator<Item = Vec4>, t: f32) -> (Vec4, Vec4) {
    let mut points: SmallVec<[Vec4; MAX_EVAL_ORDER]> = control.collect();
    let mut tangent = Vec4::ZERO;
    for len in (1..points.len()).rev() {
        tangent = points[1] - points[0];
        for i in 0..len {
            points[i] = points[i] * (1.0 - t) + points[i + 1] * t;
        }
    }
    (points[0], tangent)
}

impl Map {
    /// Checks the arguments of `glMap1` or `glMap2`. `read` gives the program's value at an index.
    pub fn new(target: GLenum, axes: &[MapAxis], read: impl Fn(usize) -> f32) -> Result<Self> {
        let Some((_, kind)) = map_index(target).filter(|(patch, _)| patch + 1 == axes.len()) else {
            return unknown("map of this dimension", target);
        };
        let size = MAPS[kind].1;
        let (mut domains, mut orders, mut strides) = ([[0.0, 1.0]; 2], [1; 2], [0; 2]);
        for (i, &MapAxis { domain, stride, order }) in axes.iter().enumerate() {
            if domain[0] == domain[1] {
                return Err(invalid_value!("the domain begins and ends at {}", domain[0]));
            } else if !(1..=MAX_EVAL_ORDER as i32).contains(&order) {
                return Err(invalid_value!("the order {order} is not 1 to {MAX_EVAL_ORDER}"));
            } else if stride < size as i32 {
                return Err(invalid_value!("the stride {stride} is less than a point's {size} values"));
            }
            (domains[i], orders[i], strides[i]) = (domain, order as usize, stride as usize);
        }
        // A display list may keep any number of maps.
        ensure_room(orders[0] * orders[1] * size_of::<Vec4>())?;
        let point = |index: usize| {
            let start = index / orders[1] * strides[0] + index % orders[1] * strides[1];
            Vec4::from_array(std::array::from_fn(|i| if i < size { read(start + i) } else { Vec4::W[i] }))
        };
        Ok(Self { target, domains, orders, points: (0..orders[0] * orders[1]).map(point).collect() })
    }

    /// The value at a point of the domain, and the directions in which the two sets of control points run
    /// there.
    fn evaluate(&self, at: [f32; 2]) -> [Vec4; 3] {
        let spans = self.domains.map(|[from, to]| to - from);
        let [u, v] = [0, 1].map(|i| (at[i] - self.domains[i][0]) / spans[i]);
        let rows: SmallVec<[_; MAX_EVAL_ORDER]> =
            self.points.chunks(self.orders[1]).map(|row| bezier(row.iter().copied(), v)).collect();
        let (value, along_u) = bezier(rows.iter().map(|row| row.0), u);
        [value, along_u, bezier(rows.iter().map(|row| row.1), u).0]
    }
}

impl Maps {
    fn get(&self, patch: usize, kind: usize) -> std::borrow::Cow<'_, Map> {
        let default = || {
            let point = match MAPS[kind].0 {
                attribute::COLOR | attribute::COLOR_INDEX => Vec4::ONE,
                attribute::NORMAL => Vec3::Z.extend(1.0),
                _ => Vec4::W,
            };
            let target = [gl::MAP1_COLOR_4, gl::MAP2_COLOR_4][patch] + kind as GLenum;
            std::borrow::Cow::Owned(Map {
                target,
                domains: [[0.0, 1.0]; 2],
                orders: [1; 2],
                points: vec![point],
            })
        };
        self.0[patch][kind].as_deref().map_or_else(default, std::borrow::Cow::Borrowed)
    }
}

impl FixedFunction {
    pub fn set_map(&mut self, textures: &Textures, map: &Map) -> Result {
        // OpenGL 4.6 compatibility, section 21.1.
        if textures.active_unit != 0 {
            return Err(invalid_operation!("maps can be set only while GL_TEXTURE0 is active"));
        }
        if let Some((patch, kind)) = map_index(map.target) {
            self.maps.0[patch][kind] = Some(Box::new(map.clone()));
        }
        Ok(())
    }

    pub fn get_map(&self, target: GLenum, query: GLenum) -> Result<Vec<f32>> {
        let Some((patch, kind)) = map_index(target) else { return unknown("map", target) };
        let map = self.maps.get(patch, kind);
        match query {
            gl::ORDER => Ok(map.orders[..=patch].iter().map(|&order| order as f32).collect()),
            gl::DOMAIN => Ok(map.domains[..=patch].concat()),
            gl::COEFF => Ok(map
                .points
                .iter()
                .flat_map(|point| point.to_array().into_iter().take(MAPS[kind].1))
                .collect()),
            _ => unknown("property of a map", query),
        }
    }

    pub fn map_grid(&mut self, axes: &[GridAxis]) -> Result {
        if let Some(axis) = axes.iter().find(|axis| axis.segments <= 0) {
            return Err(invalid_value!("a grid cannot have {} segments", axis.segments));
        }
        match *axes {
            [u, v] => self.grids.patch = [u, v],
            _ => self.grids.curve = axes[0],
        }
        Ok(())
    }

    /// The position and the other attributes that the enabled maps give a point of one coordinate or two.
    pub(crate) fn evaluate_maps(&self, at: &[f32]) -> Option<([f32; 4], [Option<SlotValue>; 3])> {
        let (patch, at) = (at.len() - 1, [at[0], at.get(1).copied().unwrap_or(0.0)]);
        let enabled = self.enables.maps[patch];
        // Of several maps for one attribute, the last one wins.
        let evaluate = |slot| {
            let kind = (0..MAPS.len()).rfind(|&kind| enabled[kind] && MAPS[kind].0 == slot)?;
            Some(self.maps.get(patch, kind).evaluate(at))
        };
        let [position, along_u, along_v] = evaluate(0)?;
        let mut made = [attribute::NORMAL, attribute::COLOR, attribute::TEX_COORD]
            .map(|slot| evaluate(slot).map(|[value, ..]| (slot, value.to_array())));
        if patch == 1 && self.enables.auto_normal {
            let projected = |tangent: Vec4| (tangent * position.w - position * tangent.w).truncate();
            let normal = projected(along_u).cross(projected(along_v)).normalize_or_zero();
            made[0] = Some((attribute::NORMAL, normal.extend(1.0).to_array()));
        }
        Some((position.to_array(), made))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_quadratic_curve_passes_halfway_to_its_control_point() {
        let values = [0.0, 0.0, 0.0, 9.0, 1.0, 2.0, 0.0, 9.0, 2.0, 0.0, 0.0];
        let axis = MapAxis { domain: [2.0, 6.0], stride: 4, order: 3 };
        let map = Map::new(gl::MAP1_VERTEX_3, &[axis], |i| values[i]).unwrap();
        assert_eq!(map.evaluate([4.0, 0.0])[..2], [Vec4::new(1.0, 1.0, 0.0, 1.0), Vec4::X]);
    }

    #[test]
    fn a_grid_ends_exactly_at_its_domain() {
        assert_eq!(GridAxis { segments: 7, domain: [0.1, 0.9] }.at(7), 0.9);
    }
}
