//! Layouts that concern a whole shader, and the arrays with an element for each vertex, which they size.

use vertigl_caps::{MAX_COMPUTE_WORK_GROUP_SIZE, limits};
use vertigl_ir::shader::{Domain, Stage};

use super::{Checker, Layout, Layouts, Written};
use crate::diagnostic::{Position, Result, ensure, fail};
use crate::dialect::Feature;
use crate::hir::{Qualifiers, Storage};
use crate::types::Type;

/// Each primitive with its number of vertices.
const INPUT_PRIMITIVES: &[(&str, u32)] =
    &[("points", 1), ("lines", 2), ("triangles", 3), ("lines_adjacency", 4), ("triangles_adjacency", 6)];
const OUTPUT_PRIMITIVES: &[(&str, u32)] = &[("points", 1), ("line_strip", 2), ("triangle_strip", 3)];
const DOMAINS: &[(&str, Domain)] =
    &[("triangles", Domain::Triangles), ("quads", Domain::Quads), ("isolines", Domain::Isolines)];

/// Records a part of the layout, which may be repeated but not changed.
pub(super) fn record_once<T: Copy + PartialEq>(
    known: &mut Option<T>,
    given: Option<T>,
    position: Position,
) -> Result {
    ensure!(known.zip(given).is_none_or(|(a, b)| a == b), position, "this layout contradicts an earlier one");
    *known = known.or(given);
    Ok(())
}

fn primitive<T: Copy>(known: &[(&str, T)], name: Option<&str>, position: Position) -> Result<Option<T>> {
    let Some(name) = name else { return Ok(None) };
    match known.iter().find(|entry| entry.0.eq_ignore_ascii_case(name)) {
        Some(entry) => Ok(Some(entry.1)),
        None => fail!(position, "the primitive `{name}` does not apply here"),
    }
}

fn check_count(name: &str, count: Option<u32>, least: u32, most: usize, position: Position) -> Result {
    let fits = count.is_none_or(|count| (least..=most as u32).contains(&count));
    ensure!(fits, position, "{name} must be from {least} to {most}");
    Ok(())
}

