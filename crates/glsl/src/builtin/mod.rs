//! What the language itself declares. Each name is looked up when a shader first uses it, so nothing
//! is built or parsed ahead of time.

pub mod constants;
pub mod functions;
pub mod images;
pub mod special;
pub mod textures;
pub mod variables;
pub mod words;
