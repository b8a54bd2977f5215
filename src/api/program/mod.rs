//! Entry points for shaders, programs and uniforms.
