//! Slicing, extending and cropping arrays in row-major order.

use crate::error::{Error, try_zeros};
use crate::transform::{Boundary, Sample, rough_volume};

/// Where the elements lie, in row-major order, whose index is 0 on every axis but `axes`.
pub(super) fn offsets(shape: &[usize], axes: &[usize]) -> Vec<usize> {
    axes.iter().fold(vec![0], |starts, &axis| {
        let stride: usize = shape[axis + 1..].iter().product();
        let along = |start: usize| (0..shape[axis]).map(move |index| start + index * stride);
        starts.into_iter().flat_map(along).collect()
    })
}

/// Extends or crops an array of shape `from` to the shape `to`, equally on both sides.
pub(super) fn recenter<T: Sample>(
    values: &[T],
    from: &[usize],
    to: &[usize],
    boundary: Boundary,
) -> Result<Vec<T>, Error> {
    let mut out = try_zeros(rough_volume(to))?;
    add_recentered(values, from, 1.0, &mut out, to, boundary);
    Ok(out)
}

fn add_recentered<T: Sample>(
    values: &[T],
    from: &[usize],
    scale: f64,
    out: &mut [T],
    to: &[usize],
    boundary: Boundary,
) {
    let (slab, start) = (
        values.len() / from[0],
        (from[0] as isize - to[0] as isize) / 2,
    );
    for (index, out) in (start..).zip(out.chunks_mut(out.len() / to[0])) {
        let terms = boundary.terms(index, from[0]).into_iter();
        for (index, weight) in terms.filter(|&(_, weight)| weight != 0.0) {
            if from.len() == 1 {
                out[0] = out[0] + T::narrow(scale * weight) * values[index];
            } else {
                let values = &values[index * slab..][..slab];
                add_recentered(values, &from[1..], scale * weight, out, &to[1..], boundary);
            }
        }
    }
}
