//! The little dense algebra that the oracles need, which is too little to ask for a dependency.

use crate::kernel::dot;

fn add_multiple(sum: &mut [f64], factor: f64, vector: &[f64]) {
    sum.iter_mut()
        .zip(vector)
        .for_each(|(sum, value)| *sum += factor * value);
}

/// The weighted sum of some columns.
pub(super) fn combine(columns: &[Vec<f64>], weights: &[f64]) -> Vec<f64> {
    let mut sum = vec![0.0; columns.first().map_or(0, Vec::len)];
    columns
        .iter()
        .zip(weights)
        .for_each(|(column, &weight)| add_multiple(&mut sum, weight, column));
    sum
}

/// An orthonormal basis of the span of some columns.
pub(super) struct Basis {
    pub vectors: Vec<Vec<f64>>,
    /// Each vector as weights on the columns.
    recipes: Vec<Vec<f64>>,
}

impl Basis {
    /// Gram-Schmidt, twice over to undo its rounding. Dependent columns are left out.
    pub fn new(columns: &[Vec<f64>]) -> Self {
        let mut basis = Self {
            vectors: Vec::new(),
            recipes: Vec::new(),
        };
        for (place, column) in columns.iter().enumerate() {
            let peak = column
                .iter()
                .fold(f64::MIN_POSITIVE, |peak, value| value.abs().max(peak));
            let mut vector: Vec<f64> = column.iter().map(|value| value / peak).collect();
            let mut recipe = vec![0.0; columns.len()];
            recipe[place] = 1.0 / peak;
            let full = dot(&vector, &vector).sqrt();
            for earlier in (0..basis.vectors.len()).chain(0..basis.vectors.len()) {
                let overlap = dot(&vector, &basis.vectors[earlier]);
                add_multiple(&mut vector, -overlap, &basis.vectors[earlier]);
                add_multiple(&mut recipe, -overlap, &basis.recipes[earlier]);
            }
            let left = dot(&vector, &vector).sqrt();
            if left > 1e-12 * full {
                vector
                    .iter_mut()
                    .chain(&mut recipe)
                    .for_each(|value| *value /= left);
                basis.vectors.push(vector);
                basis.recipes.push(recipe);
            }
        }
        basis
    }

    /// The coordinates of the nearest point of the span.
    pub fn project(&self, point: &[f64]) -> Vec<f64> {
        self.vectors
            .iter()
            .map(|vector| dot(vector, point))
            .collect()
    }

    /// The weights on the columns that give the point with these coordinates.
    pub fn weights(&self, coordinates: &[f64]) -> Vec<f64> {
        combine(&self.recipes, coordinates)
    }
}

/// The lower Cholesky factor of a symmetric matrix, row by row.
pub(super) struct Cholesky(Vec<Vec<f64>>);

impl Cholesky {
    /// Takes the lower triangle. A pivot that rounding has eaten is raised, which damps the step.
    pub fn new(mut rows: Vec<Vec<f64>>) -> Self {
        for i in 0..rows.len() {
            let (done, rest) = rows.split_at_mut(i);
            let row = &mut rest[0];
            for (j, above) in done.iter().enumerate() {
                row[j] = (row[j] - dot(&row[..j], &above[..j])) / above[j];
            }
            row[i] = (row[i] - dot(&row[..i], &row[..i]))
                .max(1e-14 * row[i])
                .sqrt();
        }
        Self(rows)
    }

    pub fn solve(&self, mut values: Vec<f64>) -> Vec<f64> {
        for (i, row) in self.0.iter().enumerate() {
            values[i] = (values[i] - dot(&row[..i], &values[..i])) / row[i];
        }
        for (i, row) in self.0.iter().enumerate().rev() {
            values[i] /= row[i];
            let solved = values[i];
            add_multiple(&mut values[..i], -solved, &row[..i]);
        }
        values
    }
}
