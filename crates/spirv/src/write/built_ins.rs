//! Built-in variables: their names, and the declarations that give them sizes and qualifiers.

use std::collections::BTreeMap;

use spirv::{BuiltIn, Decoration, ExecutionMode, StorageClass};
use vertigl_glsl::types::Kind;
use vertigl_ir::shader::Stage;

use super::pointer::{Form, Pointer};
use super::{Shader, layout_qualifier, setting};
use crate::Result;
use crate::read::{Decorated, Type, Variable, known};

#[derive(Default)]
pub struct BuiltIns {
    /// The members of `gl_PerVertex` that are used, as inputs and as outputs.
    per_vertex: [BTreeMap<BuiltIn, Member>; 2],
    uses_frag_coord: bool,
}

struct Member {
    declaration: String,
    decorated: Decorated,
}

fn is_per_vertex(built_in: BuiltIn) -> bool {
    matches!(built_in, BuiltIn::Position | BuiltIn::PointSize | BuiltIn::ClipDistance | BuiltIn::CullDistance)
}

fn describe(built_in: BuiltIn, stage: Stage, is_input: bool) -> Result<(&'static str, Kind)> {
    use BuiltIn::*;
    use Kind::{Bool, Float, Int, Uint};
    Ok(match built_in {
        Position => ("gl_Position", Float),
        PointSize => ("gl_PointSize", Float),
        ClipDistance => ("gl_ClipDistance", Float),
        CullDistance => ("gl_CullDistance", Float),
        VertexId => ("gl_VertexID", Int),
        InstanceId => ("gl_InstanceID", Int),
        BaseVertex => ("gl_BaseVertex", Int),
        BaseInstance => ("gl_BaseInstance", Int),
        DrawIndex => ("gl_DrawID", Int),
        PrimitiveId if is_input && stage == Stage::Geometry => ("gl_PrimitiveIDIn", Int),
        PrimitiveId => ("gl_PrimitiveID", Int),
        InvocationId => ("gl_InvocationID", Int),
        Layer => ("gl_Layer", Int),
        ViewportIndex => ("gl_ViewportIndex", Int),
        PatchVertices => ("gl_PatchVerticesIn", Int),
        TessLevelOuter => ("gl_TessLevelOuter", Float),
        TessLevelInner => ("gl_TessLevelInner", Float),
        TessCoord => ("gl_TessCoord", Float),
        FragCoord => ("gl_FragCoord", Float),
        PointCoord => ("gl_PointCoord", Float),
        FrontFacing => ("gl_FrontFacing", Bool),
        SampleId => ("gl_SampleID", Int),
        SamplePosition => ("gl_SamplePosition", Float),
        SampleMask if is_input => ("gl_SampleMaskIn", Int),
        SampleMask => ("gl_SampleMask", Int),
        HelperInvocation => ("gl_HelperInvocation", Bool),
        FragDepth => ("gl_FragDepth", Float),
        NumWorkgroups => ("gl_NumWorkGroups", Uint),
        WorkgroupSize => ("gl_WorkGroupSize", Uint),
        WorkgroupId => ("gl_WorkGroupID", Uint),
        LocalInvocationId => ("gl_LocalInvocationID", Uint),
        GlobalInvocationId => ("gl_GlobalInvocationID", Uint),
        LocalInvocationIndex => ("gl_LocalInvocationIndex", Uint),
        _ => invalid!("OpenGL has no built-in {built_in:?}"),
    })
}

fn built_in_of(decorated: &Decorated) -> Result<BuiltIn> {
    known(BuiltIn::from_u32, decorated.get(Decoration::BuiltIn).unwrap_or(u32::MAX), "built-in")
}

