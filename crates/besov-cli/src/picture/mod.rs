//! The picture of a model: the function itself for one or two inputs, and the strongest effects for more.

mod panels;
mod scatter;

use std::path::Path;

use anyhow::Result;
use besov_frame::Layout;
use besov_plot::{Figure, Panel};
use besov_reg::Regressor;

use crate::plot;
use crate::progress::Progress;
use panels::{Height, Panels};
pub use scatter::Scatter;

/// The most inputs, and pairs of them, that get a panel.
const SHOWN_INPUTS: usize = 12;
const SHOWN_PAIRS: usize = 4;

/// Draws `model` with these rows, of which there is at least one.
pub fn draw(model: &Regressor, scatter: &Scatter, path: &Path) -> Result<()> {
    let _progress = Progress::spinner("drawing");
    let layout = Layout::of(model);
    let target = layout.target().name();
    let panels = |height| Panels::new(model, &layout, scatter, height);
    let (title, panels) = match layout.inputs() {
        [input] => (
            format!("{target} by {}", input.name()),
            vec![panels(Height::Prediction)?.with_rows()?],
        ),
        [first, second] => (
            format!("{target} by {} and {}", first.name(), second.name()),
            vec![panels(Height::Prediction)?.pair([0, 1])?],
        ),
        _ => {
            let (inputs, pairs) = strongest(model)?;
            let title = match inputs.len() {
                count if count > SHOWN_INPUTS => {
                    format!("Effects on {target}: the strongest {SHOWN_INPUTS} of {count}")
                }
                _ => format!("Effects on {target}"),
            };
            let panels = panels(Height::Effect)?;
            let singles = inputs
                .iter()
                .take(SHOWN_INPUTS)
                .map(|&input| panels.single(input));
            let pairs = pairs
                .iter()
                .take(SHOWN_PAIRS)
                .map(|&pair| panels.pair(pair));
            (title, singles.chain(pairs).collect::<Result<Vec<Panel>>>()?)
        }
    };
    plot::save(
        &Figure {
            title,
            panels,
            shared_y: true,
        },
        path,
    )
}

/// The inputs in use and the pairs that share a term, the strongest first where the preset can tell.
fn strongest(model: &Regressor) -> Result<(Vec<usize>, Vec<[usize; 2]>)> {
    let terms = model.summary()?.terms();
    let shares_term = |inputs: &[usize]| {
        terms
            .iter()
            .any(|term| inputs.iter().all(|input| term.contains(input)))
    };
    let is_constant = terms.iter().all(Vec::is_empty);
    let mut inputs: Vec<usize> = (0..model.inputs())
        .filter(|&input| is_constant || shares_term(&[input]))
        .collect();
    let pairs = match model.effects() {
        Ok(effects) => {
            inputs.sort_by(|&a, &b| effects.importances()[b].total_cmp(&effects.importances()[a]));
            effects
                .terms()
                .filter_map(|term| term.try_into().ok())
                .collect()
        }
        Err(_) => {
            let pairs = (0..model.inputs()).flat_map(|up| (0..up).map(move |across| [across, up]));
            pairs.filter(|pair| shares_term(pair)).collect()
        }
    };
    Ok((inputs, pairs))
}
