//! OpenGL's types and enumerants, from the Khronos XML.
