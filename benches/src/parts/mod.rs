//! The parts of a run. To add one, write a module with `fn run(&Run) -> Result<()>` and list it in
//! [`ALL`]. Its tables reach the docs through the markers that [`crate::report`] describes.

use anyhow::{Context, Result, ensure};

use crate::options::Options;
use crate::run::Run;

pub struct Part {
    pub name: &'static str,
    pub about: &'static str,
    pub peers: Peers,
    pub run: fn(&Run) -> Result<()>,
}

/// Whether a part compares with other tools, which decides the runs that include it.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Peers {
    Unused,
    Optional,
    Needed,
}

pub const ALL: &[Part] = &[];

/// The parts named, or else all that belong to this kind of run.
pub fn choose(options: &Options) -> Result<Vec<&'static Part>> {
    if options.parts.is_empty() {
        let left_out = if options.peers {
            Peers::Unused
        } else {
            Peers::Needed
        };
        return Ok(ALL.iter().filter(|part| part.peers != left_out).collect());
    }
    let find = |name: &String| {
        let part = ALL
            .iter()
            .find(|part| part.name == name)
            .with_context(|| format!("there is no part `{name}`\n\n{}", list()))?;
        ensure!(
            options.peers || part.peers != Peers::Needed,
            "the part `{name}` compares with other tools: add --peers"
        );
        Ok(part)
    };
    options.parts.iter().map(find).collect()
}

/// The parts, for the help text.
pub fn list() -> String {
    let line = |part: &Part| {
        let note = match part.peers {
            Peers::Unused => "",
            Peers::Optional => " (more with --peers)",
            Peers::Needed => " (needs --peers)",
        };
        format!("\n  {:<12}{}{note}", part.name, part.about)
    };
    format!("Parts:{}", ALL.iter().map(line).collect::<String>())
}
