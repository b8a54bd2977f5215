//! The compatibility profile's pixel transfer operations: scale, bias, shift and lookup tables.

use vertigl_caps::Feature;
use vertigl_caps::limits::MAX_PIXEL_MAP_TABLE;
use vertigl_format::{ClientFormat, DEFAULT_PIXEL, DEPTH_COMPONENT, Pixel, PixelKind, STENCIL_COMPONENT};
use vertigl_gl::{self as gl, GLenum, GLsizei};

use super::client::{ClientDestination, Pixels};
use super::{PixelModes, Transfers};
use crate::{GlError, Result, Value, ensure};

/// The scale and the bias of red, green, blue, alpha and depth.
const LINEAR_TERMS: [[GLenum; 2]; 5] = [
    [gl::RED_SCALE, gl::RED_BIAS],
    [gl::GREEN_SCALE, gl::GREEN_BIAS],
    [gl::BLUE_SCALE, gl::BLUE_BIAS],
    [gl::ALPHA_SCALE, gl::ALPHA_BIAS],
    [gl::DEPTH_SCALE, gl::DEPTH_BIAS],
];
const UNCHANGED: [f32; 2] = [1.0, 0.0];

/// What `glPixelTransfer` sets.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct PixelTransfer {
    terms: [[f32; 2]; 5],
    index_shift: i32,
    index_offset: i32,
    map_color: bool,
    map_stencil: bool,
}

impl Default for PixelTransfer {
    fn default() -> Self {
        Self { terms: [UNCHANGED; 5], index_shift: 0, index_offset: 0, map_color: false, map_stencil: false }
    }
}

/// In the order of their enumerants, from `GL_PIXEL_MAP_I_TO_I`.
pub struct PixelMaps([Vec<f32>; 10]);

impl Default for PixelMaps {
    fn default() -> Self {
        Self(std::array::from_fn(|_| vec![0.0]))
    }
}

impl PixelMaps {
    fn table(&self, map: GLenum) -> &[f32] {
        &self.0[(map - gl::PIXEL_MAP_I_TO_I) as usize]
    }

    fn by_index(&self, map: GLenum, index: f64) -> f64 {
        let table = self.table(map);
        table[index as i64 as usize & (table.len() - 1)].into()
    }

    fn by_component(&self, map: GLenum, value: f64) -> f64 {
        let table = self.table(map);
        table[(value.clamp(0.0, 1.0) * (table.len() - 1) as f64 + 0.5) as usize].into()
    }
}

/// The operations that a transfer of one kind of pixel goes through.
#[derive(Clone, Copy)]
pub struct TransferOperations<'a> {
    kind: PixelKind,
    transfer: &'a PixelTransfer,
    maps: &'a PixelMaps,
}

impl PixelModes {
    /// `None` if pixels of this kind pass unchanged, as they nearly always do.
    pub(crate) fn operations(&self, kind: PixelKind) -> Option<TransferOperations<'_>> {
        let transfer = &self.transfer;
        let changes_depth = transfer.terms[4] != UNCHANGED;
        let changes_stencil = transfer.map_stencil || transfer.index_shift != 0 || transfer.index_offset != 0;
        let changes = match kind {
            PixelKind::Color => transfer.map_color || transfer.terms[..4] != [UNCHANGED; 4],
            PixelKind::Integer => false,
            PixelKind::ColorIndex => true,
            PixelKind::Depth => changes_depth,
            PixelKind::Stencil => changes_stencil,
            PixelKind::DepthStencil => changes_depth || changes_stencil,
        };
        changes.then_some(TransferOperations { kind, transfer, maps: &self.maps })
    }

    pub fn pixel_transfer(&mut self, name: GLenum, value: f64) -> Result {
        self.caps.require(Feature::PixelTransfer)?;
        let transfer = &mut self.transfer;
        match name {
            gl::MAP_COLOR => transfer.map_color = value != 0.0,
            gl::MAP_STENCIL => transfer.map_stencil = value != 0.0,
            gl::INDEX_SHIFT => transfer.index_shift = value.round() as i32,
            gl::INDEX_OFFSET => transfer.index_offset = value.round() as i32,
            _ => {
                let term =
                    linear_term(name).ok_or_else(|| GlError::bad_enum("pixel transfer parameter", name))?;
                transfer.terms.as_flattened_mut()[term] = value as f32;
            }
        }
        Ok(())
    }

    pub(super) fn pixel_transfer_state(&self, name: GLenum) -> Option<Value> {
        let transfer = &self.transfer;
        Some(match name {
            _ if !self.caps.has(Feature::PixelTransfer) => return None,
            gl::MAP_COLOR => transfer.map_color.into(),
            gl::MAP_STENCIL => transfer.map_stencil.into(),
            gl::INDEX_SHIFT => transfer.index_shift.into(),
            gl::INDEX_OFFSET => transfer.index_offset.into(),

            gl::PIXEL_MAP_I_TO_I_SIZE..=gl::PIXEL_MAP_A_TO_A_SIZE => {
                self.maps.0[(name - gl::PIXEL_MAP_I_TO_I_SIZE) as usize].len().into()
            }
            _ => transfer.terms.as_flattened()[linear_term(name)?].into(),
        })
    }
}