impl Shader<'_> {
    pub(super) fn is_built_in(&self, variable: &Variable) -> bool {
        let decorations = &self.module.decorations;
        decorations.of(variable.id).has(Decoration::BuiltIn)
            || decorations.of_member(variable.ty.innermost().id, 0).has(Decoration::BuiltIn)
    }

    pub(super) fn built_in_pointer(&mut self, variable: &Variable) -> Result<Pointer> {
        let Variable { id, class, ref ty, .. } = *variable;
        let decorated = self.module.decorations.of(id);
        let vertices = match class {
            _ if !self.has_vertices(class) => "",
            StorageClass::Input => "gl_in",
            _ => "gl_out",
        };
        let (path, form) = if !decorated.has(Decoration::BuiltIn) {
            (vertices, Form::BuiltInBlock)
        } else if !vertices.is_empty() && is_per_vertex(built_in_of(decorated)?) {
            (vertices, Form::VertexMember(self.use_built_in(class, decorated.clone(), ty.part(0)?)?.0))
        } else {
            let (name, kind) = self.use_built_in(class, decorated.clone(), ty)?;
            (name, Form::BuiltIn(kind))
        };
        Ok(Pointer { variable: id, class, path: path.into(), pointee: ty.clone(), form })
    }

    /// Notes that it needs declaring, and gives its name and the kind of its scalars.
    pub(super) fn use_built_in(
        &mut self,
        class: StorageClass,
        decorated: Decorated,
        ty: &Type,
    ) -> Result<(&'static str, Kind)> {
        let (built_in, is_input) = (built_in_of(&decorated)?, class == StorageClass::Input);
        let (name, kind) = describe(built_in, self.module.entry_point.stage, is_input)?;
        self.built_ins.uses_frag_coord |= built_in == BuiltIn::FragCoord;
        if is_per_vertex(built_in) {
            let declaration = format!("{} {name}{};", ty.innermost().name, ty.dimensions());
            self.built_ins.per_vertex[usize::from(!is_input)]
                .insert(built_in, Member { declaration, decorated });
        }
        Ok((name, kind))
    }

    pub(super) fn declare_built_ins(&self) -> String {
        let [inputs, outputs] = &self.built_ins.per_vertex;
        let mut text = self.declare_outputs(outputs);
        let inputs = inputs.values().map(|member| &member.declaration[..]);
        if self.module.entry_point.stage == Stage::Fragment {
            text.extend(inputs.map(|declaration| format!("in {declaration}\n")));
        } else if inputs.len() > 0 {
            text += &format!("in gl_PerVertex {{ {} }} gl_in[];\n", String::from_iter(inputs));
        }
        let conventions = [
            (ExecutionMode::OriginUpperLeft, "origin_upper_left"),
            (ExecutionMode::PixelCenterInteger, "pixel_center_integer"),
        ];
        let layout =
            layout_qualifier(conventions.map(|(mode, name)| self.module.has_mode(mode).then(|| name.into())));
        if self.built_ins.uses_frag_coord && !layout.is_empty() {
            text += &format!("{layout}in vec4 gl_FragCoord;\n");
        }
        text
    }

    fn declare_outputs(&self, outputs: &BTreeMap<BuiltIn, Member>) -> String {
        if outputs.is_empty() {
            return String::new();
        }
        let (mut members, mut buffer, mut stream) = (String::new(), None, None);
        for Member { declaration, decorated } in outputs.values() {
            let (own_buffer, offset) = self.capture(decorated).unzip();
            (buffer, stream) = (buffer.or(own_buffer), stream.or(self.stream(decorated)));
            members += &layout_qualifier([setting("xfb_buffer", own_buffer), setting("xfb_offset", offset)]);
            members += if decorated.has(Decoration::Invariant) { "invariant " } else { "" };
            members += declaration;
        }
        let layout = layout_qualifier([setting("xfb_buffer", buffer), setting("stream", stream)]);
        let instance = if self.has_vertices(StorageClass::Output) { " gl_out[]" } else { "" };
        format!("{layout}out gl_PerVertex {{ {members} }}{instance};\n")
    }
}
