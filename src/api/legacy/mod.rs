//! Entry points that only the compatibility profile has.
