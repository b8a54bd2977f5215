//! Which calls made a vertex array object what it is.

/// A call that the program made.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Call {
    pub function: &'static str,
    /// Where it returns to in the program, or zero if that is unknown.
    pub address: usize,
}

/// What a call does to the attribute or the binding with a given number.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Change {
    Pointer,
    Format,
    Enable,
    Disable,
    /// Ties the attribute to this binding.
    Binding(u32),
    Buffer,
    Divisor,
    /// A call that would have described the attribute, but raised an error.
    Refusal,
}

#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Attribute {
    pub described: Option<Call>,
    pub enabled: Option<Call>,
    /// The last attempt to describe it failed, and that has been reported.
    pub was_refused: bool,
    /// The binding that `glVertexAttribBinding` chose, and that call.
    pub tied: Option<(u32, Call)>,
    /// A later call that moved the attribute back to its own binding.
    pub untied: Option<Call>,
}

#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Binding {
    pub buffer: Option<Call>,
    pub divisor: Option<Call>,
}

#[derive(Clone, Debug, Default)]
pub struct History {
    entries: Vec<(Attribute, Binding)>,
    /// The last call that gave it an element buffer, and that buffer.
    pub elements_bound: Option<(u32, Call)>,
    /// A later call that bound zero there.
    pub elements_unbound: Option<Call>,
}

impl History {
    pub fn record(&mut self, index: usize, change: Change, call: Call) {
        if self.entries.len() <= index {
            self.entries.resize(index + 1, Default::default());
        }
        let (attribute, binding) = &mut self.entries[index];
        // `glVertexAttribDivisor` is defined as a change of binding and then one of divisor.
        let unties = change == Change::Pointer
            || matches!(change, Change::Binding(_)) && call.function.contains("Divisor");
        if unties && attribute.tied.is_some_and(|(chosen, _)| chosen as usize != index) {
            attribute.untied.get_or_insert(call);
        }
        if matches!(change, Change::Pointer | Change::Format | Change::Refusal) {
            attribute.was_refused = change == Change::Refusal;
        }
        match change {
            Change::Pointer => (attribute.described, binding.buffer) = (Some(call), Some(call)),
            Change::Format => attribute.described = Some(call),
            Change::Enable => attribute.enabled = Some(call),
            Change::Binding(chosen) if !unties => {
                (attribute.tied, attribute.untied) = (Some((chosen, call)), None)
            }
            Change::Binding(_) | Change::Disable | Change::Refusal => {}
            Change::Buffer => binding.buffer = Some(call),
            Change::Divisor => binding.divisor = Some(call),
        }
    }

    pub fn record_elements(&mut self, buffer: u32, call: Call) {
        match buffer {
            0 => self.elements_unbound = Some(call),
            _ => (self.elements_bound, self.elements_unbound) = (Some((buffer, call)), None),
        }
    }

    pub(crate) fn attribute(&self, slot: usize) -> Attribute {
        self.entries.get(slot).map(|entry| entry.0).unwrap_or_default()
    }

    pub(crate) fn binding(&self, index: u8) -> Binding {
        self.entries.get(usize::from(index)).map(|entry| entry.1).unwrap_or_default()
    }
}
