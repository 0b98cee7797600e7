//! The round trip in the other Rust crates, each through the calls that reuse buffers.
//!
//! The inverse of osclet adds to what its buffers hold, so they are cleared first.

use std::iter::successors;

use ndwt::boundarys::PeriodicBoundary;
use ndwt::{Wavelet, dwt, lwt};
use osclet::{BorderMode, DaubechiesFamily, FilterBank2D, Osclet};

use super::RoundTrip;

pub fn round_trips(shape: &[usize], levels: usize) -> Vec<(&'static str, RoundTrip<'_>)> {
    // The two transforms of ndwt have the same methods, and no trait in common.
    macro_rules! ndwt {
        ($plan:expr) => {{
            let (plan, axes) = ($plan, Vec::from_iter(0..shape.len()));
            let mut coefficients = vec![0.0; shape.iter().product()];
            Box::new(move |signal: &[f64], restored: &mut [f64]| {
                plan.forward_multilevel_nd(signal, &mut coefficients, shape, &axes, levels);
                plan.inverse_multilevel_nd(&coefficients, restored, shape, &axes, levels);
                Ok(())
            })
        }};
    }
    let db4 = Wavelet::Daubechies4;
    let mut trips: Vec<(_, RoundTrip)> = vec![
        ("ndwt", ndwt!(dwt::driver::WaveletTransformPer::new(db4))),
        (
            "ndwt, lifting",
            ndwt!(lwt::driver::WaveletTransform::new(db4, PeriodicBoundary)),
        ),
    ];
    match *shape {
        [length] => trips.push(("osclet", osclet_line(length, levels))),
        [height, width] if levels == 1 => trips.push(("osclet", osclet_image(height, width))),
        _ => {}
    }
    trips
}

fn osclet_line(length: usize, levels: usize) -> RoundTrip<'static> {
    let plan = Osclet::make_daubechies_f64(DaubechiesFamily::Db4, BorderMode::Wrap);
    let halve = |&length: &usize| Some(plan.dwt_size(length).approx_length);
    let lengths: Vec<usize> = successors(Some(length), halve)
        .skip(1)
        .take(levels)
        .collect();
    // The inverse rounds an odd length up.
    let mut approximations: Vec<_> = lengths
        .iter()
        .map(|&band| vec![0.0; band.next_multiple_of(2)])
        .collect();
    let mut details: Vec<_> = lengths.iter().map(|&band| vec![0.0; band]).collect();
    let mut scratch = vec![0.0; plan.required_scratch_size(length)];
    Box::new(move |signal, restored| {
        let mut input = signal;
        for (approximation, details) in approximations.iter_mut().zip(&mut details) {
            let approximation = &mut approximation[..details.len()];
            plan.execute_forward_with_scratch(input, approximation, details, &mut scratch)?;
            input = approximation;
        }
        for (level, details) in details.iter().enumerate().rev() {
            let (finer, this) = approximations.split_at_mut(level);
            let output = finer.last_mut().map_or(&mut *restored, Vec::as_mut_slice);
            output.fill(0.0);
            plan.execute_inverse(&this[0][..details.len()], details, output)?;
        }
        Ok(())
    })
}

fn osclet_image(height: usize, width: usize) -> RoundTrip<'static> {
    let line = Osclet::make_daubechies_f64(DaubechiesFamily::Db4, BorderMode::Wrap);
    let size = line.dwt_size(height).approx_length * line.dwt_size(width).approx_length;
    let plan = Osclet::make_2d_dwt_f64(line);
    let mut bands = [(); 4].map(|()| vec![0.0; size]);
    let mut scratch = vec![0.0; plan.required_scratch_size(width, height)];
    Box::new(move |signal, restored| {
        let [ll_band, lh_band, hl_band, hh_band] = &mut bands;
        plan.execute_forward(
            signal,
            width,
            height,
            ll_band,
            lh_band,
            hl_band,
            hh_band,
            &mut scratch,
        )?;
        let bank = FilterBank2D {
            ll_band,
            lh_band,
            hl_band,
            hh_band,
        };
        scratch.fill(0.0);
        restored.fill(0.0);
        Ok(plan.execute_inverse(restored, &bank, width, height, &mut scratch)?)
    })
}
