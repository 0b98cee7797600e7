//! Linear models built from the learners that have a regret bound, on the same rows.

use std::fs;
use std::path::Path;

use anyhow::{Context, Result};
use ocl::{AutoClip, CoordinateWise, FreeGrad, Learner, ParameterFree, ScaleInvariant, Scinol};

use super::Case;
use crate::report::{Table, number};
use crate::statistics::geometric_mean;

/// A target, and features that end with a constant one for the intercept.
type Row = (f64, Vec<(usize, f64)>);

const RECIPES: [&str; 3] = [
    "`CoordinateWise` `FreeGrad`",
    "`ScaleInvariant` `FreeGrad`",
    "`ScaleInvariant` `Scinol`",
];

pub fn table(groups: &[&[Case]], folder: &Path) -> Result<Table> {
    let mut table = Table::with_series("linear-learners", &["tables"], RECIPES);
    for group in groups {
        let ratios: Vec<[f64; 3]> = group
            .iter()
            .map(|case| ratios(case, folder))
            .collect::<Result<_>>()?;
        let cell = |recipe: usize| {
            let column = ratios.iter().map(|ratios| ratios[recipe]);
            let worst = column.clone().fold(0.0, f64::max);
            format!("{} ({})", number(geometric_mean(column)), number(worst))
        };
        table.row(
            [group[0].group.clone()]
                .into_iter()
                .chain((0..RECIPES.len()).map(cell)),
        );
    }
    table.note("Where the gradients have no known bound, the learner is inside `AutoClip`.".into());
    Ok(table)
}

fn ratios(case: &Case, folder: &Path) -> Result<[f64; 3]> {
    let path = folder.join(format!("{}-{}", case.group, case.name));
    let rows: Option<Vec<Row>> = fs::read_to_string(&path)?
        .lines()
        .map(|line| parse(line, case.shape[1]))
        .collect();
    let rows = rows.with_context(|| format!("cannot read {}", path.display()))?;
    let losses = [
        coordinate_wise(case, &rows)?,
        invariant::<FreeGrad>(case, &rows)?,
        invariant::<Scinol>(case, &rows)?,
    ];
    Ok(losses.map(|total| total / rows.len() as f64 / case.peer_loss))
}

fn parse(line: &str, columns: usize) -> Option<Row> {
    let feature = |word: &str| {
        let (index, value) = word.split_once(':')?;
        Some((index.parse().ok()?, value.parse().ok()?))
    };
    let mut words = line.split_ascii_whitespace();
    let target = words.next()?.parse().ok()?;
    Some((
        target,
        words
            .map(feature)
            .chain([Some((columns, 1.0))])
            .collect::<Option<_>>()?,
    ))
}

fn coordinate_wise(case: &Case, rows: &[Row]) -> Result<f64> {
    let mut model =
        CoordinateWise::new(AutoClip::new(FreeGrad::new(1.0, 1.0)?), case.shape[1] + 1)?;
    rows.iter().try_fold(0.0, |total, (target, row)| {
        let prediction = model.dot(row)?;
        let slope = case.loss.response(prediction) - target;
        let gradient: Vec<_> = row
            .iter()
            .map(|&(index, value)| (index, slope * value))
            .collect();
        model.update_sparse(&gradient)?;
        Ok(total + case.loss.value(prediction, *target))
    })
}

fn invariant<L: ParameterFree>(case: &Case, rows: &[Row]) -> Result<f64> {
    fn total(learner: impl Learner + Clone, case: &Case, rows: &[Row]) -> Result<f64> {
        let mut model = ScaleInvariant::new(learner, case.shape[1] + 1)?;
        rows.iter().try_fold(0.0, |total, (target, row)| {
            let prediction = model.predict(row)?;
            model.update(case.loss.response(prediction) - target, row)?;
            Ok(total + case.loss.value(prediction, *target))
        })
    }
    match case.loss {
        ocl::LinearLoss::Logistic => total(L::new(1.0, 1.0)?, case, rows),
        _ => total(AutoClip::new(L::new(1.0, 1.0)?), case, rows),
    }
}
