//! A small target, two plain shaders, and ways to draw with them.

use std::sync::Arc;

use bytemuck::{Pod, Zeroable};
use smallvec::smallvec;
use vertigl_format::{Storage, VertexFormat};
use vertigl_ir::Builder;
use vertigl_ir::shader::*;
use vertigl_pipeline::*;

/// Not a multiple of the tile or the block size.
pub const SIZE: usize = 139;

#[repr(C)]
#[derive(Clone, Copy, Pod, Zeroable)]
pub struct Vertex {
    pub position: [f32; 4],
    pub color: [f32; 4],
}

/// A barely lit vertex at window coordinates.
pub fn at(x: f32, y: f32) -> Vertex {
    let [x, y] = [x, y].map(|at| at / SIZE as f32 * 2.0 - 1.0);
    Vertex { position: [x, y, 0.0, 1.0], color: [1.0 / 255.0; 4] }
}

pub struct Random(pub u32);

impl Random {
    pub fn between(&mut self, least: f32, greatest: f32) -> f32 {
        self.0 = self.0.wrapping_mul(1664525).wrapping_add(1013904223);
        least + (greatest - least) * (self.0 >> 8) as f32 / 16777216.0
    }
}

struct PassThrough(Interface);

impl Shader for PassThrough {
    fn interface(&self) -> &Interface {
        &self.0
    }

    fn emit<'b>(&self, _: &'b Builder, environment: &mut dyn Environment<'b>) {
        for (word, &varying) in self.0.outputs.iter().enumerate() {
            let value = environment.attribute(word / 4, word % 4, false);
            environment.output(Output::Varying(varying), value);
        }
    }
}

/// The colour times a uniform, plus its derivatives if it uses them.
struct Gain(Interface);

impl Shader for Gain {
    fn interface(&self) -> &Interface {
        &self.0
    }

    fn emit<'b>(&self, _: &'b Builder, environment: &mut dyn Environment<'b>) {
        for (input, component) in self.0.inputs.iter().zip(0..) {
            let mut value = environment.input(0, input.varying).as_float();
            if self.0.effects.uses_derivatives {
                value += value.ddx() - value.ddy();
            }
            let value = value * environment.uniforms().broadcast(0).as_float();
            environment.output(Output::Color { location: 0, index: 0, component }, value.bits());
        }
    }
}

pub struct Canvas {
    pub queue: Queue,
    pub state: DrawState,
    pub gain: f32,
}

impl Canvas {
    /// Black, with a depth of one half.
    pub fn new(uses_derivatives: bool) -> Self {
        let words = |first: Varying| (0..4).map(move |word| first.plus(word));
        let outputs = words(Varying::POSITION).chain(words(Varying::GENERIC)).collect();
        let smooth =
            |varying| Input { varying, interpolation: Interpolation::Smooth, sampling: Default::default() };
        let fragment = Interface {
            inputs: words(Varying::GENERIC).map(smooth).collect(),
            uniform_words: 1,
            fragment: FragmentInterface { colors: 1, ..Default::default() },
            effects: Effects { uses_derivatives, ..Default::default() },
            ..Default::default()
        };
        let image = |storage| Image::new(storage, Extent::flat(SIZE as u32, SIZE as u32)).unwrap();
        let color = ColorTarget {
            image: image(Storage::RGBA8),
            location: 0,
            components: [0, 1, 2, 3],
            has_alpha: true,
        };
        let targets = Arc::new(Targets {
            colors: smallvec![Some(color)],
            depth: Some(image(Storage::DEPTH24)),
            stencil: Some(image(Storage::STENCIL)),
            empty_extent: None,
        });
        let mut queue = Queue::default();
        let depth = Some(Fill { texel: 1 << 23, mask: !0 });
        queue.clear(&targets, Clear { area: Rect::EVERYTHING, colors: smallvec![], depth, stencil: None });
        let state = DrawState {
            vertex: StageState::new(Arc::new(PassThrough(Interface {
                attributes: 0b11,
                outputs,
                ..Default::default()
            }))),
            tessellation: None,
            geometry: None,
            fragment: Some(StageState::new(Arc::new(Gain(fragment)))),
            raster: RasterState {
                viewport: Viewport::covering(Rect::sized(0, 0, SIZE as i32, SIZE as i32)),
                ..Default::default()
            },
            ops: FragmentOps::default(),
            targets,
            samples_passed: None,
            statistics: None,
        };
        Self { queue, state, gain: 1.0 }
    }

    pub fn blend_additively(&mut self) {
        let one = BlendFactor { term: BlendTerm::Zero, one_minus: true };
        let add = BlendFunction { equation: BlendEquation::Add, source: one, destination: one };
        self.state.ops.modes.colors[0].blend = Some(Blend { rgb: add, alpha: add });
    }

    pub fn describe(&self, topology: Topology, data: &[Vertex], vertices: Vertices) -> Draw {
        let format = VertexFormat::floats(4);
        let attribute = |slot| AttributeSource {
            slot,
            buffer: 0,
            format,
            offset: 16 * u32::from(slot),
            rate: Rate::Vertex,
        };
        Draw {
            state: Arc::new(self.state.clone()),
            layout: Arc::new(VertexLayout { attributes: vec![attribute(0), attribute(1)] }),
            buffers: smallvec![VertexBuffer { range: Some(range_of(data)), stride: 32, first_element: 0 }],
            uniforms: PerStage::default().with(Stage::Fragment, Some(Arc::from([self.gain.to_bits()]))),
            topology,
            vertices,
            instances: 1,
            base_instance: 0,
            draw_id: 0,
        }
    }

    pub fn draw(&mut self, topology: Topology, data: &[Vertex]) {
        self.queue.draw(self.describe(
            topology,
            data,
            Vertices::Arrays { first: 0, count: data.len() as u32 },
        ));
    }

    pub fn draw_indexed(
        &mut self,
        topology: Topology,
        data: &[Vertex],
        indices: &[u32],
        restart: Option<u32>,
    ) {
        let indices = Indices {
            range: range_of(indices),
            index_bytes: 4,
            count: indices.len() as u32,
            base_vertex: 0,
            restart,
        };
        self.queue.draw(self.describe(topology, data, Vertices::Indexed(indices)));
    }

    pub fn colors(&mut self) -> Vec<u32> {
        self.read(&self.state.targets.colors[0].clone().unwrap().image)
    }

    pub fn depths(&mut self) -> Vec<u32> {
        self.read(&self.state.targets.depth.clone().unwrap())
    }

    /// By rows, from the bottom.
    pub fn drawn_pixels(&mut self) -> Vec<(usize, usize)> {
        self.colors()
            .iter()
            .enumerate()
            .filter(|(_, color)| **color != 0)
            .map(|(i, _)| (i % SIZE, i / SIZE))
            .collect()
    }

    fn read(&mut self, image: &Image) -> Vec<u32> {
        let rows = self.queue.rows(image);
        (0..SIZE as u32)
            .flat_map(|y| bytemuck::cast_slice(rows.row(0..SIZE as u32, y, 0, 0)).to_vec())
            .collect()
    }
}

fn range_of<T: Pod>(items: &[T]) -> MemoryRange {
    MemoryRange::whole(Memory::copy_of(bytemuck::cast_slice(items)).unwrap())
}
