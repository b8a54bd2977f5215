//! Merges what a stage's modules say about the stage as a whole, and sizes the arrays that follow from it.

use vertigl_caps::limits;
use vertigl_ir::shader::{ComputeInterface, GeometryInterface, Stage, Tessellation};

use super::declarations::{is_per_vertex, label};
use super::unit::{Unit, Variable};
use super::{Result, stage_name};
use crate::hir::{StageLayout, Storage};
use crate::types::Type;

impl Unit {
    fn layouts(&self) -> impl Iterator<Item = &StageLayout> {
        self.modules.iter().map(|linked| &linked.module.layout)
    }

    /// What the modules that declare something agree on.
    pub fn agreed<T: PartialEq>(
        &self,
        what: &str,
        part: impl Fn(&StageLayout) -> Option<T>,
    ) -> Result<Option<T>> {
        let mut declared = self.layouts().filter_map(part);
        let first = declared.next();
        if declared.any(|other| Some(other) != first) {
            fail!("the {} shaders disagree about their {what}", stage_name(self.stage));
        }
        Ok(first)
    }

    fn required<T: PartialEq>(&self, what: &str, part: fn(&StageLayout) -> Option<T>) -> Result<T> {
        let missing = || format!("the {} shader does not declare its {what}", stage_name(self.stage));
        self.agreed(what, part)?.ok_or_else(missing)
    }

    pub fn declares_capture(&self) -> bool {
        self.layouts().any(|layout| layout.declares_capture)
    }

    pub(super) fn apply_layout(&mut self) -> Result<()> {
        match self.stage {
            Stage::Vertex => {}
            Stage::TessControl => {
                let vertices = self.required("vertices", |layout| layout.patch_vertices)?;
                self.interface.patch_vertices = Some(vertices as usize);
                self.size_vertex_arrays(Storage::In, limits::MAX_PATCH_VERTICES as u32)?;
                self.size_vertex_arrays(Storage::Out, vertices)?;
            }
            Stage::TessEvaluation => {
                let point_mode = self.layouts().any(|layout| layout.point_mode);
                self.interface.tessellation = Some(Tessellation {
                    domain: self.required("primitive mode", |layout| layout.domain)?,
                    spacing: self.agreed("spacing", |layout| layout.spacing)?.unwrap_or_default(),
                    clockwise: self.agreed("vertex order", |layout| layout.clockwise)?.unwrap_or_default(),
                    point_mode,
                });
                self.size_vertex_arrays(Storage::In, limits::MAX_PATCH_VERTICES as u32)?;
            }
            Stage::Geometry => {
                let vertices = self.required("input primitive", |layout| layout.input_vertices)?;
                self.interface.geometry = Some(GeometryInterface {
                    input_vertices: vertices as usize,
                    output_vertices: self.required("output primitive", |layout| layout.output_vertices)?
                        as usize,
                    max_vertices: self.required("max_vertices", |layout| layout.max_vertices)? as usize,
                    invocations: self.agreed("invocations", |layout| layout.invocations)?.unwrap_or(1)
                        as usize,
                    streams: 0,
                });
                self.size_vertex_arrays(Storage::In, vertices)?;
            }
            Stage::Fragment => {
                let early_tests = self.layouts().any(|layout| layout.early_fragment_tests);
                let blend_support = self.layouts().fold(0, |all, layout| all | layout.blend_support);
                let fragment = &mut self.interface.fragment;
                (fragment.early_tests, fragment.blend_support) = (early_tests, blend_support);
            }
            Stage::Compute => {
                let group_size = self.required("work group size", |layout| layout.group_size)?;
                self.interface.compute = Some(ComputeInterface { group_size, shared_bytes: 0 });
            }
        }
        Ok(())
    }

    fn size_vertex_arrays(&mut self, storage: Storage, vertices: u32) -> Result<()> {
        let stage = self.stage;
        for Variable { global, .. } in &mut self.variables {
            if global.storage != storage || !is_per_vertex(global, stage) {
                continue;
            }
            match global.ty {
                Type::Array(_, ref mut length @ 0) => *length = vertices,
                // Programs declare a patch's inputs with the size that they draw.
                Type::Array(..) if storage == Storage::In && stage != Stage::Geometry => {}
                Type::Array(_, length) if length != vertices => {
                    fail!(
                        "`{}` has {length} elements, but the primitive has {vertices} vertices",
                        label(global)
                    )
                }
                _ => {}
            }
        }
        Ok(())
    }
}
