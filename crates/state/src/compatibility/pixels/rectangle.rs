//! Draws an image as one textured rectangle, through whatever fragment stage is in use.

use std::sync::Arc;

use smallvec::smallvec;
use vertigl_format::{Storage, Swizzle, VertexFormat};
use vertigl_ir::shader::{PerStage, Shader, Stage};
use vertigl_pipeline::{
    AttributeSource, ColorModes, Draw, DrawState, Extent, FragmentModes, FragmentOps, MAX_IMAGE_SIZE, Queue,
    RasterModes, RasterState, Rate, Rect, Sampler, StageState, Texels, Topology, VertexBuffer, VertexLayout,
    Vertices, Viewport, *,
};

use super::PixelPath;
use super::shaders::{Corners, ImageStage, Role, Unchanged};
use crate::{Result, out_of_memory};

/// The renderer knows a shader by its address, so each is made once.
pub struct RectangleShaders {
    corners: Arc<dyn Shader>,
    layout: Arc<VertexLayout>,
    unchanged: Arc<dyn Shader>,
    /// The latest fragment stages, each with its form for a role.
    adapted: Vec<Adapted>,
}

type Adapted = (Arc<dyn Shader>, Role, Arc<dyn Shader>);

impl Default for RectangleShaders {
    fn default() -> Self {
        let source = |slot| {
            let offset = 8 * u32::from(slot);
            AttributeSource { slot, buffer: 0, format: VertexFormat::floats(2), offset, rate: Rate::Vertex }
        };
        Self {
            corners: Arc::new(Corners::new()),
            layout: Arc::new(VertexLayout { attributes: vec![source(0), source(1)] }),
            unchanged: Arc::new(Unchanged::new()),
            adapted: Vec::new(),
        }
    }
}

impl RectangleShaders {
    const KEPT: usize = 16;

    fn adapt(&mut self, stage: &Arc<dyn Shader>, role: Role) -> Arc<dyn Shader> {
        if let Some((.., adapted)) =
            self.adapted.iter().find(|kept| Arc::ptr_eq(&kept.0, stage) && kept.1 == role)
        {
            return adapted.clone();
        }
        let adapted: Arc<dyn Shader> = Arc::new(ImageStage::new(stage.clone(), role));
        self.adapted.truncate(Self::KEPT - 1);
        self.adapted.insert(0, (stage.clone(), role, adapted.clone()));
        adapted
    }
}

/// Where an image lands in the window.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Placement {
    pub corner: [f32; 2],
    pub zoom: [f32; 2],
    pub size: [u32; 2],
}

impl Placement {
    /// Moves edges off pixel centres, so that rounding errors cannot choose between two texels.
    pub const NUDGE: f32 = 1.0 / 256.0;

    pub fn unzoomed(corner: [f32; 2], size: [u32; 2]) -> Self {
        Self { corner, zoom: [1.0; 2], size }
    }

    /// The pixels whose centres it covers, within `bounds`.
    pub fn rect(&self, bounds: Rect) -> Rect {
        let [[x0, x1], [y0, y1]] = [0, 1].map(|axis| {
            let start = self.corner[axis] - Self::NUDGE;
            let end = start + self.zoom[axis] * self.size[axis] as f32;
            [start.min(end), start.max(end)].map(|edge| (edge - 0.5).ceil() as i32)
        });
        let limit = MAX_IMAGE_SIZE as i32;
        Rect { x0, y0, x1, y1 }.intersection(bounds).intersection(Rect::sized(0, 0, limit, limit))
    }

    /// The place in the image that lies at a window coordinate.
    pub fn source(&self, axis: usize, window: f32) -> f32 {
        (window - self.corner[axis] + Self::NUDGE) / self.zoom[axis]
    }
}

pub(crate) fn texture_of(image: Image) -> Arc<Texture> {
    let sampler = Sampler::plain(Filter::Nearest);
    let channels = image.storage().channels();
    let swizzle =
        std::array::from_fn(|i| if i < channels { Swizzle::Channel(i as u8) } else { Swizzle::Zero });
    Arc::new(Texture { texels: Texels::Levels(vec![image]), swizzle, sampler })
}

