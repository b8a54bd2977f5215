//! Rendering gives the same bits whatever rounding, flushing or trapping the program has chosen.

use std::hint::black_box;

/// Holds the thread in IEEE 754's default mode, and restores the program's when dropped.
pub struct FloatMode {
    displaced: Option<control::Word>,
}

impl FloatMode {
    #[inline]
    pub fn standard() -> Self {
        let found = control::read();
        let displaced = (found & !control::STATUS_BITS != control::STANDARD).then_some(found);
        if displaced.is_some() {
            control::write(control::STANDARD);
        }
        Self { displaced }
    }

    /// `compute(input)` in the default mode. The compiler would be free to move bare arithmetic past a guard.
    #[inline(never)]
    pub fn apply<T, R>(input: T, compute: impl FnOnce(T) -> R) -> R {
        let _mode = Self::standard();
        black_box(compute(black_box(input)))
    }
}

impl Drop for FloatMode {
    #[inline]
    fn drop(&mut self) {
        if let Some(word) = self.displaced {
            control::write(word);
        }
    }
}

#[cfg(target_arch = "x86_64")]
mod control {
    use std::arch::asm;

    pub type Word = u32;
    pub const STANDARD: Word = 0x1f80;
    pub const STATUS_BITS: Word = 0x3f;

    #[inline]
    pub fn read() -> Word {
        let mut word = 0;
        // SAFETY: stores MXCSR in a local.
        unsafe { asm!("stmxcsr [{}]", in(reg) &mut word, options(nostack, preserves_flags)) };
        word
    }

    pub fn write(word: Word) {
        // SAFETY: the word is the default or one that `read` gave, so no reserved bit is set.
        unsafe { asm!("ldmxcsr [{}]", in(reg) &word, options(nostack)) };
    }
}

#[cfg(target_arch = "aarch64")]
mod control {
    use std::arch::asm;

    pub type Word = u64;
    pub const STANDARD: Word = 0;
    pub const STATUS_BITS: Word = 0;

    #[inline]
    pub fn read() -> Word {
        let word;
        // SAFETY: reads FPCR.
        unsafe { asm!("mrs {}, fpcr", out(reg) word, options(nostack, preserves_flags)) };
        word
    }

    pub fn write(word: Word) {
        // SAFETY: the word is the default or one that `read` gave.
        unsafe { asm!("msr fpcr, {}", in(reg) word, options(nostack)) };
    }
}

/// Elsewhere the mode is left as it is.
#[cfg(not(any(target_arch = "x86_64", target_arch = "aarch64")))]
mod control {
    pub type Word = u32;
    pub const STANDARD: Word = 0;
    pub const STATUS_BITS: Word = 0;

    pub fn read() -> Word {
        STANDARD
    }

    pub fn write(_: Word) {}
}
