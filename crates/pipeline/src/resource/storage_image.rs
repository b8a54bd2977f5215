//! What an image unit offers to a shader's loads, stores and atomics.

use vertigl_format::Storage;

use super::{Access, Image, MemoryRange};

#[derive(Clone, Debug)]
pub enum StorageImage {
    /// A level or one layer of it, in the unit's format.
    Level(Image),
    Buffer(MemoryRange, Storage),
    /// The unit has a format, but no texel of it may be accessed.
    Empty(Storage),
}

impl StorageImage {
    pub(crate) fn storage(&self) -> Storage {
        match self {
            Self::Level(image) => image.storage(),
            Self::Buffer(_, storage) | Self::Empty(storage) => *storage,
        }
    }

    /// All that a shader may read or write.
    pub(crate) fn access(&self) -> Option<Access<'_>> {
        match self {
            Self::Level(image) => Some(image.access()),
            Self::Buffer(range, _) => Some(range.access()),
            Self::Empty(_) => None,
        }
    }
}

/// Two are equal when they are the same view of the same memory.
impl PartialEq for StorageImage {
    fn eq(&self, other: &Self) -> bool {
        let place = |range: &MemoryRange| (range.memory.as_ptr(), range.clamped());
        self.storage() == other.storage()
            && match (self, other) {
                (Self::Level(a), Self::Level(b)) => a == b,
                (Self::Buffer(a, _), Self::Buffer(b, _)) => place(a) == place(b),
                (a, b) => matches!((a, b), (Self::Empty(_), Self::Empty(_))),
            }
    }
}
