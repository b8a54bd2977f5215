//! Making, binding and deleting vertex array objects (OpenGL 4.6, section 10.3.1).

use vertigl_caps::Feature;
use vertigl_gl::GLuint;

use super::VertexArrays;
use super::array::VertexArray;
use super::observer::Event;
use crate::{Result, Selector, ensure, invalid_operation};

impl VertexArrays {
    pub fn generate_arrays(&mut self, names: &mut [GLuint]) -> Result {
        self.arrays.generate(names)?;
        names.iter().for_each(|&name| self.observer.note(Event::Generate(name)));
        Ok(())
    }

    pub fn create_arrays(&mut self, names: &mut [GLuint]) -> Result {
        self.arrays
            .create_all(names, size_of::<VertexArray>(), |name| Some(Box::new(VertexArray::new(name))))?;
        names.iter().for_each(|&name| self.observer.note(Event::Generate(name)));
        Ok(())
    }

    pub fn is_array(&self, name: GLuint) -> bool {
        self.arrays.contains(name)
    }

    pub fn bind_array(&mut self, name: GLuint) -> Result {
        self.observer.note(Event::Bind(name));
        ensure!(
            name == 0 || self.arrays.is_used(name),
            INVALID_OPERATION,
            "{name} did not come from glGenVertexArrays, or has been deleted"
        );
        self.swap_in(name);
        Ok(())
    }

    pub fn delete_arrays(&mut self, names: &[GLuint]) {
        for &name in names {
            if name == self.array.name {
                self.swap_in(0);
            }
            self.arrays.remove(name);
            self.observer.note(Event::Delete(name));
        }
    }

    fn swap_in(&mut self, name: GLuint) {
        if let Some(array) = self.home_of(name).take() {
            let previous = std::mem::replace(&mut self.array, array);
            let name = previous.name;
            *self.home_of(name) = Some(previous);
        }
    }

    /// Where an array object is kept while it is not bound. Its first binding makes it.
    fn home_of(&mut self, name: GLuint) -> &mut Option<Box<VertexArray>> {
        match name {
            0 => &mut self.default_array,
            _ => self.arrays.get_or_insert_with(name, || Some(Box::new(VertexArray::new(name)))),
        }
    }

    #[inline]
    pub(super) fn vertex_array(&mut self, array: Selector) -> Result<&mut VertexArray> {
        let name = array.name().unwrap_or(self.array.name);
        ensure!(
            name != 0 || self.caps.has(Feature::DefaultVertexArray),
            INVALID_OPERATION,
            "the core profile has no vertex array 0: make one with glGenVertexArrays and bind it"
        );

        let array = match name {
            _ if name == self.array.name => Some(&mut self.array),
            0 => self.default_array.as_mut(),
            _ => self.arrays.get_mut(name).and_then(Option::as_mut),
        };
        array.map(Box::as_mut).ok_or_else(|| {
            invalid_operation!(
                "{name} is not a vertex array; a name from glGenVertexArrays must be bound first"
            )
        })
    }

    /// `glPopClientAttrib`: binds the array object again and restores it, unless it was deleted.
    pub(crate) fn restore_vertex_array(&mut self, saved: &VertexArray) {
        if saved.name == 0 || self.is_array(saved.name) {
            self.swap_in(saved.name);
            let ever_enabled = self.array.ever_enabled;
            saved.clone_into(&mut self.array);
            self.array.ever_enabled = ever_enabled;
        }
    }
}
