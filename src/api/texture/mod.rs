//! Entry points for textures and samplers.

mod images;
mod objects;
mod parameters;
