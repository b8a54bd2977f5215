//! The programmable stages, and tables with an entry for each.

use std::ops::{Index, IndexMut};

/// In the order that a primitive passes them. A compute shader runs alone.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Stage {
    Vertex,
    TessControl,
    TessEvaluation,
    Geometry,
    Fragment,
    Compute,
}

impl Stage {
    pub const COUNT: usize = 6;
    pub const ALL: [Self; Self::COUNT] = [
        Self::Vertex,
        Self::TessControl,
        Self::TessEvaluation,
        Self::Geometry,
        Self::Fragment,
        Self::Compute,
    ];

    /// Whether its inputs are arrays, with an element for each vertex of a primitive or patch.
    pub const fn reads_primitives(self) -> bool {
        matches!(self, Self::TessControl | Self::TessEvaluation | Self::Geometry)
    }
}

/// One value for each stage. Code that goes through this need not know how many stages there are.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct PerStage<T>([T; Stage::COUNT]);

impl<T> PerStage<T> {
    #[inline]
    pub fn from_fn(value: impl FnMut(Stage) -> T) -> Self {
        Self(Stage::ALL.map(value))
    }

    /// The same table with one value replaced.
    #[inline]
    pub fn with(mut self, stage: Stage, value: T) -> Self {
        self[stage] = value;
        self
    }

    #[inline]
    pub fn map<U>(self, convert: impl FnMut(T) -> U) -> PerStage<U> {
        PerStage(self.0.map(convert))
    }

    #[inline]
    pub fn each_ref(&self) -> PerStage<&T> {
        PerStage(self.0.each_ref())
    }

    #[inline]
    pub fn iter(&self) -> std::slice::Iter<'_, T> {
        self.0.iter()
    }
}

impl<T> IntoIterator for PerStage<T> {
    type Item = T;
    type IntoIter = std::array::IntoIter<T, { Stage::COUNT }>;

    fn into_iter(self) -> Self::IntoIter {
        self.0.into_iter()
    }
}

impl<T> Index<Stage> for PerStage<T> {
    type Output = T;

    #[inline]
    fn index(&self, stage: Stage) -> &T {
        &self.0[stage as usize]
    }
}

impl<T> IndexMut<Stage> for PerStage<T> {
    #[inline]
    fn index_mut(&mut self, stage: Stage) -> &mut T {
        &mut self.0[stage as usize]
    }
}
