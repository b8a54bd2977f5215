//! Attribute lists, and matching configs against them, as GLX and EGL both do.

use std::collections::BTreeMap;

/// GLX_DONT_CARE and EGL_DONT_CARE.
pub const DONT_CARE: i32 = -1;

/// The names and values of an attribute list. It is read only as far as it is used, so a list with a
/// bad name may lack the rest.
pub struct Pairs<T> {
    next: *const T,
    end: T,
}

impl<T> Pairs<T> {
    /// # Safety
    /// `list` is null, or pairs followed by the name `end`.
    pub unsafe fn new(list: *const T, end: T) -> Self {
        Self { next: list, end }
    }
}

impl<T: Copy + PartialEq> Iterator for Pairs<T> {
    type Item = (T, T);

    fn next(&mut self) -> Option<(T, T)> {
        // SAFETY: the promise given to `new`.
        unsafe {
            let name = self.next.as_ref().copied().filter(|&name| name != self.end)?;
            let value = *self.next.add(1);
            self.next = self.next.add(2);
            Some((name, value))
        }
    }
}

/// How a config's value must compare with the one asked for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Rule {
    Exact,
    AtLeast,
    HasBits,
    Ignored,
}

/// What a program wants of a config.
pub struct Criteria(BTreeMap<i32, (Rule, i32)>);

impl Criteria {
    /// Takes each attribute's name, rule and default.
    pub fn new(table: &[(i32, Rule, i32)]) -> Self {
        Self(table.iter().map(|&(name, rule, default)| (name, (rule, default))).collect())
    }

    /// Returns false if the table has no such attribute.
    pub fn set(&mut self, name: i32, value: i32) -> bool {
        self.0.get_mut(&name).map(|entry| entry.1 = value).is_some()
    }

    pub fn wanted(&self, name: i32) -> i32 {
        self.0.get(&name).map_or(DONT_CARE, |entry| entry.1)
    }

    /// Asking for a config by its `id` attribute overrides everything else.
    pub fn accepts(&self, id: i32, attribute: impl Fn(i32) -> Option<i32>) -> bool {
        if self.wanted(id) != DONT_CARE {
            return attribute(id) == Some(self.wanted(id));
        }
        self.0.iter().filter(|(_, entry)| entry.1 != DONT_CARE).all(|(&name, &(rule, wanted))| {
            let actual = attribute(name).unwrap_or(0);
            match rule {
                Rule::Exact => actual == wanted,
                Rule::AtLeast => actual >= wanted,
                Rule::HasBits => actual & wanted == wanted,
                Rule::Ignored => true,
            }
        })
    }

    /// The bits that a config has in those of `channels` that were asked for; more sorts first.
    pub fn wanted_bits(&self, channels: [i32; 4], attribute: impl Fn(i32) -> Option<i32>) -> i32 {
        channels.into_iter().filter(|&name| self.wanted(name) > 0).filter_map(attribute).sum()
    }
}
