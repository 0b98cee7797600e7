//! Flags, weights and skewed targets together, on small inputs whose right values are known.

use crate::collected::{Case, read};
use crate::{CO2, Folder};

fn mean(values: impl IntoIterator<Item = f64>) -> f64 {
    let values = Vec::from_iter(values);
    values.iter().sum::<f64>() / values.len() as f64
}

/// The root mean squared distance of the predictions from a function of a column and of the row's own line.
fn error(case: &Case, column: &str, truth: impl Fn(f64, &str) -> f64) -> f64 {
    let ([x, predictions], text) = (
        case.columns([column, "prediction"]),
        case.folder.text("a.csv"),
    );
    let rows = x.iter().zip(predictions).zip(text.lines().skip(1));
    mean(rows.map(|((&x, prediction), line)| (prediction - truth(x, line)).powi(2))).sqrt()
}

/// The share of the rows of a table whose range holds a function of a column.
fn coverage(case: &Case, args: &str, names: [&str; 3], truth: impl Fn(f64) -> f64) -> f64 {
    let [x, lower, upper] = case.predicted(args, names);
    mean((0..x.len()).map(|i| f64::from((lower[i]..=upper[i]).contains(&truth(x[i])))))
}

const BAND: [&str; 3] = ["x", "band_lower", "band_upper"];

#[test]
fn groups_and_series_keep_their_interactions() {
    let cells = Case::fit("two-by-two", "--group id");
    assert!(
        error(&cells, "week", |_, line| 4.0
            * f64::from(line.contains("drug,F")))
            < 0.1
    );

    let trial = Case::fit("trial", "--group id --correlated-noise");
    trial
        .folder
        .write("b.csv", "week,arm\n0,placebo\n0,drug\n9,placebo\n9,drug\n");
    let [ends] = trial.predicted("b.csv", ["prediction"]);
    assert!(
        (ends[1] - ends[0]).abs() < 0.4 && (ends[3] - ends[2] - 2.7).abs() < 0.4,
        "{ends:?}"
    );
}

#[test]
fn a_series_may_be_spaced_unevenly_or_stacked_on_others() {
    let spaced = Case::fit("log-spaced", "--correlated-noise");
    assert!(
        error(&spaced, "hz", |hz, _| 5.0
            * (2.0 * (hz.log10() - 1.5)).tanh())
            < 0.12
    );

    let stacked = Case::fit("three-series", "--correlated-noise");
    let sign = |line: &str| f64::from(line.contains(",a,")) - f64::from(line.contains(",b,"));
    assert!(error(&stacked, "k", |k, line| sign(line) * (k / 40.0).sin()) < 0.1);

    let cities = Case::fit("two-cities", "--min-scale 5y");
    cities
        .folder
        .write("b.csv", "day,city\n2015-01-15,Oslo\n2015-07-15,Oslo\n");
    let [oslo] = cities.predicted("b.csv", ["prediction"]);
    assert!(
        oslo.iter().all(|level| (level - 6.6).abs() < 0.4),
        "{oslo:?}"
    );
}

#[test]
fn intervals_hold_for_new_groups_and_are_even() {
    let case = Case::fit("patients", "--group patient --ignore truth");
    case.folder.write("b.csv", read("patients.test"));
    let covered = coverage(
        &case,
        "b.csv --interval 0.9",
        ["y", "lower", "upper"],
        |y| y,
    );
    let [lower, upper] = case.predicted("b.csv --interval 0.9", ["lower", "upper"]);
    assert!((0.86..0.95).contains(&covered), "{covered}");
    // The noise has a deviation of 1.55, and so needs a width of 5.1. The few rows outside the data's box get more.
    let widths = lower.iter().zip(upper).map(|(lower, upper)| upper - lower);
    assert!(mean(widths.map(|width| f64::from((4.7..5.7).contains(&width)))) > 0.85);
}

#[test]
fn a_monotone_quantile_has_its_share_of_the_rows_below_it() {
    let folder = Folder::with(&[("a.csv", CO2)]);
    folder.run("fit a.csv -o m --quantile 0.9 --increasing date");
    let table = folder.run("predict m a.csv");
    let is_below = |line: &str| {
        let mut cells = line.rsplit(',').map(str::parse::<f64>);
        Some(f64::from(cells.next()?.ok()? > cells.next()?.ok()?))
    };
    let share = mean(table.lines().filter_map(is_below));
    assert!((0.88..0.92).contains(&share), "{share}");
}

