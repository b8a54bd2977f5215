//! The OpenGL context, its objects and all validation.
