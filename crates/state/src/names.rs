//! The table from object names to objects, for every kind of object.

use rustc_hash::FxHashMap;
use vertigl_gl::GLuint;

use crate::{Result, ensure, ensure_room};

/// Names below this index a vector. Programs may also pick their own, of any size.
const DENSE_NAMES: GLuint = 1 << 16;

/// The most that an entry of a hash table costs: while a table grows, it and one twice its size both exist.
pub(crate) const fn table_bytes<K, V>() -> usize {
    4 * size_of::<(K, V)>()
}

/// A name is free, reserved (`glGen*` has returned it), or has an object. Name 0 is always free.
pub struct Names<T> {
    dense: Vec<Slot<T>>,
    sparse: FxHashMap<GLuint, Slot<T>>,
    /// No name below this is free.
    search_from: GLuint,
    labels: FxHashMap<GLuint, String>,
}

enum Slot<T> {
    Free,
    Reserved,
    Object(T),
}

impl<T> Default for Names<T> {
    fn default() -> Self {
        Self { dense: Vec::new(), sparse: FxHashMap::default(), search_from: 1, labels: FxHashMap::default() }
    }
}

impl<T> Names<T> {
    /// Reserves the lowest free name.
    pub fn reserve(&mut self) -> GLuint {
        while self.is_used(self.search_from) {
            self.search_from += 1;
        }
        self.replace(self.search_from, Slot::Reserved);
        self.search_from
    }

    /// Reserves a name for each element, as `glGen*` does.
    pub fn generate(&mut self, names: &mut [GLuint]) -> Result {
        ensure_room(names.len() * table_bytes::<GLuint, Slot<T>>())?;
        names.fill_with(|| self.reserve());
        Ok(())
    }

    /// Makes an object for each element, as `glCreate*` does. Each takes `heap_bytes` outside the table.
    pub fn create_all(
        &mut self,
        names: &mut [GLuint],
        heap_bytes: usize,
        make: impl Fn(GLuint) -> T,
    ) -> Result {
        ensure_room(names.len() * (table_bytes::<GLuint, Slot<T>>() + heap_bytes))?;
        names.fill_with(|| self.create(&make));
        Ok(())
    }

    /// Gives a new object the lowest free name.
    pub fn create(&mut self, make: impl FnOnce(GLuint) -> T) -> GLuint {
        let name = self.reserve();
        self.insert(name, make(name));
        name
    }

    /// Puts an object under any name but 0, and returns the one that was there.
    pub fn insert(&mut self, name: GLuint, object: T) -> Option<T> {
        debug_assert_ne!(name, 0);
        self.replace(name, Slot::Object(object))
    }

    /// Frees a name, reserved or not, and drops its label.
    pub fn remove(&mut self, name: GLuint) -> Option<T> {
        if !self.is_used(name) {
            return None;
        }
        self.search_from = self.search_from.min(name);
        self.labels.remove(&name);
        self.replace(name, Slot::Free)
    }

    /// Whether the name is reserved or has an object.
    pub fn is_used(&self, name: GLuint) -> bool {
        !matches!(self.slot(name), None | Some(Slot::Free))
    }

    /// Whether the name has an object, as `glIs*` asks.
    pub fn contains(&self, name: GLuint) -> bool {
        self.get(name).is_some()
    }

    #[inline]
    pub fn get(&self, name: GLuint) -> Option<&T> {
        self.slot(name)?.object()
    }

    #[inline]
    pub fn get_mut(&mut self, name: GLuint) -> Option<&mut T> {
        let slot =
            if name < DENSE_NAMES { self.dense.get_mut(name as usize) } else { self.sparse.get_mut(&name) };
        slot?.object_mut()
    }

    /// The object of a name that is not 0, made now if there is none yet, as `glBind*` does.
    pub fn get_or_insert_with(&mut self, name: GLuint, make: impl FnOnce() -> T) -> &mut T {
        if !self.contains(name) {
            self.insert(name, make());
        }
        self.get_mut(name).expect("the object was just inserted")
    }

    /// As [`Self::get_or_insert_with`], but it may refuse a name that did not come from `generator`.
    #[inline]
    pub fn on_first_use(
        &mut self,
        name: GLuint,
        takes_any_name: bool,
        generator: &str,
        make: impl FnOnce() -> T,
    ) -> Result<&mut T> {
        ensure!(
            takes_any_name || self.is_used(name),
            INVALID_OPERATION,
            "{name} did not come from {generator}"
        );
        Ok(self.get_or_insert_with(name, make))
    }

    pub fn objects(&self) -> impl Iterator<Item = &T> {
        self.dense.iter().chain(self.sparse.values()).filter_map(Slot::object)
    }

    /// What `glObjectLabel` called the object.
    pub fn label(&self, name: GLuint) -> Option<&str> {
        self.labels.get(&name).map(String::as_str).filter(|label| !label.is_empty())
    }

    /// The label of an object, empty at first, or `None` if there is no such object.
    pub fn label_mut(&mut self, name: GLuint) -> Option<&mut String> {
        self.contains(name).then(|| self.labels.entry(name).or_default())
    }

    #[inline]
    fn slot(&self, name: GLuint) -> Option<&Slot<T>> {
        if name < DENSE_NAMES { self.dense.get(name as usize) } else { self.sparse.get(&name) }
    }

    fn replace(&mut self, name: GLuint, slot: Slot<T>) -> Option<T> {
        let old = if name < DENSE_NAMES {
            let index = name as usize;
            self.dense.resize_with(self.dense.len().max(index + 1), || Slot::Free);
            std::mem::replace(&mut self.dense[index], slot)
        } else if matches!(slot, Slot::Free) {
            self.sparse.remove(&name)?
        } else {
            self.sparse.insert(name, slot)?
        };
        if let Slot::Object(object) = old { Some(object) } else { None }
    }
}

impl<T> Slot<T> {
    fn object(&self) -> Option<&T> {
        if let Self::Object(object) = self { Some(object) } else { None }
    }

    fn object_mut(&mut self) -> Option<&mut T> {
        if let Self::Object(object) = self { Some(object) } else { None }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn generated_names_avoid_chosen_ones_and_reuse_freed_ones() {
        let mut names = Names::default();
        names.insert(2, 'a');
        names.insert(GLuint::MAX, 'b');
        assert_eq!([names.reserve(), names.reserve()], [1, 3]);
        assert!(names.is_used(1) && !names.contains(1));
        assert_eq!(names.remove(2), Some('a'));
        assert_eq!(names.reserve(), 2);
        assert_eq!(names.remove(GLuint::MAX), Some('b'));
        assert!(!names.is_used(GLuint::MAX) && !names.is_used(0));
    }

    #[test]
    fn a_label_goes_with_its_object() {
        let mut names = Names::default();
        let name = names.create(|_| ());
        *names.label_mut(name).unwrap() = "mesh".into();
        assert_eq!(names.label(name), Some("mesh"));
        names.remove(name);
        assert_eq!(names.create(|_| ()), name);
        assert_eq!(names.label(name), None);
    }
}
