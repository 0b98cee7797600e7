//! A picture of our error over the best peer's, case by case.

use besov_plot::{Axis, Figure, Layer, Panel, Scale};

/// A panel for each group of `(group, case, ratio)`, with its cases from our best to our worst.
pub fn ratios<'a>(title: &str, cases: impl Iterator<Item = (&'a str, &'a str, f64)>) -> Figure {
    let mut cases: Vec<_> = cases.collect();
    cases.sort_by(|a, b| a.0.cmp(b.0).then(a.2.total_cmp(&b.2)));
    let panel = |group: &[(&str, &str, f64)]| {
        let layers = vec![
            Layer::Reference {
                label: String::new(),
                points: vec![[1.0, -0.5], [1.0, group.len() as f64 - 0.5]],
            },
            Layer::Points {
                label: String::new(),
                points: (0..)
                    .zip(group)
                    .map(|(place, case)| [case.2, f64::from(place)])
                    .collect(),
            },
        ];
        let names = Scale::Categories(group.iter().map(|case| case.1.into()).collect());
        Panel::new(
            Axis::new("error / best peer's", Scale::Log),
            Axis::new("", names),
            layers,
        )
        .with_title(group[0].0)
    };
    Figure {
        title: title.into(),
        panels: cases.chunk_by(|a, b| a.0 == b.0).map(panel).collect(),
        shared_y: false,
    }
}
