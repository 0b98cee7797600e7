//! Rows as people collect them, on small inputs whose right values are known.

use crate::Folder;

/// A file of `tests/cases`, fitted with some flags.
pub struct Case {
    pub folder: Folder,
    /// The summary and the notes of the fit.
    pub said: String,
}

impl Case {
    pub fn fit(name: &str, flags: &str) -> Self {
        Self::of(&read(name), flags)
    }

    pub fn of(table: &str, flags: &str) -> Self {
        let folder = Folder::with(&[("a.csv", table)]);
        let (success, summary, notes) = folder.output(format!("fit a.csv -o m {flags}").trim());
        assert!(success, "{notes}");
        Self {
            folder,
            said: summary + &notes,
        }
    }

    /// Some columns of the predictions for the fitted rows.
    pub fn columns<const N: usize>(&self, names: [&str; N]) -> [Vec<f64>; N] {
        self.predicted("a.csv --interval 0.9", names)
    }

    /// Some columns of what `predict` gives with these arguments.
    pub fn predicted<const N: usize>(&self, args: &str, names: [&str; N]) -> [Vec<f64>; N] {
        let table = self.folder.run(&format!("predict m {args}"));
        let rows: Vec<Vec<&str>> = table
            .lines()
            .map(|line| line.split(',').collect())
            .collect();
        names.map(|name| {
            let at = rows[0].iter().position(|&each| each == name).unwrap();
            rows[1..]
                .iter()
                .map(|row| row[at].parse().unwrap())
                .collect()
        })
    }

    /// The root mean squared distance of the predictions from a column.
    pub fn error(&self, truth: &str) -> f64 {
        let [truth, predictions] = self.columns([truth, "prediction"]);
        let squares = truth.iter().zip(predictions).map(|(a, b)| (a - b).powi(2));
        (squares.sum::<f64>() / truth.len() as f64).sqrt()
    }
}

pub fn read(name: &str) -> String {
    std::fs::read_to_string(format!(
        "{}/tests/cases/{name}.csv",
        env!("CARGO_MANIFEST_DIR")
    ))
    .unwrap()
}

#[test]
fn copied_rows_count_once() {
    let case = Case::fit("duplicate-rows", "--ignore truth");
    let model = case.folder.json("inspect m");
    assert!(case.error("truth") < 0.06 && case.said.contains("repeat another row"));
    assert_eq!(model["rows"], 2 * model["repeated_rows"].as_u64().unwrap());
    assert!((0.27..0.33).contains(&model["noise"].as_f64().unwrap()));
    assert!(
        case.columns(["lower", "upper"])
            .concat()
            .iter()
            .all(|limit| limit.abs() < 1.7)
    );
}

#[test]
fn readings_of_one_subject_are_not_memorised() {
    assert!(Case::fit("repeated-subjects", "--ignore truth").error("truth") < 0.14);
}

#[test]
fn noise_that_neighbours_share_is_followed_with_a_note_until_a_flag_says_so() {
    let plain = Case::fit("correlated-noise", "--ignore truth");
    assert!(
        plain
            .said
            .contains("--correlated-noise, --min-scale or --group")
    );
    for (name, flag, mgcv) in [
        ("correlated-noise", "--correlated-noise", 0.17),
        ("quantised-signal", "--min-scale 1000", 0.05),
    ] {
        let told = Case::fit(name, &format!("--ignore truth {flag}"));
        assert!(told.error("truth") < mgcv && !told.said.contains("follows the rows"));
    }
}

#[test]
fn a_spectrum_is_within_a_factor_of_two_everywhere() {
    let case = Case::fit("periodogram", "--ignore truth");
    let [truth, predictions] = case.columns(["truth", "prediction"]);
    assert!(
        truth
            .iter()
            .zip(predictions)
            .all(|(truth, found)| (0.5..2.0).contains(&(found / truth)))
    );
    assert!(!case.said.contains("follows the rows"));
}

#[test]
fn dilutions_fit_as_their_logarithms_do() {
    let doses = Case::fit("dose-response", "");
    doses.folder.write("a.csv", "dose\n0.1\n1\n40\n70\n80\n");
    let [doses, predictions] = doses.columns(["dose", "prediction"]);
    for (dose, found) in doses.iter().zip(predictions) {
        // The noise of a reading is about 3.
        assert!(
            (found - 100.0 / (1.0 + dose / 0.3)).abs() < 3.0,
            "{dose}: {found}"
        );
    }
}

#[test]
fn a_flag_explains_its_few_rows() {
    let [flags, predictions] = Case::fit("holiday-flag", "").columns(["holiday", "prediction"]);
    let holidays = flags.iter().zip(predictions).filter(|row| *row.0 == 1.0);
    assert_eq!(
        holidays.filter(|row| (row.1 - 500.0).abs() < 15.0).count(),
        4
    );
}

#[test]
fn few_rows_of_many_correlated_columns_fit_about_as_ridge_does() {
    let case = Case::fit("collinear", "");
    case.folder.write("a.csv", read("collinear.test"));
    // scikit-learn's RidgeCV, on standardised columns, has an error of 0.0424.
    assert!(case.error("y") < 1.25 * 0.0424);
}
