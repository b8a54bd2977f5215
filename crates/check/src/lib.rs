//! The vertex checker: findings about one draw.
