//! Which crate may depend on which.

/// The packages, from the bottom up. Each may depend only on those of earlier layers.
const LAYERS: &[(Kind, &[&str])] = &[
    (Kind::Open, &["besov-wavelets", "experts", "concentration"]),
    (Kind::Open, &["besov-ocl"]),
    (Kind::Open, &["besov-parallel"]),
    (Kind::Part, &["besov-curve", "besov-sums"]),
    (
        Kind::Part,
        &[
            "besov-kriging",
            "besov-format",
            "besov-online",
            "besov-paper",
        ],
    ),
    (Kind::Part, &["besov-learners"]),
    (Kind::Part, &["besov-noise", "besov-shape", "besov-store"]),
    (Kind::Part, &["besov-quantile", "besov-uncertainty"]),
    (Kind::Open, &["besov-reg", "besov-table", "besov-plot"]),
    (Kind::Open, &["besov-frame"]),
    (Kind::Open, &["besov-cli", "besov-py"]),
];

/// Python's River adapter drives the online learner itself.
const EXCEPTIONS: &[(&str, &str)] = &[("besov-py", "besov-online")];

#[derive(Clone, Copy, PartialEq)]
enum Kind {
    /// Any later layer may use it.
    Open,
    /// A part of the estimator, which only other parts and `besov-reg` may use.
    Part,
}

fn place(package: &str) -> Option<(usize, Kind)> {
    let layer = LAYERS.iter().position(|layer| layer.1.contains(&package))?;
    Some((layer, LAYERS[layer].0))
}

/// One line for each rule that a manifest breaks. Dependencies of its tests do not count.
pub fn faults(manifest: &str) -> Vec<String> {
    let name = manifest
        .lines()
        .find_map(|line| line.strip_prefix("name = "));
    let package = name.unwrap().trim_matches('"');
    let Some((layer, kind)) = place(package) else {
        return vec![format!("{package} is in no layer")];
    };
    let (mut faults, mut counts) = (Vec::new(), false);
    for line in manifest.lines() {
        let mut key = line.split([' ', '.', '=']).next().unwrap_or_default();
        if let Some(heading) = line.strip_prefix('[') {
            counts = heading.contains("dependencies") && !heading.contains("dev-dependencies");
            // As in `[dependencies.experts]`.
            key = heading.trim_end_matches(']').rsplit('.').next().unwrap();
        }
        let Some((other_layer, other_kind)) = place(key).filter(|_| counts) else {
            continue;
        };
        let may_use_parts =
            kind == Kind::Part || package == "besov-reg" || EXCEPTIONS.contains(&(package, key));
        if other_layer >= layer || other_kind == Kind::Part && !may_use_parts {
            faults.push(format!("{package} may not depend on {key}"));
        }
    }
    faults
}
