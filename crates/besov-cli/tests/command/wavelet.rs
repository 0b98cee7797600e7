use crate::{Folder, rows};

/// A square wave on the line, without noise.
fn steps() -> String {
    let row = |x: u32| format!("{x},{}\n", x / 317 % 2 * 3);
    (0..2000)
        .map(row)
        .fold("x,y\n".to_owned(), |table, row| table + &row)
}

#[test]
fn it_fits_plots_certifies_and_shows_the_smoothness() {
    let folder = Folder::with(&[("a.csv", &steps()), ("new.csv", "x\n100\n400\n")]);
    let report = folder.run("fit a.csv --preset wavelet -o m --plot m.svg --target-range 0..3");
    assert!(report.contains("risk") && folder.text("m.svg").contains("<svg"));
    let predicted = folder.run("predict m new.csv");
    let values = predicted
        .lines()
        .skip(1)
        .map(|line| line.rsplit(',').next().unwrap().parse::<f64>().unwrap());
    assert!(
        values.map(|value| (100.0 * value).round()).eq([0.0, 300.0]),
        "{predicted}"
    );

    let shown = folder.run("inspect m");
    assert!(
        shown.contains("level  3") && shown.contains("smoothness about 0."),
        "{shown}"
    );
    let smoothness = folder.json("inspect m")["spectrum"]["smoothness"].as_f64();
    assert!((smoothness.unwrap() - 0.5).abs() < 0.2);
}

#[test]
fn more_inputs_and_categories_are_sent_to_the_default_preset() {
    let shops = "shop,x,y\nnorth,1,2\nsouth,2,3\nnorth,3,1\nsouth,4,5\n";
    let folder = Folder::with(&[
        ("wide.csv", &format!("a,b,c,d,y\n{}", rows(4, 20, 1))),
        ("shops.csv", shops),
    ]);
    for table in ["wide.csv", "shops.csv"] {
        folder.assert_refuses(
            &format!("fit {table} --preset wavelet -o m"),
            &["wavelet", "use the default preset"],
        );
    }
}
