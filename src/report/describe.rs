//! What `describe` prints.
