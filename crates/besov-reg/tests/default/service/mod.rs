//! A regressor inside a larger program.

mod matrices;
mod schema;
mod threads;
