//! The program's own memory, which only the C boundary can read.

/// Linux maps nothing below this address, so a lower pointer is an offset that lacks its buffer.
pub(crate) const LOWEST_ADDRESS: usize = 1 << 12;

/// The program's own memory, into which client-side vertex arrays and indices point.
pub trait ClientMemory {
    fn bytes(&self, address: usize, len: usize) -> &[u8];

    /// False if reading these bytes would certainly crash. It may take a system call.
    fn may_exist(&self, address: usize, len: usize) -> bool;
}
