//! Writes fresh tables between the markers in the docs.

use std::fs;
use std::path::PathBuf;

use anyhow::{Context, Result};

use crate::options::{Live, Options};
use crate::tools::{self, root};

const END: &str = "<!-- /bench -->";

/// Puts a table, with its command and hardware, in every page that has a marker for it.
pub fn refresh(name: &str, table: &str, options: &Options) -> Result<()> {
    let (command, hardware) = (command(options), tools::hardware());
    let block = format!("{table}\n<sub>`{command}` on {hardware}</sub>\n");
    let mut shown = false;
    for page in pages()? {
        let text = fs::read_to_string(&page)?;
        let fresh = replace(&text, name, &block).with_context(|| page.display().to_string())?;
        if let Some(fresh) = fresh {
            fs::write(&page, fresh)?;
            shown = true;
        }
    }
    if !shown {
        eprintln!("warning: no page has the marker <!-- bench:{name} -->");
    }
    Ok(())
}

/// The text with `block` between the markers of `name`, if it has them.
fn replace(text: &str, name: &str, block: &str) -> Result<Option<String>> {
    let start = format!("<!-- bench:{name} -->");
    let Some((before, rest)) = text.split_once(&start) else {
        return Ok(None);
    };
    let (_, after) = rest
        .split_once(END)
        .filter(|(old, _)| !old.contains("<!-- bench:"))
        .with_context(|| format!("{start} is not closed by {END}"))?;
    Ok(Some(format!("{before}{start}\n\n{block}\n{END}{after}")))
}

fn pages() -> Result<Vec<PathBuf>> {
    let mut pages = vec![root().join("README.md")];
    for entry in fs::read_dir(root().join("docs"))? {
        pages.push(entry?.path());
    }
    for entry in fs::read_dir(root().join("crates"))? {
        pages.push(entry?.path().join("README.md"));
    }
    pages.retain(|page| page.is_file() && page.extension().is_some_and(|end| end == "md"));
    Ok(pages)
}

/// The command that repeats this run, without the paths of one machine.
fn command(options: &Options) -> String {
    let flags = [
        (options.peers, "--peers"),
        (options.live == Live::None, "--live none"),
        (options.live == Live::All, "--live all"),
        (options.extra.is_some(), "--extra FOLDER"),
    ];
    let mut words = vec!["cargo xtask bench"];
    words.extend(options.parts.iter().map(String::as_str));
    words.extend(flags.iter().filter(|flag| flag.0).map(|flag| flag.1));
    words.join(" ")
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_the_named_block_changes() {
        let page = |first| format!("a\n<!-- bench:x -->{first}{END}\n<!-- bench:y -->old{END}\n");
        let fresh = replace(&page("old"), "x", "new\n").unwrap();
        assert_eq!(fresh, Some(page("\n\nnew\n\n")));
        assert_eq!(replace(&page("old"), "z", "new\n").unwrap(), None);
    }

    #[test]
    fn an_open_marker_does_not_swallow_the_next_block() {
        let page = format!("<!-- bench:x -->\nprose\n<!-- bench:y -->old{END}");
        assert!(replace(&page, "x", "new").is_err());
    }
}
