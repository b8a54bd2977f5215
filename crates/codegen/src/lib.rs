//! Turns IR into x86-64 machine code, or evaluates it.
