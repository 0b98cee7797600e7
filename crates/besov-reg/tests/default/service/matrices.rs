//! Matrices give what their rows give as a slice.

use besov_reg::{Error, InputMatrix, Regressor, Settings};
use nalgebra::{DMatrix, DVector};

use crate::Table;

#[test]
fn a_matrix_is_read_by_rows() {
    let table = Table::wave(2, 40, 1);
    let x = DMatrix::from_row_slice(40, 2, &table.x);
    let expected = table.fit().predict_many(&table.x).unwrap();
    let y = DVector::from(table.y.clone());
    let fitted = Regressor::fit_matrix(Settings::new(), &x, &y).unwrap();
    assert_eq!(fitted.predict_matrix(&x).unwrap(), expected);

    let mut streamed = Regressor::new(2, Settings::new()).unwrap();
    for start in [0, 20] {
        let y = &table.y[start..][..20];
        streamed.learn_matrix(&x.rows(start, 20), y).unwrap();
    }
    assert_eq!(streamed.predict_matrix(&x).unwrap(), expected);
}

#[test]
fn a_transposed_matrix_or_a_short_target_is_refused() {
    let mut model = Regressor::new(2, Settings::new()).unwrap();
    let message = |error: Error| error.to_string();
    let (tall, wide) = (DMatrix::<f32>::zeros(3, 2), DMatrix::<f32>::zeros(2, 3));
    let short = model.learn_matrix(&tall, &[1.0, 2.0]).map_err(message);
    assert_eq!(short, Err("expected 3 targets, found 2".into()));
    model.learn_matrix(&tall, &[1.0, 2.0, 3.0]).unwrap();
    let turned = model.predict_matrix(&wide).map_err(message);
    assert_eq!(turned, Err("expected 2 columns, found 3".into()));
    assert_eq!(tall.rows_and_columns(), (3, 2));
}

#[cfg(feature = "ndarray")]
#[test]
fn an_array_is_read_by_rows_whatever_its_layout() {
    let x = ndarray::array![[1.0, 2.0, 3.0], [4.0, 5.0, 6.0]];
    assert_eq!(x.to_row_major(), [1.0, 2.0, 3.0, 4.0, 5.0, 6.0]);
    assert_eq!(x.t().to_row_major(), [1.0, 4.0, 2.0, 5.0, 3.0, 6.0]);
    let y = ndarray::array![7.0, 7.0, 7.0];
    let model = Regressor::fit_matrix(Settings::new(), &x.t(), &y).unwrap();
    assert_eq!(model.predict_matrix(&x.t()).unwrap(), [7.0; 3]);
}
