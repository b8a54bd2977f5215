//! The compatibility profile's answers to `glGet*`.

use glam::{Mat4, Vec4};
use vertigl_gl::{self as gl, GLenum};
use vertigl_ir::shader::attribute;

use super::TEXTURE_UNITS;
use crate::{Buffer, Context, ListMode, Result, Value};

pub(super) fn color(color: Vec4) -> Value {
    Value::normalized(&color.to_array())
}

fn matrix(matrix: Mat4) -> Value {
    matrix.to_cols_array().into()
}

/// The state or limit that `glGet*` calls `pname`, if it is this module's.
pub fn query(context: &mut Context, pname: GLenum) -> Option<Value> {
    if !context.is_compat() {
        return None;
    }
    if matches!(pname, gl::FOG_COLOR | gl::ALPHA_TEST_REF) {
        context.update_clamping();
    }
    let legacy = &context.legacy;
    let (matrices, lighting, raster) = (&legacy.matrices, &legacy.lighting, &legacy.raster_position);
    let current = |slot| context.current_attribute(slot);
    let unit = context.images.active_unit.min(TEXTURE_UNITS - 1);
    Some(match pname {
        gl::CURRENT_COLOR => Value::normalized(&current(attribute::COLOR)),
        gl::CURRENT_SECONDARY_COLOR => Value::normalized(&current(attribute::SECONDARY_COLOR)),
        gl::CURRENT_NORMAL => Value::normalized(&current(attribute::NORMAL)[..3]),
        gl::CURRENT_TEXTURE_COORDS => current(attribute::TEX_COORD + unit).into(),
        gl::CURRENT_FOG_COORD => current(attribute::FOG_COORD)[0].into(),
        gl::CURRENT_INDEX => current(attribute::COLOR_INDEX)[0].into(),
        gl::EDGE_FLAG => (current(attribute::EDGE_FLAG)[0] != 0.0).into(),

        gl::CURRENT_RASTER_POSITION => raster.position.into(),
        gl::CURRENT_RASTER_POSITION_VALID => raster.valid.into(),
        gl::CURRENT_RASTER_DISTANCE => raster.distance.into(),
        gl::CURRENT_RASTER_COLOR => Value::normalized(&raster.color),
        gl::CURRENT_RASTER_SECONDARY_COLOR => Value::normalized(&raster.secondary_color),
        gl::CURRENT_RASTER_TEXTURE_COORDS => raster.coordinates[unit].into(),
        gl::CURRENT_RASTER_INDEX => 1.into(),
        gl::ZOOM_X => legacy.zoom.0[0].into(),
        gl::ZOOM_Y => legacy.zoom.0[1].into(),

        gl::MATRIX_MODE => legacy.transform.matrix_mode.into(),
        gl::MODELVIEW_MATRIX => matrix(matrices.modelview.top),
        gl::PROJECTION_MATRIX => matrix(matrices.projection.top),
        gl::TEXTURE_MATRIX => matrix(matrices.texture[unit].top),
        gl::TRANSPOSE_MODELVIEW_MATRIX => matrix(matrices.modelview.top.transpose()),
        gl::TRANSPOSE_PROJECTION_MATRIX => matrix(matrices.projection.top.transpose()),
        gl::TRANSPOSE_TEXTURE_MATRIX => matrix(matrices.texture[unit].top.transpose()),
        gl::MODELVIEW_STACK_DEPTH => matrices.modelview.depth().into(),
        gl::PROJECTION_STACK_DEPTH => matrices.projection.depth().into(),
        gl::TEXTURE_STACK_DEPTH => matrices.texture[unit].depth().into(),

        gl::SHADE_MODEL => lighting.shade_model.into(),
        gl::LIGHT_MODEL_AMBIENT => color(lighting.ambient),
        gl::LIGHT_MODEL_LOCAL_VIEWER => lighting.local_viewer.into(),
        gl::LIGHT_MODEL_TWO_SIDE => lighting.two_sided.into(),
        gl::LIGHT_MODEL_COLOR_CONTROL => lighting.color_control.into(),
        gl::COLOR_MATERIAL_FACE => lighting.color_material_face.into(),
        gl::COLOR_MATERIAL_PARAMETER => lighting.color_material_mode.into(),

        gl::FOG_MODE => legacy.fog.mode.into(),
        gl::FOG_COLOR => color(context.fragment_constant(legacy.fog.color)),
        gl::FOG_DENSITY => legacy.fog.density.into(),
        gl::FOG_START => legacy.fog.start.into(),
        gl::FOG_END => legacy.fog.end.into(),
        gl::FOG_INDEX => legacy.fog.index.into(),
        gl::FOG_COORD_SRC => legacy.fog.source.into(),

        gl::ALPHA_TEST_FUNC => legacy.alpha_test.function.into(),
        gl::ALPHA_TEST_REF => {
            Value::normalized(&[context.fragment_constant(Vec4::splat(legacy.alpha_test.reference)).x])
        }
        gl::LINE_STIPPLE_PATTERN => legacy.stipples.line.pattern.into(),
        gl::LINE_STIPPLE_REPEAT => legacy.stipples.line.factor.into(),
        gl::ACCUM_CLEAR_VALUE => Value::normalized(&legacy.accumulation_clear),

        gl::RGBA_MODE => true.into(),
        gl::INDEX_MODE => false.into(),
        gl::INDEX_CLEAR_VALUE => legacy.indexes.clear.into(),
        gl::INDEX_WRITEMASK => legacy.indexes.write_mask.into(),

        gl::MAP1_GRID_DOMAIN => legacy.grids.curve.domain.into(),
        gl::MAP1_GRID_SEGMENTS => legacy.grids.curve.segments.into(),
        gl::MAP2_GRID_DOMAIN => legacy.grids.patch.map(|axis| axis.domain).as_flattened().into(),
        gl::MAP2_GRID_SEGMENTS => legacy.grids.patch.map(|axis| axis.segments).into(),

        gl::LIST_BASE => legacy.list_base.into(),
        gl::LIST_INDEX => legacy.lists.open_name().into(),
        gl::LIST_MODE => match context.list_mode {
            Some(ListMode::Compile) => gl::COMPILE.into(),
            Some(ListMode::CompileAndExecute) => gl::COMPILE_AND_EXECUTE.into(),
            None => 0.into(),
        },

        gl::RENDER_MODE => legacy.render_mode().into(),
        gl::NAME_STACK_DEPTH => legacy.reporting.names.len().into(),
        gl::SELECTION_BUFFER_SIZE => legacy.reporting.selection.capacity.into(),
        gl::FEEDBACK_BUFFER_SIZE => legacy.reporting.feedback.capacity.into(),
        gl::FEEDBACK_BUFFER_TYPE => legacy.reporting.feedback_type.into(),
        gl::ATTRIB_STACK_DEPTH => legacy.stacks.server.len().into(),
        gl::CLIENT_ATTRIB_STACK_DEPTH => legacy.stacks.client.len().into(),

        gl::CLIENT_ACTIVE_TEXTURE => (gl::TEXTURE0 as usize + context.vertex.client_active_texture).into(),
        gl::ARRAY_ELEMENT_LOCK_FIRST_EXT => legacy.locked_elements[0].into(),
        gl::ARRAY_ELEMENT_LOCK_COUNT_EXT => legacy.locked_elements[1].into(),
        _ => return array_query(context, pname),
    })
}

