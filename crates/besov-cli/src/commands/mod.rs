//! One module for each subcommand: its flags, and what it does.

pub mod aggregate;
mod certificate;
mod columns;
pub mod evaluate;
pub mod fit;
mod flags;
pub mod inspect;
pub mod merge;
pub mod online;
mod paper;
pub mod predict;
mod settings;
mod training;
