//! The `besov` command.

fn main() {}
