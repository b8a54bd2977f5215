//! The raster position: where `glBitmap` and `glDrawPixels` draw, and with what attributes.

use std::sync::Arc;

use glam::Vec4;
use vertigl_format::VertexFormat;
use vertigl_gl as gl;
use vertigl_ir::shader::{Stage, Varying, attribute};
use vertigl_pipeline::{AttributeSource, Rate, Topology, VertexBuffer, VertexLayout, Vertices, WindowVertex};

use super::PixelPath;
use super::shaders::Corners;
use crate::Result;
use crate::compatibility::fixed_function::TEXTURE_UNITS;

#[derive(Clone, Debug)]
pub struct RasterPosition {
    /// Window x, y and z, and clip w.
    pub position: [f32; 4],
    pub valid: bool,
    pub distance: f32,
    pub color: [f32; 4],
    pub secondary_color: [f32; 4],
    pub coordinates: [[f32; 4]; TEXTURE_UNITS],
}

impl Default for RasterPosition {
    fn default() -> Self {
        let origin = Vec4::W.into();
        Self {
            position: origin,
            valid: true,
            distance: 0.0,
            color: [1.0; 4],
            secondary_color: origin,
            coordinates: [origin; TEXTURE_UNITS],
        }
    }
}

impl RasterPosition {
    /// Its attributes, each at the number of its varying.
    pub fn varyings(&self) -> [u32; Corners::UNIFORM_WORDS] {
        let mut words = [0; Corners::UNIFORM_WORDS];
        for (first, values) in [
            (Varying::FRONT_COLOR, &self.color[..]),
            (Varying::FRONT_SECONDARY_COLOR, &self.secondary_color),
            (Varying::FOG_COORD, &[self.distance]),
            (Varying::TEX_COORD, self.coordinates.as_flattened()),
        ] {
            words[first.0.into()..][..values.len()].copy_from_slice(bytemuck::cast_slice(values));
        }
        words
    }
}

impl PixelPath<'_> {
    /// `glRasterPos`.
    pub fn raster_pos(&mut self, position: [f32; 4]) -> Result {
        let Some((vertex, written)) = self.transform_point(position)? else {
            self.state.raster_position.valid = false;
            return Ok(());
        };
        // What a program does not write is the current value.
        let mut raster = self.untransformed_raster_position(vertex.position);
        let read = |first: Varying, values: &mut [f32]| {
            for (i, value) in values.iter_mut().enumerate() {
                if let Some(place) = written.iter().position(|&varying| varying == first.plus(i)) {
                    *value = f32::from_bits(vertex.varyings[place]);
                }
            }
        };
        read(Varying::FRONT_COLOR, &mut raster.color);
        read(Varying::FRONT_SECONDARY_COLOR, &mut raster.secondary_color);
        read(Varying::TEX_COORD, raster.coordinates.as_flattened_mut());
        if self.draw.programs.has_stage(Stage::Vertex) {
            read(Varying::FOG_COORD, std::slice::from_mut(&mut raster.distance));
        } else if self.draw.profile.fog.source == gl::FRAGMENT_DEPTH {
            raster.distance = (self.draw.profile.modelview() * Vec4::from(position)).truncate().length();
        }
        self.place_raster(raster);
        Ok(())
    }

    /// `glWindowPos`.
    pub fn window_pos(&mut self, [x, y, z, _]: [f32; 4]) -> Result {
        let [near, far] = self.draw.raster.viewport.depth_range.first();
        let depth = (near + f64::from(z.clamp(0.0, 1.0)) * (far - near)) as f32;
        self.place_raster(self.untransformed_raster_position([x, y, depth, 1.0]));
        Ok(())
    }

    fn untransformed_raster_position(&self, position: [f32; 4]) -> RasterPosition {
        let fog = self.draw.vertex.current.floats(attribute::FOG_COORD)[0];
        RasterPosition {
            position,
            valid: true,
            distance: if self.draw.profile.fog.source == gl::FOG_COORD { fog } else { 0.0 },
            color: self.draw.vertex.current.floats(attribute::COLOR),
            secondary_color: self.draw.vertex.current.floats(attribute::SECONDARY_COLOR),
            coordinates: std::array::from_fn(|unit| {
                self.draw.vertex.current.floats(attribute::TEX_COORD + unit)
            }),
        }
    }

    fn place_raster(&mut self, mut raster: RasterPosition) {
        if self.draw.framebuffers.color_clamping(self.draw.raster, self.draw.queue).clamp_vertex_color {
            for component in raster.color.iter_mut().chain(&mut raster.secondary_color) {
                *component = component.clamp(0.0, 1.0);
            }
        }
        if raster.coordinates.iter().any(|coordinate| coordinate[3] != 1.0) {
            self.draw.profile.enable_projective_texturing();
        }
        if self.draw.profile.render_mode.mode == gl::SELECT {
            self.draw.profile.render_mode.note_hit(raster.position[2]);
        }
        self.state.raster_position = raster;
    }

    /// Sends a point through the vertex stage and clipping. Also returns the varyings that it has.
    fn transform_point(&mut self, position: [f32; 4]) -> Result<Option<(WindowVertex, Vec<Varying>)>> {
        let source = AttributeSource {
            slot: 0,
            buffer: 0,
            format: VertexFormat::floats(4),
            offset: 0,
            rate: Rate::Vertex,
        };
        let range = Some(self.draw.stream(bytemuck::cast_slice(&position))?);
        let layout = Arc::new(VertexLayout { attributes: vec![source] });
        let buffer = VertexBuffer { range, stride: 0, first_element: 0 };
        self.draw.profile.set_placing_raster(true);
        let draw =
            self.draw.make_draw(&layout, buffer, Topology::Points, Vertices::Arrays { first: 0, count: 1 });
        self.draw.profile.set_placing_raster(false);

        let mut draw = draw?;
        let state = Arc::make_mut(&mut draw.state);
        (state.tessellation, state.geometry, state.statistics) = (None, None, None);
        state.raster.modes.discard = false;
        let mut written = state.vertex.shader.interface().outputs.clone();
        written.retain(|varying| (Varying::FRONT_COLOR..Varying::GENERIC).contains(varying));
        let mut point = None;
        self.draw.queue.inspect(draw, &written, |shown| point = Some(shown));
        Ok(point.and_then(|mut point| Some((point.vertices.pop()?, written))))
    }
}