/// An image of tightly packed rows.
pub(crate) fn image_of(
    queue: &Queue,
    storage: Storage,
    [width, height]: [u32; 2],
    texels: &[u8],
) -> Result<Image> {
    let image = Image::new(storage, Extent::flat(width, height));
    let image = image.ok_or_else(|| out_of_memory!("no room for {width}x{height} pixels"))?;
    let mut memory = queue.rows_mut(&image);
    for (y, row) in (0..height).zip(texels.chunks(width as usize * storage.bytes())) {
        memory.row_mut(0..width, y, 0, 0).copy_from_slice(row);
    }
    drop(memory);
    Ok(image)
}

/// Leaves only the scissor test and the write masks between an image and the framebuffer.
pub(crate) fn bypass_fragment_stage(state: &mut DrawState) {
    let colors = state.ops.modes.colors.map(|color| ColorModes { blend: None, ..color });
    state.ops =
        FragmentOps { modes: FragmentModes { colors, ..FragmentModes::default() }, ..FragmentOps::default() };
    (state.fragment, state.samples_passed) = (None, None);
}

impl PixelPath<'_> {
    /// Draws an image with the fragment stage and operations of `state`.
    pub(crate) fn draw_rectangle(
        &mut self,
        mut state: DrawState,
        texture: Arc<Texture>,
        role: Role,
        placement: Placement,
    ) -> Result {
        let rect = placement.rect(state.raster.viewport.scissor);
        if rect.is_empty() {
            return Ok(());
        }
        let corners = [(rect.x0, -1.0), (rect.x1, 1.0)].map(|(x, clip_x)| {
            [(rect.y0, -1.0), (rect.y1, 1.0)].map(|(y, clip_y)| {
                [clip_x, clip_y, placement.source(0, x as f32), placement.source(1, y as f32)]
            })
        });
        let range = Some(self.draw.stream(bytemuck::cast_slice(&corners))?);
        let fragment_uniforms =
            state.fragment.as_ref().and_then(|_| self.draw.uniforms()[Stage::Fragment].take());

        let (shaders, raster) = (&mut self.state.pixel_shaders, &self.state.raster_position);
        let fragment = state.fragment.get_or_insert_with(|| StageState::new(shaders.unchanged.clone()));
        fragment.shader = shaders.adapt(&fragment.shader, role);
        fragment.textures.push(Some(texture));
        state.vertex = StageState::new(shaders.corners.clone());
        (state.tessellation, state.geometry, state.statistics) = (None, None, None);
        state.raster = RasterState {
            // The corners go clockwise, and the rectangle must face the front.
            modes: RasterModes { front_is_clockwise: true, single_sample: true, ..RasterModes::default() },
            viewport: Viewport {
                depth_range: if role == Role::Depth { [0.0, 1.0] } else { [raster.position[2]; 2] },
                ..Viewport::covering(rect)
            },
            ..RasterState::default()
        };
        self.draw.queue.draw(Draw {
            state: Arc::new(state),
            layout: shaders.layout.clone(),
            buffers: smallvec![VertexBuffer { range, stride: 16, first_element: 0 }],
            uniforms: PerStage::default()
                .with(Stage::Vertex, Some(raster.varyings().into()))
                .with(Stage::Fragment, fragment_uniforms),
            topology: Topology::TriangleStrip,
            vertices: Vertices::Arrays { first: 0, count: 4 },
            instances: 1,
            base_instance: 0,
            draw_id: 0,
        });
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_negative_zoom_extends_downward_from_the_raster_position() {
        let placement = Placement { corner: [10.0, 20.0], zoom: [2.0, -1.0], size: [3, 4] };
        assert_eq!(placement.rect(Rect::EVERYTHING), Rect { x0: 10, y0: 16, x1: 16, y1: 20 });
        assert_eq!([19.5, 16.5].map(|y| placement.source(1, y) as u32), [0, 3]);
    }
}
