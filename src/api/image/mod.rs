//! Entry points for textures, framebuffers and pixels.
