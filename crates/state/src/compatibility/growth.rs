//! Vectors that grow for as long as a program keeps calling, and so must be able to refuse.

use vertigl_guest::LARGEST_ALLOCATION;

use crate::{Result, ensure_room, out_of_memory};

/// [`Vec::reserve`], but `GL_OUT_OF_MEMORY` where that would abort or leave no room to draw.
#[inline]
pub fn reserve_or_fail<T>(items: &mut Vec<T>, more: usize) -> Result {
    if items.capacity() - items.len() >= more { Ok(()) } else { grow(items, more) }
}

#[inline]
pub fn push_or_fail<T>(items: &mut Vec<T>, item: T) -> Result {
    reserve_or_fail(items, 1).map(|()| items.push(item))
}

#[cold]
#[inline(never)]
fn grow<T>(items: &mut Vec<T>, more: usize) -> Result {
    let doubled = (2 * items.capacity()).min(LARGEST_ALLOCATION / size_of::<T>());
    let capacity = doubled.max(items.len() + more);
    let bytes = capacity * size_of::<T>();
    ensure_room(bytes)?;
    let grown = items.try_reserve_exact(capacity - items.len());
    grown.map_err(|_| out_of_memory!("there is no room for {bytes} bytes"))
}