#[test]
fn bands_hold_far_quantiles_and_small_chances() {
    let far = Case::fit("far-quantile", "--quantile 0.99");
    assert!(coverage(&far, "a.csv --band 0.95", BAND, |x| x + 2.33) > 0.85);
    let rare = Case::fit("rare-yes", "--seed 0");
    assert!(
        coverage(&rare, "a.csv --band 0.95", BAND, |x| 1.0
            / (1.0 + (7.0 - x).exp()))
            > 0.9
    );
}

#[test]
fn class_weights_shift_the_odds_and_memorise_nothing() {
    // A weighted logistic regression errs by 0.10.
    for ignored in ["truth", "truth,b"] {
        let case = Case::fit("class-weights", &format!("--weights w --ignore {ignored}"));
        assert!(case.error("truth") < 0.11, "{}", case.error("truth"));
    }
}

#[test]
fn large_claims_count_and_a_fault_is_set_aside_with_a_note() {
    let total = |case: &Case| {
        let [y, predictions] = case.columns(["y", "prediction"]);
        mean(predictions) / mean(y)
    };
    let claims = Case::fit("claims", "--ignore truth");
    assert!((total(&claims) - 1.0).abs() < 0.02 && !claims.said.contains("set aside"));

    let faulty = crate::curve(200, 1) + "0.5,1e9\n";
    let screened = Case::of(&faulty, "--seed 0");
    assert!(screened.said.contains("1 set aside") && screened.said.contains("--keep-outliers"));
    assert!(
        screened.columns(["prediction"])[0]
            .iter()
            .all(|value| value.abs() < 1.2)
    );
    let kept = Case::of(&faulty, "--keep-outliers");
    assert!(
        !kept.said.contains("set aside") && mean(kept.columns(["prediction"])[0].clone()) > 1e6
    );
}

#[test]
fn a_mean_is_in_proportion_to_its_exposure() {
    // Each row has its zone's rate, 2 or 6, times its years, give or take one.
    let row = |i: usize| {
        let (years, rate) = (1 + i % 5, 2 + 4 * (i % 2));
        format!(
            "{},{},{years}\n",
            ["north", "south"][i % 2],
            rate * years + i / 10 % 3 - 1
        )
    };
    let table = format!(
        "zone,claims,years\n{}",
        String::from_iter((0..120).map(row))
    );
    let case = Case::of(&table, "--exposure years");
    assert!(case.said.contains("proportional to years"));
    case.folder
        .write("b.csv", "years,zone\n10,north\n0.5,south\n0,south\n");
    let [means, lower, upper] =
        case.predicted("b.csv --interval 0.9", ["prediction", "lower", "upper"]);
    for (i, expected) in [20.0, 3.0, 0.0].into_iter().enumerate() {
        assert!((means[i] - expected).abs() <= 0.03 * expected, "{means:?}");
        assert!(lower[i] <= expected && expected <= upper[i]);
    }
    case.folder.write("b.csv", "years,zone\n-1,north\n");
    case.folder
        .assert_refuses("predict m b.csv", &["years", "-1"]);
    case.folder.write("c.csv", table + "north,3,0\n");
    case.folder
        .assert_refuses("fit c.csv -o n --exposure years", &["exposure", "0"]);
    case.folder.assert_refuses(
        "fit a.csv -o n --exposure years --quantile 0.5",
        &["quantile", "exposure"],
    );
    case.folder
        .assert_refuses("fit a.csv -o n --exposure zone --target claims", &["zone"]);
}

#[test]
fn a_fit_that_found_nothing_says_so() {
    let noise = String::from_iter(
        (0..200_u64).map(|i| format!("{},{}\n", i * 7 % 200, (i + 9).pow(3) % 1009)),
    );
    assert!(
        Case::of(&format!("x,y\n{noise}"), "--seed 0")
            .said
            .contains("no better than a constant")
    );
    assert!(
        !Case::of(&crate::curve(200, 1), "--seed 0")
            .said
            .contains("constant")
    );
}

#[test]
fn a_minimum_scale_keeps_a_jump() {
    let truth = |x: f64| 3.0 * f64::from(x > 430.0) + x / 500.0;
    let row = |i: u32| {
        format!(
            "{i},{}\n",
            truth(i.into()) + (f64::from(i) / 2.0).sin() + f64::from(i.pow(3) % 1009) / 1009.0
                - 0.5
        )
    };
    let case = Case::of(
        &format!("x,y\n{}", String::from_iter((0..1000).map(row))),
        "--min-scale 200",
    );
    assert!(error(&case, "x", |x, _| truth(x)) < 0.15);
}
