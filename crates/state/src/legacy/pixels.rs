//! `glBitmap`, `glDrawPixels` and `glCopyPixels`, each drawn as one rectangle that reads an image.

use std::sync::Arc;

use smallvec::smallvec;
use vertigl_format::{Encoding, Storage, Swizzle, VertexFormat};
use vertigl_gl::{self as gl, GLenum, GLint, GLsizei, GLuint};
use vertigl_ir::shader::{Shader, Stage};
use vertigl_pipeline::*;

use super::parameter::unknown;
use super::pixel_shader::{Corners, Pixels, Role, Unchanged};
use crate::image::{self, PixelImage, PixelRect};
use crate::{Command, Context, Effect, Result, ensure, non_negative, out_of_memory, program};

#[derive(Clone, Copy, Debug)]
pub struct Zoom(pub [f32; 2]);

impl Default for Zoom {
    fn default() -> Self {
        Self([1.0; 2])
    }
}

/// The arguments of `glBitmap`, with the pixels unpacked so that a list has them ready.
pub struct Bitmap {
    texture: Option<Arc<Texture>>,
    size: [u32; 2],
    origin: [f32; 2],
    advance: [f32; 2],
}

impl Bitmap {
    /// `texels` has a byte for each pixel, or none at all.
    fn new(size: [u32; 2], origin: [f32; 2], advance: [f32; 2], texels: &[u8]) -> Result<Self> {
        let is_visible = texels.iter().any(|&texel| texel != 0);
        let image = is_visible.then(|| image_of(Storage::new([8, 0, 0, 0], Encoding::Unorm), size, texels));
        Ok(Self { texture: image.transpose()?.map(texture_of), size, origin, advance })
    }
}

/// The renderer knows a shader by its address, so each is made once.
pub struct Shaders {
    corners: Arc<dyn Shader>,
    layout: Arc<VertexLayout>,
    unchanged: Arc<dyn Shader>,
    /// The latest fragment stages, each with its form for a role.
    adapted: Vec<Adapted>,
}

type Adapted = (Arc<dyn Shader>, Role, Arc<dyn Shader>);

impl Default for Shaders {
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

impl Shaders {
    const KEPT: usize = 16;

    fn adapt(&mut self, stage: &Arc<dyn Shader>, role: Role) -> Arc<dyn Shader> {
        if let Some((.., adapted)) =
            self.adapted.iter().find(|kept| Arc::ptr_eq(&kept.0, stage) && kept.1 == role)
        {
            return adapted.clone();
        }
        let adapted: Arc<dyn Shader> = Arc::new(Pixels::new(stage.clone(), role));
        self.adapted.truncate(Self::KEPT - 1);
        self.adapted.insert(0, (stage.clone(), role, adapted.clone()));
        adapted
    }
}

/// Where an image lands in the window.
#[derive(Clone, Copy, Debug)]
pub(super) struct Placement {
    corner: [f32; 2],
    zoom: [f32; 2],
    size: [u32; 2],
}

impl Placement {
    /// Moves edges off pixel centres, so that rounding errors cannot choose between two texels.
    const NUDGE: f32 = 1.0 / 256.0;

    pub fn unzoomed(corner: [f32; 2], size: [u32; 2]) -> Self {
        Self { corner, zoom: [1.0; 2], size }
    }

    /// The pixels whose centres it covers, within `bounds`.
    fn rect(&self, bounds: Rect) -> Rect {
        let [[x0, x1], [y0, y1]] = [0, 1].map(|axis| {
            let start = self.corner[axis] - Self::NUDGE;
            let end = start + self.zoom[axis] * self.size[axis] as f32;
            [start.min(end), start.max(end)].map(|edge| (edge - 0.5).ceil() as i32)
        });
        let limit = MAX_IMAGE_SIZE as i32;
        Rect { x0, y0, x1, y1 }.intersection(bounds).intersection(Rect::sized(0, 0, limit, limit))
    }

    /// The place in the image that lies at a window coordinate.
    fn source(&self, axis: usize, window: f32) -> f32 {
        (window - self.corner[axis] + Self::NUDGE) / self.zoom[axis]
    }
}

pub(super) fn texture_of(image: Image) -> Arc<Texture> {
    let sampler = Sampler {
        magnify: Filter::Nearest,
        minify: Filter::Nearest,
        mipmap: None,
        wrap: [Wrap::ClampToEdge; 3],
        compare: None,
        seamless_cube: false,
        lod_bias: 0.0,
        lod_range: [0.0; 2],
        max_anisotropy: 1.0,
        border: [0; 4],
    };
    let channels = image.storage().channels();
    let swizzle =
        std::array::from_fn(|i| if i < channels { Swizzle::Channel(i as u8) } else { Swizzle::Zero });
    Arc::new(Texture { texels: Texels::Levels(vec![image]), swizzle, sampler })
}

/// An image of tightly packed rows.
pub(super) fn image_of(storage: Storage, [width, height]: [u32; 2], texels: &[u8]) -> Result<Image> {
    let image = Image::new(storage, Extent::flat(width, height));
    let image = image.ok_or_else(|| out_of_memory!("no room for {width}x{height} pixels"))?;
    let mut memory = image.memory().write();
    for (y, row) in (0..height).zip(texels.chunks(width as usize * storage.bytes())) {
        memory[image.row(0..width, y, 0, 0)].copy_from_slice(row);
    }
    drop(memory);
    Ok(image)
}

fn size_of_image(image: &Image) -> [u32; 2] {
    [image.extent().width, image.extent().height]
}

impl Context {
    pub fn pixel_zoom(&mut self, zoom: [f32; 2]) -> Result {
        self.legacy.zoom = Zoom(zoom);
        Ok(())
    }

