//! Copying between images as a draw, which converts, filters and resolves on all threads.

use std::array::from_fn;
use std::sync::Arc;

use smallvec::smallvec;
use vertigl_format::Swizzle;
use vertigl_ir::shader::*;
use vertigl_ir::{Builder, Float, Int};

use super::{ColorTarget, Draw, DrawState, StageState, Targets, Vertices};
use crate::{Filter, FragmentOps, Image, RasterState, Rect, Sampler, Texels, Texture, Topology};

/// Fills part of a colour image from the first layer of another. Neither holds integers.
pub struct Resampling {
    pub source: Image,
    /// From the source's stored channels to a colour.
    pub swizzle: [Swizzle; 4],
    pub filter: Filter,
    pub target: ColorTarget,
    pub area: Rect,
    /// Where the centre of the area's first pixel lies in the source, in texels, and how far each
    /// further pixel lies from it.
    pub origin: [f32; 2],
    pub step: [f32; 2],
}

/// The same shaders serve every resampling, so that their kernels are found again.
pub struct Resampler {
    cover: Arc<dyn Shader>,
    /// For one sample, and for several.
    copy: [Arc<dyn Shader>; 2],
}

impl Default for Resampler {
    fn default() -> Self {
        let outputs = (0..4).map(|word| Varying::POSITION.plus(word)).collect();
        let copy = |target| -> Arc<dyn Shader> {
            Arc::new(CopyTexel(Interface {
                system_values: vec![SystemValue::FragCoord(0), SystemValue::FragCoord(1)],
                samplers: vec![SamplerType { target, kind: SampleKind::Float }],
                uniform_words: 6,
                fragment: FragmentInterface { colors: 1, pixel_center_integer: true, ..Default::default() },
                ..Default::default()
            }))
        };
        Self {
            cover: Arc::new(CoverViewport(Interface { outputs, ..Default::default() })),
            copy: [TextureTarget::Rectangle, TextureTarget::D2Multisample].map(copy),
        }
    }
}

impl Resampler {
    pub fn draw_of(&self, job: Resampling) -> Draw {
        let Resampling { source, swizzle, filter, target, area, origin, step } = job;
        let copy = self.copy[usize::from(source.extent().samples > 1)].clone();
        let sampler = Sampler::plain(filter);
        let texture = Texture { texels: Texels::Levels(vec![source]), swizzle, sampler };
        let state = DrawState {
            vertex: StageState::new(self.cover.clone()),
            tessellation: None,
            geometry: None,
            fragment: Some(StageState { textures: vec![Some(Arc::new(texture))], ..StageState::new(copy) }),
            raster: RasterState { viewport: crate::Viewport::covering(area), ..Default::default() },
            ops: FragmentOps::default(),
            targets: Arc::new(Targets { colors: smallvec![Some(target)], ..Default::default() }),
            samples_passed: None,
            statistics: None,
        };
        let uniforms = [[area.x0 as f32, area.y0 as f32], step, origin];
        Draw {
            state: Arc::new(state),
            layout: Arc::default(),
            buffers: smallvec![],
            uniforms: PerStage::default().with(Stage::Fragment, Some(bytemuck::cast_slice(&uniforms).into())),
            topology: Topology::TriangleStrip,
            vertices: Vertices::Arrays { first: 0, count: 4 },
            instances: 1,
            base_instance: 0,
            draw_id: 0,
        }
    }
}

struct CoverViewport(Interface);

impl Shader for CoverViewport {
    fn interface(&self) -> &Interface {
        &self.0
    }

    fn emit<'b>(&self, b: &'b Builder, environment: &mut dyn Environment<'b>) {
        let corner = environment.system_value(SystemValue::VertexId);
        let [x, y] = [corner << 1, corner].map(|bits: Int| ((bits & 2) - 1).to_float());
        for (word, value) in [x, y, b.float(0.0), b.float(1.0)].into_iter().enumerate() {
            environment.output(Output::Varying(Varying::POSITION.plus(word)), value.bits());
        }
    }
}

struct CopyTexel(Interface);

impl Shader for CopyTexel {
    fn interface(&self) -> &Interface {
        &self.0
    }

    fn emit<'b>(&self, b: &'b Builder, environment: &mut dyn Environment<'b>) {
        let [x, y] = [0, 1].map(|axis| {
            let [corner, step, origin] =
                from_fn(|i| environment.uniforms().broadcast(8 * i + 4 * axis).as_float());
            (environment.system_value(SystemValue::FragCoord(axis as u8)).as_float() - corner)
                .mul_add(step, origin)
        });
        let color = if self.0.samplers[0].target == TextureTarget::D2Multisample {
            let coordinates = [x.to_int(), y.to_int(), b.int(0)];
            let [s0, s1, s2, s3] = from_fn(|sample| {
                environment
                    .texture(0, TextureOp::Fetch { coordinates, level: b.int(sample as i32) })
                    .map(Int::as_float)
            });
            // In this order, equal samples give their own value.
            let mean = |a: Float<'b>, b: Float<'b>| a.mul_add(0.5, b * 0.5);
            from_fn(|channel| mean(mean(s0[channel], s1[channel]), mean(s2[channel], s3[channel])).bits())
        } else {
            let (coordinates, lod) = ([x, y, b.float(0.0)], Lod::Implicit);
            environment.texture(
                0,
                TextureOp::Sample {
                    coordinates: std::array::from_fn(|at| coordinates[at.min(2)]),
                    lod,
                    reference: None,
                    offset: [0; 3],
                    is_scalar: false,
                },
            )
        };
        for (word, component) in color.into_iter().zip(0..) {
            environment.output(Output::Color { location: 0, index: 0, component }, word);
        }
    }
}
