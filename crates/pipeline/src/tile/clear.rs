//! Clears a tile just before it is drawn into, which also brings it into the cache.

use std::ops::{BitAnd, BitOr, Not};
use std::ptr::with_exposed_provenance_mut;

use super::{Tile, Workspace, plane_of};
use crate::simd::with_simd;
use crate::{Clear, Fill, Image, Rect};

impl Tile<'_> {
    pub(super) fn clear(&self, clear: &Clear, workspace: &mut Workspace) {
        let area = clear.area.intersection(self.area);
        if area.is_empty() {
            return;
        }
        if clear.colors.iter().any(Option::is_some) {
            self.shade_deferred(workspace);
        }
        let colors = self
            .targets
            .colors
            .iter()
            .map(|color| color.as_ref().map(|color| &color.image))
            .zip(&clear.colors);
        let others =
            [(self.targets.depth.as_ref(), &clear.depth), (self.targets.stencil.as_ref(), &clear.stencil)];
        for (image, fill) in colors.chain(others) {
            if let Some((image, &Fill { texel, mask })) = image.zip(fill.as_ref()) {
                match image.storage().bytes() {
                    1 => self.fill(image, area, texel as u8, mask as u8),
                    2 => self.fill(image, area, texel as u16, mask as u16),
                    4 => self.fill(image, area, texel as u32, mask as u32),
                    8 => self.fill(image, area, texel as u64, mask as u64),
                    _ => self.fill(image, area, texel, mask),
                }
            }
        }
    }

    fn fill<T>(&self, image: &Image, area: Rect, texel: T, mask: T)
    where
        T: Copy + Default + PartialEq + BitAnd<Output = T> + BitOr<Output = T> + Not<Output = T>,
    {
        let layer = self.layer;
        if layer >= image.extent().layers {
            return;
        }
        let (plane, width) = (plane_of(image, layer), (area.x1 - area.x0) as usize);
        with_simd!(|_simd| {
            for sample in 0..image.extent().samples as usize {
                for y in area.y0 as usize..area.y1 as usize {
                    let row = plane.start + sample * plane.sample_stride + y * plane.row_stride;
                    let first = with_exposed_provenance_mut(row + area.x0 as usize * size_of::<T>());
                    // SAFETY: the area lies inside every target and inside this thread's tile, and
                    // images are aligned to their texels.
                    let row: &mut [T] = unsafe { std::slice::from_raw_parts_mut(first, width) };
                    if !mask == T::default() {
                        row.fill(texel);
                    } else {
                        row.iter_mut().for_each(|old| *old = *old & !mask | texel & mask);
                    }
                }
            }
        });
    }
}