macro_rules! array_names {
    ($([$($name:ident)*])*) => { [$([$(gl::$name),*]),*] };
}

#[derive(Clone, Copy)]
enum Column {
    Enabled,
    Size,
    Type,
    Stride,
    Buffer,
    Pointer,
    Count,
}

const COLUMNS: [Column; 7] = [
    Column::Enabled,
    Column::Size,
    Column::Type,
    Column::Stride,
    Column::Buffer,
    Column::Pointer,
    Column::Count,
];

/// For each array, the name of each of [`COLUMNS`].
const ARRAYS: [[GLenum; COLUMNS.len()]; 8] = array_names! {
    [VERTEX_ARRAY VERTEX_ARRAY_SIZE VERTEX_ARRAY_TYPE VERTEX_ARRAY_STRIDE
        VERTEX_ARRAY_BUFFER_BINDING VERTEX_ARRAY_POINTER VERTEX_ARRAY_COUNT_EXT]
    [NORMAL_ARRAY NONE NORMAL_ARRAY_TYPE NORMAL_ARRAY_STRIDE NORMAL_ARRAY_BUFFER_BINDING NORMAL_ARRAY_POINTER NORMAL_ARRAY_COUNT_EXT]
    [COLOR_ARRAY COLOR_ARRAY_SIZE COLOR_ARRAY_TYPE COLOR_ARRAY_STRIDE
        COLOR_ARRAY_BUFFER_BINDING COLOR_ARRAY_POINTER COLOR_ARRAY_COUNT_EXT]
    [SECONDARY_COLOR_ARRAY SECONDARY_COLOR_ARRAY_SIZE SECONDARY_COLOR_ARRAY_TYPE SECONDARY_COLOR_ARRAY_STRIDE
        SECONDARY_COLOR_ARRAY_BUFFER_BINDING SECONDARY_COLOR_ARRAY_POINTER NONE]
    [FOG_COORD_ARRAY NONE FOG_COORD_ARRAY_TYPE FOG_COORD_ARRAY_STRIDE
        FOG_COORD_ARRAY_BUFFER_BINDING FOG_COORD_ARRAY_POINTER NONE]
    [INDEX_ARRAY NONE INDEX_ARRAY_TYPE INDEX_ARRAY_STRIDE INDEX_ARRAY_BUFFER_BINDING INDEX_ARRAY_POINTER INDEX_ARRAY_COUNT_EXT]
    [EDGE_FLAG_ARRAY NONE NONE EDGE_FLAG_ARRAY_STRIDE EDGE_FLAG_ARRAY_BUFFER_BINDING EDGE_FLAG_ARRAY_POINTER EDGE_FLAG_ARRAY_COUNT_EXT]
    [TEXTURE_COORD_ARRAY TEXTURE_COORD_ARRAY_SIZE TEXTURE_COORD_ARRAY_TYPE TEXTURE_COORD_ARRAY_STRIDE
        TEXTURE_COORD_ARRAY_BUFFER_BINDING TEXTURE_COORD_ARRAY_POINTER TEXTURE_COORD_ARRAY_COUNT_EXT]
};

