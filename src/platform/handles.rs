//! Opaque handles for programs. They are numbers, so a stale or made-up one is an error, not a crash.

use std::collections::BTreeMap;
use std::ffi::c_void;
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};

use vertigl_guest::Global;

pub type Handle = *mut c_void;

/// A number that no other handle of any kind has had.
fn fresh() -> usize {
    static NEXT: AtomicUsize = AtomicUsize::new(0x10_0000);
    NEXT.fetch_add(16, Ordering::Relaxed)
}

pub struct Handles<T>(Global<BTreeMap<usize, Arc<T>>>);

impl<T> Handles<T> {
    pub const fn new() -> Self {
        Self(Global::new(BTreeMap::new()))
    }

    pub fn insert(&self, object: T) -> Handle {
        self.insert_as(fresh(), object)
    }

    /// For an object that already has a unique handle.
    pub fn insert_as(&self, handle: usize, object: T) -> Handle {
        self.0.lock().insert(handle, Arc::new(object));
        handle as Handle
    }

    pub fn get(&self, handle: Handle) -> Option<Arc<T>> {
        self.0.lock().get(&(handle as usize)).cloned()
    }

    pub fn remove(&self, handle: Handle) -> Option<Arc<T>> {
        self.0.lock().remove(&(handle as usize))
    }

    pub fn any(&self, test: impl Fn(&T) -> bool) -> bool {
        self.0.lock().values().any(|object| test(object))
    }

    pub fn take_all(&self) -> Vec<Arc<T>> {
        std::mem::take(&mut *self.0.lock()).into_values().collect()
    }
}