    pub fn unpack_glyph(
        &mut self,
        [width, height]: [GLsizei; 2],
        origin: [f32; 2],
        advance: [f32; 2],
        pixels: image::Pixels<'_>,
    ) -> Result<Bitmap> {
        let size = [non_negative("the width", width)? as u32, non_negative("the height", height)? as u32];
        Bitmap::new(size, origin, advance, &self.unpack_bitmap(width, height, pixels)?.unwrap_or_default())
    }

    /// Makes a list of one `glBitmap`, for `glXUseXFont`. The bottom row of `pixels` comes first.
    pub fn define_glyph_list(
        &mut self,
        name: GLuint,
        size: [u32; 2],
        origin: [f32; 2],
        advance: [f32; 2],
        pixels: &[bool],
    ) -> Result {
        let bitmap = Bitmap::new(size, origin, advance, bytemuck::cast_slice(pixels))?;
        self.new_list(name, gl::COMPILE)?;
        self.record(Command {
            name: "glBitmap",
            effect: Effect::Hot,
            run: Box::new(move |gl| gl.bitmap(&bitmap)),
        });
        self.end_list()
    }

    pub fn bitmap(&mut self, bitmap: &Bitmap) -> Result {
        let state = self.draw_state()?;
        if self.should_draw_pixels(gl::BITMAP_TOKEN, &state)
            && let Some(texture) = &bitmap.texture
        {
            // Programs aim at whole pixels through a projection, and fall just short of them.
            let position = self.legacy.raster_position.position;
            let corner = [0, 1].map(|axis| (position[axis] - bitmap.origin[axis] + Placement::NUDGE).floor());
            let placement = Placement::unzoomed(corner, bitmap.size);
            self.draw_rectangle(DrawState::clone(&state), texture.clone(), Role::Coverage, placement)?;
        }
        let raster = &mut self.legacy.raster_position;
        if raster.valid {
            raster.position[0] += bitmap.advance[0];
            raster.position[1] += bitmap.advance[1];
        }
        Ok(())
    }

    pub fn draw_pixels(&mut self, rect: PixelRect, pixels: image::Pixels<'_>) -> Result {
        let format = rect.format;
        let is_integer = matches!(format, gl::RG_INTEGER | gl::RED_INTEGER..=gl::LUMINANCE_ALPHA_INTEGER_EXT);
        ensure!(!is_integer, INVALID_OPERATION, "{} pixels cannot be drawn", gl::name(format));
        let image = self.unpack_image(rect, pixels)?;
        self.draw_image(gl::DRAW_PIXEL_TOKEN, format, image)
    }

    pub fn copy_pixels(&mut self, [x, y]: [GLint; 2], [width, height]: [GLsizei; 2], kind: GLenum) -> Result {
        non_negative("the width", width)?;
        non_negative("the height", height)?;
        let format = match kind {
            gl::COLOR => gl::RGBA,
            gl::DEPTH => gl::DEPTH_COMPONENT,
            gl::STENCIL => gl::STENCIL_INDEX,
            gl::DEPTH_STENCIL => kind,
            _ => return unknown("kind of pixel to copy", kind),
        };
        let image = self.read_image(Rect::sized(x, y, width, height), format, true)?;
        self.draw_image(gl::COPY_PIXEL_TOKEN, format, image)
    }

    fn draw_image(&mut self, token: GLenum, format: GLenum, image: PixelImage) -> Result {
        let mut state = DrawState::clone(&*self.draw_state()?);
        let lacks = |kind, buffer: &Option<Image>| {
            (format == kind || format == gl::DEPTH_STENCIL) && buffer.is_none()
        };
        ensure!(
            !lacks(gl::DEPTH_COMPONENT, &state.targets.depth),
            INVALID_OPERATION,
            "there is no depth buffer"
        );
        ensure!(
            !lacks(gl::STENCIL_INDEX, &state.targets.stencil),
            INVALID_OPERATION,
            "there is no stencil buffer"
        );
        if !self.should_draw_pixels(token, &state) {
            return Ok(());
        }
        let ([x, y, ..], Zoom(zoom)) = (self.legacy.raster_position.position, self.legacy.zoom);
        let place = |image: &Image| Placement { corner: [x, y], zoom, size: size_of_image(image) };
        if let Some(stencil) = &image.stencil {
            self.write_stencil(&state, stencil, place(stencil));
            // Depths that come with stencil values bypass the tests, as those do.
            self.bypass_fragment_stage(&mut state);
            state.ops.modes.colors.iter_mut().for_each(|color| color.write_mask = 0);
            (state.ops.modes.depth_test, state.ops.modes.depth_write) =
                (Some(Compare::Always), self.raster.depth.write_mask);
        }
        let Some((image, role)) = image.color.zip(Some(Role::Color)).or(image.depth.zip(Some(Role::Depth)))
        else {
            return Ok(());
        };
        let placement = place(&image);
        self.draw_rectangle(state, texture_of(image), role, placement)
    }

