//! Work that is plain code: a copy between images, sending a frame, or noting the time.

use std::sync::Arc;

use crate::resource::{Image, Rows, zeroed_vec};

type Routine = Box<dyn FnOnce(&[u8], &mut [u8]) + Send>;

/// A routine that gets the bytes of the images that it declares, and no others.
pub struct Transfer {
    pub source: Option<Image>,
    pub target: Option<Image>,
    /// Room for the source's old texels, if the target overlaps it.
    staging: Vec<u8>,
    routine: Routine,
}

impl Transfer {
    /// It touches no image, but like all work it runs after what was queued before it.
    pub fn marker(routine: impl FnOnce() + Send + 'static) -> Self {
        Self { source: None, target: None, staging: Vec::new(), routine: Box::new(|_, _| routine()) }
    }

    /// The source reads as it was, even if the target overlaps it. `None` if that takes more memory than
    /// there is.
    pub fn between(
        source: &Image,
        target: &Image,
        routine: impl FnOnce(Rows<&[u8]>, Rows<&mut [u8]>) + Send + 'static,
    ) -> Option<Self> {
        let read = source.access();
        let staging =
            if read.overlaps(&target.access()) { zeroed_vec(read.bytes.len())? } else { Vec::new() };
        let (from, to) = (source.clone(), target.clone());
        let routine: Routine =
            Box::new(move |read, written| routine(Rows::new(&from, read), Rows::new(&to, written)));
        Some(Self { source: Some(source.clone()), target: Some(target.clone()), staging, routine })
    }

    /// The memory that it holds besides its images.
    pub fn bytes(&self) -> usize {
        self.staging.len()
    }

    /// Runs the routine beside other threads' accesses to the same memories, which their locks keep apart.
    /// The caller has waited for all work that conflicts.
    pub fn run_locked(self) {
        let (source, target) = (self.source.clone(), self.target.clone());
        let [source, target] = [&source, &target].map(|image| image.as_ref().map(Image::memory));
        let _guards = match (source, target) {
            (Some(from), Some(to)) if !Arc::ptr_eq(from, to) => {
                let (read, written) = from.read_and_write(0..0, to, 0..0);
                (Some(read), Some(written))
            }
            (_, Some(to)) => (None, Some(to.write(0..0))),
            (from, None) => (from.map(|from| from.read(0..0)), None),
        };
        // SAFETY: no work conflicts, and the guards keep the program's other threads out.
        unsafe { self.run() };
    }

    /// # Safety
    /// Nothing else may write the source or touch the target meanwhile.
    pub unsafe fn run(mut self) {
        let bytes_of = |image: &Option<Image>| match image {
            Some(image) => image.access().as_ptr(),
            None => std::ptr::from_mut::<[u8]>(&mut []),
        };
        // SAFETY: the images keep their bytes alive, and the caller keeps others away. A source that
        // overlaps the target is copied before the target is borrowed.
        let (read, written) = unsafe {
            let mut read = &*bytes_of(&self.source);
            if !self.staging.is_empty() {
                self.staging.copy_from_slice(read);
                read = &self.staging;
            }
            (read, &mut *bytes_of(&self.target))
        };
        (self.routine)(read, written);
    }
}
