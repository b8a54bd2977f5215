//! The linker: joins modules into stages, and stages into a program.
