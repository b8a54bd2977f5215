//! From C's pointers to slices and back.
//!
//! Every function here tolerates a null pointer. Any other pointer must be valid, and aligned unless
//! the function says otherwise, for as many elements as the function is told of.
//!
//! A call that fails may have been given any pointer. So a slice is read only after validation, and a
//! string, which must be read to find its length, is passed on as a closure. Only a single value that
//! is passed by its address, as to `glVertexAttrib4fv` or `glTexParameterfv`, is read at once.

use std::ffi::CStr;

use vertigl_gl::{GLboolean, GLchar, GLsizei};
use vertigl_state::{ClientMemory, Result, Value, ensure, non_negative};

/// Empty for a null pointer or a negative count.
#[inline]
pub unsafe fn slice<'a, T>(pointer: *const T, count: impl TryInto<usize>) -> &'a [T] {
    match count.try_into() {
        // SAFETY: the caller vouches for `count` elements.
        Ok(count) if !pointer.is_null() => unsafe { std::slice::from_raw_parts(pointer, count) },
        _ => &[],
    }
}

/// Empty for a null pointer or a negative count.
#[inline]
pub unsafe fn slice_mut<'a, T>(pointer: *mut T, count: impl TryInto<usize>) -> &'a mut [T] {
    match count.try_into() {
        // SAFETY: the caller vouches for `count` elements.
        Ok(count) if !pointer.is_null() => unsafe { std::slice::from_raw_parts_mut(pointer, count) },
        _ => &mut [],
    }
}

/// `GL_INVALID_VALUE` for a negative count, or for a null pointer with a positive one.
pub unsafe fn counted<'a, T>(pointer: *const T, count: GLsizei) -> Result<&'a [T]> {
    ensure!(non_negative("the count", count)? == 0 || !pointer.is_null(), INVALID_VALUE, "the array is null");
    // SAFETY: the caller vouches for `count` elements.
    Ok(unsafe { slice(pointer, count) })
}

/// `GL_INVALID_VALUE` for a negative count. Empty for a null pointer.
pub unsafe fn counted_mut<'a, T>(pointer: *mut T, count: GLsizei) -> Result<&'a mut [T]> {
    // SAFETY: the caller vouches for `count` elements.
    Ok(unsafe { slice_mut(pointer, non_negative("the count", count)?) })
}

/// The first `N` elements, at any alignment.
#[inline]
pub unsafe fn array<T: Copy, const N: usize>(pointer: *const T) -> Option<[T; N]> {
    // SAFETY: the caller vouches for `N` elements.
    (!pointer.is_null()).then(|| unsafe { pointer.cast::<[T; N]>().read_unaligned() })
}

/// The bytes of a string, which ends at a NUL if `length` is negative.
pub unsafe fn bytes<'a>(text: *const GLchar, length: GLsizei) -> &'a [u8] {
    if length < 0 && !text.is_null() {
        // SAFETY: the caller vouches for the NUL.
        unsafe { CStr::from_ptr(text) }.to_bytes()
    } else {
        // SAFETY: the caller vouches for `length` bytes.
        unsafe { slice(text.cast(), length) }
    }
}

/// A string that ends at a NUL, with bytes that are not UTF-8 replaced.
pub unsafe fn string(text: *const GLchar) -> String {
    // SAFETY: the caller vouches for the NUL.
    String::from_utf8_lossy(unsafe { bytes(text, -1) }).into_owned()
}

/// Stores one result, at any alignment.
#[inline]
pub unsafe fn write<T>(out: *mut T, value: T) {
    if !out.is_null() {
        // SAFETY: the caller vouches for one element.
        unsafe { out.write_unaligned(value) }
    }
}

/// Stores several results, at any alignment.
pub unsafe fn write_all<T: Copy>(out: *mut T, values: &[T]) {
    if !out.is_null() {
        // SAFETY: the caller vouches for as many elements, and bytes need no alignment.
        unsafe { out.cast::<u8>().copy_from(values.as_ptr().cast(), size_of_val(values)) }
    }
}

/// Stores as much of `text` as fits in `capacity` bytes with a NUL, and in `length` how much that was.
pub unsafe fn write_string(text: &[u8], capacity: GLsizei, length: *mut GLsizei, out: *mut GLchar) -> Result {
    let room = non_negative("the buffer size", capacity)?.min(text.len() + 1);
    // SAFETY: the caller vouches for `capacity` bytes.
    let out = unsafe { slice_mut(out.cast::<u8>(), room) };
    let mut written = 0;
    if let Some((nul, body)) = out.split_last_mut() {
        written = body.len();
        body.copy_from_slice(&text[..written]);
        *nul = 0;
    }
    // SAFETY: the caller vouches for `length`.
    unsafe { write(length, written as GLsizei) };
    Ok(())
}

/// Stores every component of a query's answer, converted to the type asked for.
pub unsafe fn write_value<T: QueryType>(out: *mut T, value: &Value) {
    for index in 0..if out.is_null() { 0 } else { value.len() } {
        // SAFETY: the caller vouches for as many elements as the state has.
        unsafe { out.add(index).write_unaligned(T::component(value, index)) }
    }
}

/// A type that queries return.
pub trait QueryType {
    fn component(value: &Value, index: usize) -> Self;
}

macro_rules! query_types {
    ($($result:ty: $read:ident, $convert:expr;)+) => {$(
        impl QueryType for $result {
            fn component(value: &Value, index: usize) -> Self {
                $convert(value.$read(index))
            }
        }
    )+};
}

query_types! {
    GLboolean: to_f64, |number| GLboolean::from(number != 0.0);
    i32: to_i32, std::convert::identity;
    u32: to_i64, |number: i64| number.min(u32::MAX.into()) as u32;
    i64: to_i64, std::convert::identity;
    u64: to_i64, |number| number as u64;
    f32: to_f64, |number| number as f32;
    f64: to_f64, std::convert::identity;
}

/// The memory of the calling program.
pub struct Client(());

impl Client {
    /// # Safety
    /// The program's vertex arrays and indices must be valid as far as the command will read them.
    pub unsafe fn vouched_for() -> Self {
        Self(())
    }
}

impl ClientMemory for Client {
    fn bytes(&self, address: usize, len: usize) -> &[u8] {
        // SAFETY: whoever made this value vouched for the addresses that the program gave.
        unsafe { slice(address as *const u8, len) }
    }

    /// The kernel is asked only about an address that looks like an offset, and about a range so long
    /// that asking costs little beside reading it.
    fn may_exist(&self, address: usize, len: usize) -> bool {
        const PAGES_AT_ONCE: usize = 1024;
        if address >= 4 << 20 && len < 128 << 10 {
            return true;
        }
        // SAFETY: `mincore` takes any range, and writes a byte for each of its pages.
        unsafe {
            let page = libc::sysconf(libc::_SC_PAGESIZE) as usize;
            let (end, step) = (address.saturating_add(len), PAGES_AT_ONCE * page);
            (address - address % page..end).step_by(step).all(|start| {
                libc::mincore(start as *mut _, step.min(end - start), [0; PAGES_AT_ONCE].as_mut_ptr()) == 0
                    || std::io::Error::last_os_error().raw_os_error() != Some(libc::ENOMEM)
            })
        }
    }
}
