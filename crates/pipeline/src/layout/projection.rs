//! From clip coordinates to the window: the planes that bound it, and the viewport transform.

use vertigl_format::clamp_depth;

use super::{Head, PIXEL, Real};
use crate::{MAX_CLIP_PLANES, RasterState, Rect};

/// Triangles are clipped to this band of window coordinates, not to the viewport. Its width, with
/// room for wide points and lines, keeps an edge's slope within 23 bits.
const GUARD_BAND: [f32; 2] = [-7900.0, 24200.0];

/// The planes, by their bit in an outcode. Bits 0 to 3 are left, right, bottom and top.
pub mod plane {
    pub const NEAR: usize = 4;
    pub const FAR: usize = 5;
    /// Dividing by w would overflow or lose its meaning.
    pub const EYE: usize = 6;
    pub const FIRST_USER: usize = 8;
    /// A negative cull distance. It takes a whole primitive or none of it.
    pub const FIRST_CULLING: usize = FIRST_USER + crate::MAX_CLIP_PLANES;
    /// Those that cut primitives.
    pub const CLIPPING: u32 = (1 << FIRST_CULLING) - 1;
    /// A primitive is invisible if all its vertices are outside one of these.
    pub const REJECTING: u32 = !(1 << EYE);
}

pub const SAFE_W: [f32; 2] = [1e-30, 1e30];

/// For one of the first six planes, two numbers of which the first is the greater inside it. `limit` is
/// the plane's entry in [`Projection::limits`].
#[inline]
pub fn plane_sides<T: Real>(plane: usize, position: [T; 4], limit: T) -> (T, T) {
    let (coordinate, edge) = (position[plane / 2], position[3] * limit);
    if plane.is_multiple_of(2) { (coordinate, edge) } else { (edge, coordinate) }
}

/// The window position, with x and y in subpixels, and 1/w.
#[inline]
pub fn to_window<T: Real>(position: [T; 4], scale: [T; 3], offset: [T; 3]) -> [T; 4] {
    let inverse_w = position[3].constant_like(1.0) / position[3];
    let [x, y, z] = [0, 1, 2].map(|axis| (position[axis] * inverse_w).fused(scale[axis], offset[axis]));
    [x, y, z, inverse_w]
}

/// With depth clamping nothing else keeps z, and so the depth plane, finite.
#[inline]
pub fn finite_depth<T: Real>(z: T) -> T {
    z.limited([-1e9, 1e9].map(|limit| z.constant_like(limit)))
}

/// What follows from one viewport. Vertex kernels read it, and project the vertices that need no clipping.
#[repr(C)]
#[derive(Clone, Debug)]
pub struct Projection {
    /// x and y are in subpixels.
    pub scale: [f32; 3],
    pub offset: [f32; 3],
    /// The least and greatest x/w, then y/w, then z/w.
    pub limits: [f32; 6],
    pub user_planes: [[f32; 4]; MAX_CLIP_PLANES],
    /// The pixels that may be written.
    pub bounds: Rect,
    /// The least and the greatest depth that is stored.
    pub depth_limits: [f32; 2],
}

impl Projection {
    /// For one of the viewports, on a target that has the pixels of `target`.
    pub fn new(raster: &RasterState, index: usize, target: Rect, only_fills: bool) -> Self {
        let viewport = raster.viewport_at(index);
        let [x, y, width, height] = viewport.area;
        // The sides are left to the rasterizer's bounds, unless they cut through pixels, or wide points and
        // lines may overhang them. Then primitives are clipped to them exactly.
        let guard_band = (only_fills || raster.modes.viewport_scissors)
            && viewport.area.iter().all(|&value| value as i32 as f32 == value);
        let sides = if guard_band {
            Rect::sized(x as i32, y as i32, width as i32, height as i32)
        } else {
            Rect::EVERYTHING
        };
        let half = [width / 2.0, if raster.modes.flip_y { -height } else { height } / 2.0];
        let centre = [x + width / 2.0, y + height / 2.0];
        let [[left, right], [bottom, top]] = [0, 1].map(|axis| {
            let [a, b] = GUARD_BAND.map(|edge| (edge - centre[axis]) / half[axis]);
            let (least, greatest) = (a.min(b), a.max(b));
            match guard_band && half[axis] != 0.0 {
                true => [least, greatest],
                false => [least.max(-1.0), greatest.min(1.0)],
            }
        });
        let [near, far] = viewport.depth_range;
        let (z_scale, z_offset, z_least) = match raster.modes.depth_zero_to_one {
            true => (far - near, near, 0.0),
            false => ((far - near) / 2.0, (far + near) / 2.0, -1.0),
        };
        let pixel = PIXEL as f32;
        Self {
            scale: [half[0] * pixel, half[1] * pixel, z_scale],
            offset: [centre[0] * pixel, centre[1] * pixel, z_offset],
            limits: [left, right, bottom, top, z_least, 1.0],
            user_planes: raster.clip_planes,
            bounds: target.intersection(viewport.scissor).intersection(sides),
            depth_limits: match raster.modes.depth_clamp {
                true => [near.min(far), near.max(far)].map(|depth| clamp_depth(depth.into()) as f32),
                false => [0.0, 1.0],
            },
        }
    }

    /// How far inside one of the first seven planes a position lies. In a float, the distance of a huge
    /// coordinate would lose all trace of where the plane is.
    pub fn distance(&self, plane: usize, position: [f32; 4]) -> f64 {
        let (greater, lesser) = match plane {
            plane::EYE => (position[3], SAFE_W[0]),
            _ => plane_sides(plane, position, self.limits[plane]),
        };
        f64::from(greater) - f64::from(lesser)
    }

    /// [`to_window`] for a vertex that clipping has left inside, but for rounding.
    pub fn window(&self, [x, y, z, w]: [f32; 4]) -> [f32; 4] {
        to_window([x, y, z, w.max(SAFE_W[0])], self.scale, self.offset)
    }

    /// The head of such a vertex, unless a coordinate is not a number.
    pub fn project(&self, position: [f32; 4]) -> Option<Head> {
        let [x, y, z, inverse_w] = self.window(position);
        let [least, greatest] = GUARD_BAND.map(|edge| edge * PIXEL as f32);
        let snap = |value: f32| value.clamp(least, greatest).round_ties_even() as i32;
        (!(x + y + z).is_nan()).then(|| Head { x: snap(x), y: snap(y), z: finite_depth(z), inverse_w })
    }
}