    /// Says whether a pixel command makes fragments, having fed it back if that is the mode.
    fn should_draw_pixels(&mut self, token: GLenum, state: &DrawState) -> bool {
        let legacy = &mut self.legacy;
        let raster = &legacy.raster_position;
        if raster.valid && legacy.render_mode() == gl::FEEDBACK {
            legacy.reporting.write_token(token);
            legacy
                .reporting
                .write_vertex(raster.position, bytemuck::cast_slice(&[raster.color, raster.coordinates[0]]));
        }
        raster.valid
            && legacy.render_mode() == gl::RENDER
            && !state.raster.modes.discard
            && self.should_render()
    }

    /// Leaves only the scissor test and the write masks between an image and the framebuffer.
    pub(super) fn bypass_fragment_stage(&self, state: &mut DrawState) {
        let colors = state.ops.modes.colors.map(|color| ColorModes { blend: None, ..color });
        state.ops = FragmentOps {
            modes: FragmentModes { colors, ..FragmentModes::default() },
            ..FragmentOps::default()
        };
        (state.fragment, state.samples_passed) = (None, None);
    }

    /// Draws an image with the fragment stage and operations of `state`.
    pub(super) fn draw_rectangle(
        &mut self,
        mut state: DrawState,
        texture: Arc<Texture>,
        role: Role,
        placement: Placement,
    ) -> Result {
        let rect = placement.rect(state.raster.scissor);
        if rect.is_empty() {
            return Ok(());
        }
        let corners = [(rect.x0, -1.0), (rect.x1, 1.0)].map(|(x, clip_x)| {
            [(rect.y0, -1.0), (rect.y1, 1.0)].map(|(y, clip_y)| {
                [clip_x, clip_y, placement.source(0, x as f32), placement.source(1, y as f32)]
            })
        });
        let range = Some(self.stream(bytemuck::cast_slice(&corners))?);
        let fragment_uniforms =
            state.fragment.as_ref().and_then(|_| program::uniforms(self)[Stage::Fragment as usize].take());

        let (shaders, raster) = (&mut self.legacy.pixel_shaders, &self.legacy.raster_position);
        let fragment = state.fragment.get_or_insert_with(|| StageState::new(shaders.unchanged.clone()));
        fragment.shader = shaders.adapt(&fragment.shader, role);
        fragment.textures.push(Some(texture));
        state.vertex = StageState::new(shaders.corners.clone());
        (state.geometry, state.primitives_generated) = (None, None);
        state.raster = RasterState {
            // The corners go clockwise, and the rectangle must face the front.
            modes: RasterModes { front_is_clockwise: true, single_sample: true, ..RasterModes::default() },
            viewport: [rect.x0, rect.y0, rect.x1 - rect.x0, rect.y1 - rect.y0],
            depth_range: if role == Role::Depth { [0.0, 1.0] } else { [raster.position[2]; 2] },
            scissor: rect,
            ..RasterState::default()
        };
        self.renderer.draw(Draw {
            state: Arc::new(state),
            layout: shaders.layout.clone(),
            buffers: smallvec![VertexBuffer { range, stride: 16, first_element: 0 }],
            uniforms: [Some(raster.varyings().into()), None, fragment_uniforms],
            topology: Topology::TriangleStrip,
            vertices: Vertices::Arrays { first: 0, count: 4 },
            instances: 1,
            base_instance: 0,
            draw_id: 0,
        });
        Ok(())
    }

    /// Stencil values make no fragments: they go straight to the buffer.
    fn write_stencil(&mut self, state: &DrawState, source: &Image, placement: Placement) {
        let Some(target) = &state.targets.stencil else { return };
        let extent = target.extent();
        let whole = Rect::sized(0, 0, extent.width as i32, extent.height as i32);
        let rect = placement.rect(state.raster.scissor.intersection(whole));
        let mask = self.raster.stencil.faces[0].write_mask as u8;
        let texel = |axis, pixel: i32| {
            (placement.source(axis, pixel as f32 + 0.5) as u32).min(placement.size[axis] - 1)
        };
        self.renderer.settle(target.memory());
        let (values, mut stencil) = (source.memory().read(), target.memory().write());
        for y in rect.y0..rect.y1 {
            for x in rect.x0..rect.x1 {
                let value = values[source.offset_of(texel(0, x), texel(1, y), 0, 0)];
                for sample in 0..extent.samples {
                    let stored = &mut stencil[target.offset_of(x as u32, y as u32, 0, sample)];
                    *stored = *stored & !mask | value & mask;
                }
            }
        }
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
