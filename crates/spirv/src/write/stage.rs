//! Execution modes, as the layout qualifiers of `in` and `out`.

use spirv::{BuiltIn, Decoration, ExecutionMode};
use vertigl_ir::shader::Stage;

use crate::Result;
use crate::read::Module;

pub fn layouts(module: &Module) -> Result<String> {
    use ExecutionMode::*;
    use Stage::{Compute, Fragment, Geometry, TessControl, TessEvaluation};
    let (mut text, mut group_size) = (String::new(), None);
    for &(mode, operands) in &module.modes {
        let (qualifier, storage): (&str, _) = match (module.entry_point.stage, mode, operands) {
            (TessControl, OutputVertices, [count]) => (&format!("vertices = {count}"), "out"),
            (TessEvaluation | Geometry, Triangles, _) => ("triangles", "in"),
            (TessEvaluation, Quads, _) => ("quads", "in"),
            (TessEvaluation, Isolines, _) => ("isolines", "in"),
            (TessEvaluation, SpacingEqual, _) => ("equal_spacing", "in"),
            (TessEvaluation, SpacingFractionalEven, _) => ("fractional_even_spacing", "in"),
            (TessEvaluation, SpacingFractionalOdd, _) => ("fractional_odd_spacing", "in"),
            (TessEvaluation, VertexOrderCw, _) => ("cw", "in"),
            (TessEvaluation, VertexOrderCcw, _) => ("ccw", "in"),
            (TessEvaluation, PointMode, _) => ("point_mode", "in"),
            (Geometry, InputPoints, _) => ("points", "in"),
            (Geometry, InputLines, _) => ("lines", "in"),
            (Geometry, InputLinesAdjacency, _) => ("lines_adjacency", "in"),
            (Geometry, InputTrianglesAdjacency, _) => ("triangles_adjacency", "in"),
            (Geometry, Invocations, [count]) => (&format!("invocations = {count}"), "in"),
            (Geometry, OutputPoints, _) => ("points", "out"),
            (Geometry, OutputLineStrip, _) => ("line_strip", "out"),
            (Geometry, OutputTriangleStrip, _) => ("triangle_strip", "out"),
            (Geometry, OutputVertices, [count]) => (&format!("max_vertices = {count}"), "out"),
            (Fragment, EarlyFragmentTests, _) => ("early_fragment_tests", "in"),
            (Compute, LocalSize, &[x, y, z]) => {
                group_size = Some([x, y, z]);
                continue;
            }
            (Compute, LocalSizeId, &[x, y, z]) => {
                group_size = Some([module.integer(x)?, module.integer(y)?, module.integer(z)?]);
                continue;
            }
            // The others qualify variables, are promises, or belong to the other tessellation stage.
            _ => continue,
        };
        text += &format!("layout({qualifier}) {storage};\n");
    }
    if module.entry_point.stage == Compute {
        let Some([x, y, z]) = group_size_constant(module).or(group_size) else {
            invalid!("the compute shader has neither a LocalSize nor a WorkgroupSize");
        };
        text += &format!("layout(local_size_x = {x}, local_size_y = {y}, local_size_z = {z}) in;\n");
    }
    Ok(text)
}

/// It takes precedence over the mode.
fn group_size_constant(module: &Module) -> Option<[u32; 3]> {
    let is_size =
        |id| module.decorations.of(id).get(Decoration::BuiltIn) == Some(BuiltIn::WorkgroupSize as u32);
    let (_, constant) = module.constants.iter().find(|&(&id, _)| is_size(id))?;
    Some(<[u64; 3]>::try_from(&constant.scalars[..]).ok()?.map(|size| size as u32))
}
