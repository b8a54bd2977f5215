//! The viewports, with a depth range and a scissor test for each (OpenGL 4.6, sections 13.8.1 and 14.9.2).

use std::ops::Range;
use std::sync::Arc;

use vertigl_caps::Feature;
use vertigl_caps::limits::{MAX_VIEWPORT_DIMS, MAX_VIEWPORTS, VIEWPORT_BOUNDS_RANGE};
use vertigl_gl::{self as gl, GLenum, GLsizei, GLuint};
use vertigl_pipeline::{self as pipeline, Rect};

use super::Raster;
use crate::{Result, Value, ensure, non_negative};

/// A value for each viewport. Most programs only ever set all at once, and then one copy serves.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct PerViewport<T> {
    first: T,
    /// `None` while all are like the first.
    all: Option<Box<[T; MAX_VIEWPORTS]>>,
}

impl<T: Copy> PerViewport<T> {
    pub fn alike(value: T) -> Self {
        Self { first: value, all: None }
    }

    /// The one that all but the primitives which choose another go by.
    pub fn first(&self) -> T {
        self.first
    }

    pub(super) fn get(&self, index: usize) -> T {
        self.all.as_ref().map_or(self.first, |all| all[index])
    }

    pub(super) fn set(&mut self, indices: Range<usize>, values: impl IntoIterator<Item = T>) {
        let all = self.all.get_or_insert_with(|| Box::new([self.first; MAX_VIEWPORTS]));
        all[indices].iter_mut().zip(values).for_each(|(own, value)| *own = value);
        self.first = all[0];
    }
}

#[derive(Clone, Debug, PartialEq)]
pub struct Viewport {
    /// x, y, width and height.
    pub area: PerViewport<[f32; 4]>,
    pub depth_range: PerViewport<[f64; 2]>,
}

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Scissor {
    pub test: PerViewport<bool>,
    /// x, y, width and height.
    pub area: PerViewport<[i32; 4]>,
}

impl Scissor {
    /// The pixels that a clear or a blit may write.
    pub fn rect(&self) -> Rect {
        self.rect_of(0)
    }

    fn rect_of(&self, viewport: usize) -> Rect {
        let [x, y, width, height] = self.area.get(viewport);
        if self.test.get(viewport) { Rect::sized(x, y, width, height) } else { Rect::EVERYTHING }
    }
}

/// The arguments of `glViewportArrayv` and its kin.
#[derive(Clone, Copy)]
pub struct ViewportArray<'a, T> {
    pub first: GLuint,
    pub count: GLsizei,
    /// Empty for a null pointer. It is read only once the others have been found valid.
    pub values: &'a [T],
}

impl<'a, T> ViewportArray<'a, T> {
    pub fn one(index: GLuint, value: &'a T) -> Self {
        Self { first: index, count: 1, values: std::slice::from_ref(value) }
    }
}

pub(super) fn viewport_index(index: GLuint) -> Result<usize> {
    ensure!((index as usize) < MAX_VIEWPORTS, INVALID_VALUE, "there is no viewport {index}");
    Ok(index as usize)
}

fn check_size<T: Copy + Default + PartialOrd + std::fmt::Display>(&[.., width, height]: &[T; 4]) -> Result {
    let zero = T::default();
    ensure!(width >= zero && height >= zero, INVALID_VALUE, "the size ({width} x {height}) is negative");
    Ok(())
}

/// A corner that is not a number goes to the lower bound.
fn limited_area([x, y, width, height]: [f32; 4]) -> [f32; 4] {
    let [least, greatest] = VIEWPORT_BOUNDS_RANGE;
    let [x, y] = [x, y].map(|corner| corner.max(least).min(greatest));
    [x, y, width.min(MAX_VIEWPORT_DIMS[0] as f32), height.min(MAX_VIEWPORT_DIMS[1] as f32)]
}

fn limited_depths(range: [f64; 2]) -> [f64; 2] {
    range.map(|depth| depth.clamp(0.0, 1.0))
}

impl Raster {
    pub(crate) fn viewport(&mut self, area: [i32; 4]) -> Result {
        check_size(&area)?;
        let given = area.map(|value| value as f32);
        let mut area = limited_area(given);
        if !self.caps.has(Feature::ViewportArray) {
            // The corner's bounds came with that feature. Without it, queries give the corner as it was set.
            area[..2].copy_from_slice(&given[..2]);
        }
        self.viewport.area = PerViewport::alike(area);
        Ok(())
    }

    pub fn scissor(&mut self, area: [i32; 4]) -> Result {
        check_size(&area)?;
        self.scissor.area = PerViewport::alike(area);
        Ok(())
    }

    pub fn depth_range(&mut self, range: [f64; 2]) -> Result {
        self.viewport.depth_range = PerViewport::alike(limited_depths(range));
        self.uniform_serial += 1;
        Ok(())
    }

    pub(crate) fn viewports(&mut self, areas: ViewportArray<[f32; 4]>) -> Result {
        let indices = self.viewport_indices(areas)?;
        areas.values.iter().try_for_each(check_size)?;
        self.viewport.area.set(indices, areas.values.iter().copied().map(limited_area));
        Ok(())
    }

    pub fn scissors(&mut self, areas: ViewportArray<[i32; 4]>) -> Result {
        let indices = self.viewport_indices(areas)?;
        areas.values.iter().try_for_each(check_size)?;
        self.scissor.area.set(indices, areas.values.iter().copied());
        Ok(())
    }

    pub fn depth_ranges(&mut self, ranges: ViewportArray<[f64; 2]>) -> Result {
        let indices = self.viewport_indices(ranges)?;
        self.viewport.depth_range.set(indices, ranges.values.iter().copied().map(limited_depths));
        self.uniform_serial += 1;
        Ok(())
    }

    fn viewport_indices<T>(&self, array: ViewportArray<T>) -> Result<Range<usize>> {
        self.caps.require(Feature::ViewportArray)?;
        let (first, count) = (array.first as usize, non_negative("the count", array.count)?);
        ensure!(
            first.saturating_add(count) <= MAX_VIEWPORTS,
            INVALID_VALUE,
            "there are {MAX_VIEWPORTS} viewports, so not {count} from number {first} on"
        );
        ensure!(array.values.len() == count, INVALID_VALUE, "the array is null");
        Ok(first..first + count)
    }

    pub(super) fn resolve_viewport(&self, index: usize) -> pipeline::Viewport {
        pipeline::Viewport {
            area: limited_area(self.viewport.area.get(index)),
            depth_range: self.viewport.depth_range.get(index).map(|depth| depth as f32),
            scissor: self.scissor.rect_of(index),
        }
    }

    /// `None` if they are all alike.
    pub(super) fn resolve_viewports(&self) -> Option<Arc<[pipeline::Viewport; MAX_VIEWPORTS]>> {
        let (Viewport { area, depth_range }, scissor) = (&self.viewport, &self.scissor);
        let differ = area.all.is_some()
            || depth_range.all.is_some()
            || scissor.area.all.is_some()
            || scissor.test.all.is_some();
        differ.then(|| Arc::new(std::array::from_fn(|index| self.resolve_viewport(index))))
    }

    pub(super) fn viewport_state(&self, pname: GLenum, index: usize) -> Option<Value> {
        Some(match pname {
            gl::VIEWPORT => self.viewport.area.get(index).into(),
            gl::DEPTH_RANGE => Value::normalized(&self.viewport.depth_range.get(index)),
            gl::SCISSOR_BOX => self.scissor.area.get(index).into(),
            gl::SCISSOR_TEST => self.scissor.test.get(index).into(),
            _ => return None,
        })
    }
}