impl TransferOperations<'_> {
    /// Colour indices come out as colours.
    pub fn apply(&self, pixels: &mut [Pixel]) {
        let Self { kind, transfer, maps } = *self;
        let linear = |term: usize, value: f64| {
            value * f64::from(transfer.terms[term][0]) + f64::from(transfer.terms[term][1])
        };
        let shift = libm::ldexp(1.0, transfer.index_shift.clamp(-32, 32));
        let shifted = |index: f64| libm::floor(index * shift) + f64::from(transfer.index_offset);
        for pixel in pixels {
            match kind {
                PixelKind::Color => {
                    for (c, map) in (gl::PIXEL_MAP_R_TO_R..=gl::PIXEL_MAP_A_TO_A).enumerate() {
                        let value = linear(c, pixel[c]);
                        pixel[c] = if transfer.map_color { maps.by_component(map, value) } else { value };
                    }
                }
                PixelKind::ColorIndex => {
                    *pixel = [0, 1, 2, 3].map(|c| maps.by_index(gl::PIXEL_MAP_I_TO_R + c, shifted(pixel[0])));
                }
                _ => {
                    pixel[DEPTH_COMPONENT] = linear(4, pixel[DEPTH_COMPONENT]).clamp(0.0, 1.0);
                    let index = shifted(pixel[STENCIL_COMPONENT]);
                    pixel[STENCIL_COMPONENT] =
                        if transfer.map_stencil { maps.by_index(gl::PIXEL_MAP_S_TO_S, index) } else { index };
                }
            }
        }
    }
}

fn linear_term(name: GLenum) -> Option<usize> {
    LINEAR_TERMS.as_flattened().iter().position(|&term| term == name)
}

/// How a map's entries lie in a program's memory, and the component of a pixel that they come to.
fn entry_format(map: GLenum, data_type: GLenum) -> Result<(ClientFormat, usize)> {
    let (format, component) = match map {
        gl::PIXEL_MAP_I_TO_I | gl::PIXEL_MAP_S_TO_S => (gl::STENCIL_INDEX, STENCIL_COMPONENT),
        gl::PIXEL_MAP_I_TO_R..=gl::PIXEL_MAP_A_TO_A => (gl::RED, 0),
        _ => return Err(GlError::bad_enum("pixel map", map)),
    };
    Ok((ClientFormat::new(format, data_type).map_err(|_| GlError::bad_enum("type", data_type))?, component))
}

impl Transfers<'_> {
    pub fn pixel_map(&mut self, map: GLenum, size: GLsizei, data_type: GLenum, entries: Pixels) -> Result {
        self.caps.require(Feature::PixelTransfer)?;
        let (client, component) = entry_format(map, data_type)?;
        let count = size as usize;
        ensure!(
            (1..=MAX_PIXEL_MAP_TABLE).contains(&count),
            INVALID_VALUE,
            "a map has 1 to {MAX_PIXEL_MAP_TABLE} entries, not {size}"
        );
        let is_indexed = map <= gl::PIXEL_MAP_I_TO_A;
        ensure!(
            !is_indexed || count.is_power_of_two(),
            INVALID_VALUE,
            "the size {size} is not a power of two"
        );
        let Some(source) = self.source(entries, count * client.bytes(), client.bytes())? else {
            return Ok(());
        };
        let mut pixels = vec![DEFAULT_PIXEL; count];
        source.read(self.queue, |bytes| client.unpack_row(bytes, &mut pixels));
        let entry =
            |pixel: &Pixel| if component == 0 { pixel[0].clamp(0.0, 1.0) } else { pixel[component] } as f32;
        self.pixel_modes.maps.0[(map - gl::PIXEL_MAP_I_TO_I) as usize] = pixels.iter().map(entry).collect();
        Ok(())
    }

    pub fn get_pixel_map(
        &mut self,
        map: GLenum,
        data_type: GLenum,
        destination: &mut dyn ClientDestination,
    ) -> Result {
        self.caps.require(Feature::PixelTransfer)?;
        let (client, _) = entry_format(map, data_type)?;
        let pixels: Vec<Pixel> =
            self.pixel_modes.maps.table(map).iter().map(|&entry| [entry.into(); 4]).collect();
        if let Some(mut sink) = self.sink(destination, pixels.len() * client.bytes(), client.bytes())? {
            sink.write(self.queue, |bytes| client.pack_row(&pixels, bytes));
        }
        Ok(())
    }
}
