//! Evaluators (OpenGL 4.6 compatibility, section 21.1).

use vertigl_gl::*;
use vertigl_guest::FloatMode;
use vertigl_state::compatibility::fixed_function::{GridAxis, Map, MapAxis};
use vertigl_state::{Component, ensure, invalid_value};

use super::{call, floats, record};
use crate::api::Effect::{Anywhere, Hot};
use crate::api::pointers::slice_mut;

families! {
    /// Defines a curve by its control points.
    "glMap1{f,d}" => map($name, $1, &[MapAxis { domain: floats([$2, $3]), stride: $4, order: $5 }], $6);
    /// Defines a patch by its control points.
    "glMap2{f,d}" => map($name, $1, &[
        MapAxis { domain: floats([$2, $3]), stride: $4, order: $5 },
        MapAxis { domain: floats([$6, $7]), stride: $8, order: $9 },
    ], $10);
    /// Returns the order, the domain or the control points of a map.
    "glGetMap{f,d,i}v" => get_map($name, $1, $2, GLsizei::MAX, $3);
    /// Returns the order, the domain or the control points of a map, if they fit in so many bytes.
    "glGetnMap{f,d,i}v{,ARB}" => get_map($name, $1, $2, $3, $4);
    /// Divides the domain of curves evenly.
    "glMapGrid1{f,d}" => record($name, Hot, move |gl| gl.fixed_function.map_grid(&[grid($1, [$2, $3])]));
    /// Divides the domain of patches evenly.
    "glMapGrid2{f,d}" => record($name, Hot, move |gl| gl.fixed_function.map_grid(&[grid($1, [$2, $3]), grid($4, [$5, $6])]));
    /// Makes a vertex from the enabled maps of dimension $n.
    "glEvalCoord{n:1,2}{f,d}{,v}" => eval_coord($name, floats($values));
    /// Makes a vertex at a point of the curves' grid.
    "glEvalPoint1" => record($name, Anywhere, move |gl| { gl.begin_end().eval_point1($1); Ok(()) });
    /// Makes a vertex at a point of the patches' grid.
    "glEvalPoint2" => record($name, Anywhere, move |gl| { gl.begin_end().eval_point2($1, $2); Ok(()) });
    /// Draws a stretch of the curves' grid.
    "glEvalMesh1" => record($name, Hot, move |gl| gl.begin_end().eval_mesh1($1, [$2, $3]));
    /// Draws a part of the patches' grid.
    "glEvalMesh2" => record($name, Hot, move |gl| gl.begin_end().eval_mesh2($1, [$2, $3], [$4, $5]));
}

fn grid<T: Component>(segments: GLint, domain: [T; 2]) -> GridAxis {
    GridAxis { segments, domain: floats(domain) }
}

fn eval_coord<const N: usize>(name: &'static str, at: [f32; N]) {
    record(name, Anywhere, move |gl| {
        gl.begin_end().eval_coord(&at);
        Ok(())
    });
}

unsafe fn map<T: Component>(name: &'static str, target: GLenum, axes: &[MapAxis], points: *const T) {
    // SAFETY: the program vouches for the values that valid orders and strides reach.
    let read = |index| unsafe { points.add(index).read_unaligned() }.to_f32();
    let map = if points.is_null() {
        Err(invalid_value!("the points are null"))
    } else {
        // This compares floats, and no wrapper has set the floating-point mode yet.
        FloatMode::apply(axes, |axes| Map::new(target, axes, read))
    };
    record(name, Hot, move |gl| gl.fixed_function.set_map(&gl.textures, map.as_ref().map_err(Clone::clone)?));
}

unsafe fn get_map<T: Component>(
    name: &'static str,
    target: GLenum,
    query: GLenum,
    room: GLsizei,
    out: *mut T,
) {
    call(name, Hot, |gl| {
        let values = gl.fixed_function.get_map(target, query)?;
        let bytes = values.len() * size_of::<T>();
        ensure!(bytes as GLsizei <= room, INVALID_OPERATION, "{bytes} bytes do not fit in {room}");
        // SAFETY: the program vouches for `room` bytes.
        for (out, value) in unsafe { slice_mut(out, values.len()) }.iter_mut().zip(values) {
            *out = T::from_f64(value.into());
        }
        Ok(())
    });
}