impl Checker<'_> {
    pub fn require_stage(&self) -> Result {
        match self.module.stage {
            Stage::Vertex | Stage::Fragment => Ok(()),
            Stage::TessControl | Stage::TessEvaluation => {
                self.require(Feature::TESSELLATION, "a tessellation shader")
            }
            Stage::Geometry => self.require(Feature::GEOMETRY, "a geometry shader"),
            Stage::Compute => self.require(Feature::COMPUTE, "a compute shader"),
        }
    }

    /// A declaration like `layout(std140) uniform;` or `layout(points) in;`.
    pub fn set_default_layout(&mut self, written: &Written<'_>) -> Result {
        let storage = self.storage(written)?;
        let has_others = written.has_varying_qualifiers()
            || written.has_memory_qualifiers()
            || written.qualifiers.precision.is_some();
        ensure!(!written.layouts.is_empty() && !has_others, self.position, "this declares nothing");
        // ARB_shader_atomic_counters sets a binding's default offset with no type. GLSL 4.20 added the type.
        let is_of_counters = storage == Storage::Uniform && written.qualifiers.offset.is_some();
        if is_of_counters && !self.dialect.version.reaches(420, 100) {
            return self.declare_nothing(written, &Type::Counter);
        }
        let allowed: &[Layout] = match (storage, self.module.stage) {
            (Storage::Uniform | Storage::Buffer, _) => &[Layout::Packing, Layout::MatrixOrder],
            (Storage::In, Stage::TessEvaluation) => &[Layout::Primitive, Layout::Tessellation],
            (Storage::In, Stage::Geometry) => &[Layout::Primitive, Layout::Invocations],
            (Storage::In, Stage::Fragment) => &[Layout::EarlyTests],
            (Storage::In, Stage::Compute) => &[Layout::GroupSize],
            (Storage::Out, Stage::Vertex | Stage::TessEvaluation) => &[Layout::XfbBuffer, Layout::XfbStride],
            (Storage::Out, Stage::TessControl) => &[Layout::XfbBuffer, Layout::XfbStride, Layout::Vertices],
            (Storage::Out, Stage::Geometry) => &[
                Layout::XfbBuffer,
                Layout::XfbStride,
                Layout::Stream,
                Layout::Primitive,
                Layout::MaxVertices,
            ],
            (Storage::Out, Stage::Fragment) => &[Layout::BlendSupport],
            _ => &[],
        };
        self.allow_layouts(written, Layouts::NONE.with(allowed), "this declaration")?;
        let earlier = self.vertex_count(storage);
        match storage {
            Storage::In => self.set_input_layout(written)?,
            Storage::Out => self.set_output_layout(written)?,
            _ => *self.defaults.blocks(storage) = self.block_layout(written, storage)?,
        }
        if self.vertex_count(storage) == earlier { Ok(()) } else { self.size_earlier_arrays(storage) }
    }

    fn set_input_layout(&mut self, written: &Written<'_>) -> Result {
        let (layout, given, position) = (&mut self.module.layout, &written.stage, self.position);
        if self.module.stage == Stage::Geometry {
            let vertices = primitive(INPUT_PRIMITIVES, given.primitive, position)?;
            record_once(&mut layout.input_vertices, vertices, position)?;
        } else {
            record_once(&mut layout.domain, primitive(DOMAINS, given.primitive, position)?, position)?;
        }
        check_count("invocations", given.invocations, 1, limits::MAX_GEOMETRY_SHADER_INVOCATIONS, position)?;
        record_once(&mut layout.invocations, given.invocations, position)?;
        record_once(&mut layout.spacing, given.spacing, position)?;
        record_once(&mut layout.clockwise, given.clockwise, position)?;
        layout.point_mode |= given.point_mode;
        layout.early_fragment_tests |= written.layouts.contains(Layout::EarlyTests);
        if written.layouts.contains(Layout::GroupSize) {
            for (size, most) in given.group_size.into_iter().zip(MAX_COMPUTE_WORK_GROUP_SIZE) {
                check_count("a work group's size", size, 1, most as usize, position)?;
            }
            let size = given.group_size.map(|size| size.unwrap_or(1));
            let (invocations, most) = (size.iter().product(), limits::MAX_COMPUTE_WORK_GROUP_INVOCATIONS);
            check_count("a work group's invocations", Some(invocations), 1, most, position)?;
            record_once(&mut layout.group_size, Some(size), position)?;
        }
        Ok(())
    }

    fn set_output_layout(&mut self, written: &Written<'_>) -> Result {
        (self.defaults.stream, self.defaults.xfb_buffer) = self.destination(written)?;
        let (layout, given, position) = (&mut self.module.layout, &written.stage, self.position);
        let vertices = primitive(OUTPUT_PRIMITIVES, given.primitive, position)?;
        record_once(&mut layout.output_vertices, vertices, position)?;
        check_count("max_vertices", given.max_vertices, 0, limits::MAX_GEOMETRY_OUTPUT_VERTICES, position)?;
        record_once(&mut layout.max_vertices, given.max_vertices, position)?;
        check_count("vertices", given.vertices, 1, limits::MAX_PATCH_VERTICES, position)?;
        record_once(&mut layout.patch_vertices, given.vertices, position)?;
        layout.blend_support |= given.blend_support;
        Ok(())
    }

    /// Whether such a variable is an array with an element for each vertex.
    pub(super) fn is_per_vertex(&self, storage: Storage, qualifiers: &Qualifiers) -> bool {
        !qualifiers.patch
            && match storage {
                Storage::In => self.module.stage.reads_primitives(),
                Storage::Out => self.module.stage == Stage::TessControl,
                _ => false,
            }
    }

    /// The length of those arrays, once it is known.
    pub(super) fn vertex_count(&self, storage: Storage) -> Option<u32> {
        match (storage, self.module.stage) {
            (Storage::In, Stage::Geometry) => self.module.layout.input_vertices,
            (Storage::In, _) => Some(limits::MAX_PATCH_VERTICES as u32),
            _ => self.module.layout.patch_vertices,
        }
    }

    fn size_earlier_arrays(&mut self, storage: Storage) -> Result {
        for index in 0..self.module.globals.len() {
            let global = &self.module.globals[index];
            if global.storage == storage && global.ty.is_array() && !global.qualifiers.patch {
                let fits = global.usage.highest_index < self.vertex_count(storage);
                ensure!(fits, self.position, "`{}` was indexed past this number of vertices", global.name);
                let (mut ty, qualifiers) = (global.ty.clone(), global.qualifiers);
                self.size_per_vertex(storage, &qualifiers, &mut ty)?;
                self.module.globals[index].ty = ty;
            }
        }
        Ok(())
    }

    /// If the variable has an element for each vertex, fills in or checks their number.
    pub(super) fn size_per_vertex(
        &mut self,
        storage: Storage,
        qualifiers: &Qualifiers,
        ty: &mut Type,
    ) -> Result {
        if !self.is_per_vertex(storage, qualifiers) {
            return Ok(());
        }
        let what = if storage == Storage::In { "input" } else { "output" };
        let Type::Array(_, length) = ty else {
            fail!(self.position, "this {what} must be an array, with an element for each vertex")
        };
        let known = self.vertex_count(storage);
        if *length == 0 {
            *length = known.unwrap_or(0);
        } else {
            let expected = known.unwrap_or_else(|| *self.declared_vertices.get_or_insert(*length));
            ensure!(
                *length == expected,
                self.position,
                "an {what} has {length} elements, for {expected} vertices"
            );
        }
        Ok(())
    }
}