/// The slot of the array that `pname` asks about, and the column of [`ARRAYS`] that it is in.
fn array_property(context: &Context, pname: GLenum) -> Option<(usize, Column)> {
    ARRAYS.iter().find_map(|names| {
        let column = names.iter().position(|&name| name == pname && name != gl::NONE)?;
        Some((context.vertex.client_state_slot(names[0])?, COLUMNS[column]))
    })
}

fn array_query(context: &Context, pname: GLenum) -> Option<Value> {
    let (slot, column) = array_property(context, pname)?;
    let array = &context.vertex.array;
    Some(match column {
        Column::Size => array.attribute(slot).format.size().into(),
        Column::Type => array.attribute(slot).format.kind.into(),
        Column::Stride => array.attribute(slot).given_stride.into(),
        Column::Buffer => Buffer::name_of(&array.binding_of(slot).buffer).into(),
        Column::Count => array.attribute(slot).given_count.into(),
        Column::Enabled | Column::Pointer => return None,
    })
}

/// Refuses state that belongs to a texture coordinate set, if the active unit has none.
#[inline]
pub fn check_active_unit(context: &Context, name: GLenum) -> Result {
    match name {
        gl::CURRENT_TEXTURE_COORDS
        | gl::CURRENT_RASTER_TEXTURE_COORDS
        | gl::TEXTURE_MATRIX
        | gl::TRANSPOSE_TEXTURE_MATRIX
        | gl::TEXTURE_STACK_DEPTH
        | gl::TEXTURE_GEN_S..=gl::TEXTURE_GEN_Q
            if context.is_compat() =>
        {
            context.coordinate_unit().map(drop)
        }
        _ => Ok(()),
    }
}

/// The address that `glGetPointerv` calls `pname`, if it is this module's.
pub fn pointer(context: &Context, pname: GLenum) -> Option<usize> {
    match pname {
        gl::SELECTION_BUFFER_POINTER => Some(context.legacy.reporting.selection.address),
        gl::FEEDBACK_BUFFER_POINTER => Some(context.legacy.reporting.feedback.address),
        _ => match array_property(context, pname)? {
            (slot, Column::Pointer) => Some(context.vertex.array.attribute(slot).given_pointer),
            _ => None,
        },
    }
}
