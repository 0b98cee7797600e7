//! Functions that repeat along a coordinate.
//!
//! One period fills the middle of the coordinate. The experts also learn copies of the rows, a period away, in the
//! margins on both sides. Near its ends the period then has two fits, which agree closely, and one fades into the other.

use std::f64::consts::PI;
use std::sync::Arc;

use besov_learners::{Curve, Expert, Folds, Sample, Validation};

/// The share of a period that a margin holds, with one coordinate and with more.
const COPIED_ALONE: f64 = 0.5;
const COPIED: f64 = 0.125;
/// The fade runs over this share of a margin on each side of the period's end. Further out a fit has few rows beyond it.
const FADE: f64 = 0.25;
/// Multiples of this fill the unit interval evenly.
const GOLDEN: f64 = 0.618_033_988_749_895;

/// How one period lies along a coordinate of the unit cube.
///
/// ```
/// use besov_shape::{Circle, join};
///
/// let circle = Circle::among(1, 1);
/// let at = |phase: f64| join(&[(0, circle)], &[circle.place(phase)], |x| x[0]);
/// assert!((at(1e-9) - at(1.0 - 1e-9)).abs() < 1e-6);
/// assert_eq!((at(0.3), at(-2.75)), (circle.place(0.3), at(0.25)));
/// ```
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Circle {
    margin: f64,
}

impl Circle {
    /// The circle with this much of the coordinate on each side of its period, unless that is not above 0 and at most 1/4.
    pub fn new(margin: f64) -> Option<Self> {
        (margin > 0.0 && margin <= 0.25).then_some(Self { margin })
    }

    /// The circle for one of so many cyclic coordinates, among `dimension` in all. Copies give the rows near the ends
    /// more weight in the effects of other coordinates, so there are fewer beside those.
    pub fn among(cyclic: usize, dimension: usize) -> Self {
        let copied = match dimension {
            ..=1 => COPIED_ALONE,
            _ => COPIED.min(COPIED_ALONE / cyclic as f64),
        };
        Self {
            margin: copied / (1.0 + 2.0 * copied),
        }
    }

    /// The argument of [`new`](Self::new).
    pub fn margin(self) -> f64 {
        self.margin
    }

    /// The length of a period along the coordinate.
    pub fn period(self) -> f64 {
        1.0 - 2.0 * self.margin
    }

    /// The coordinate of a phase, which is counted in periods.
    pub fn place(self, phase: f64) -> f64 {
        self.margin + self.period() * phase.rem_euclid(1.0)
    }

    /// Whether a place is so near the end of the period that it has two fits.
    pub fn is_faded(self, place: f64) -> bool {
        self.fade(place).is_some()
    }

    /// For such a place: its image near the period's start, and the weight of its image near the end.
    fn fade(self, place: f64) -> Option<(f64, f64)> {
        let low = if place < 0.5 {
            place
        } else {
            place - self.period()
        };
        let t = 0.5 + (self.margin - low) / (2.0 * FADE * self.margin);
        (t > 0.0 && t < 1.0).then_some((low, t * t * (3.0 - 2.0 * t)))
    }
}

/// A function's value at a point, faded across the ends of each cyclic coordinate so that value and slope join.
pub fn join(circles: &[(usize, Circle)], point: &[f64], function: impl Fn(&[f64]) -> f64) -> f64 {
    let fade = |&(at, circle): &(usize, Circle)| {
        circle
            .fade(point[at])
            .map(|(low, share)| (share, at, low, circle.period()))
    };
    let mut fades: Vec<_> = circles.iter().filter_map(fade).collect();
    if fades.is_empty() {
        return function(point);
    }
    // The coordinates change image one by one, in the order of their weights, so that each adds one value and does not double them.
    fades.sort_by(|a, b| b.0.total_cmp(&a.0));
    let (mut image, mut sum, mut left) = (point.to_vec(), 0.0, 1.0);
    fades.iter().for_each(|&(_, at, low, _)| image[at] = low);
    for (share, at, low, period) in fades {
        sum += (left - share) * function(&image);
        (image[at], left) = (low + period, share);
    }
    sum + left * function(&image)
}

/// An expert that learns as `expert` does, from the rows and their copies in the margins of some coordinates.
pub fn around(circles: &[(usize, Circle)], expert: Arc<dyn Expert>) -> impl Expert + use<> {
    Around {
        circles: circles.to_vec(),
        expert,
    }
}

#[derive(Debug)]
struct Around {
    circles: Vec<(usize, Circle)>,
    expert: Arc<dyn Expert>,
}

impl Around {
    /// The rows with their copies, and the row that each is or copies.
    ///
    /// On a table, copies would pass for evidence of terms in the other coordinates. So some rows move instead.
    fn padded(&self, sample: &Sample) -> (Sample, Vec<usize>) {
        let (dimension, mut points) = (sample.dimension(), sample.points().to_vec());
        let mut owners: Vec<usize> = (0..sample.len()).collect();
        for &(at, circle) in self.circles.iter().filter(|circle| circle.0 < dimension) {
            for index in 0..owners.len() {
                let place = points[index * dimension + at];
                let image = place + circle.period().copysign(0.5 - place);
                // From a half at the period's end to nothing at the cube's.
                let chance = image.min(1.0 - image) / circle.margin / 2.0;
                if sample.is_table() && chance > (index as f64 * GOLDEN + at as f64 / PI).fract() {
                    points[index * dimension + at] = image;
                } else if !sample.is_table() && chance >= 0.0 {
                    points.extend_from_within(index * dimension..(index + 1) * dimension);
                    points[owners.len() * dimension + at] = image;
                    owners.push(owners[index]);
                }
            }
        }
        sample.moved(&owners, &points)
    }

    fn with(&self, expert: Box<dyn Expert>) -> Self {
        Self {
            circles: self.circles.clone(),
            expert: expert.into(),
        }
    }
}

impl Expert for Around {
    fn names(&self) -> Vec<String> {
        self.expert.names()
    }

    fn learn(&self, sample: &Sample) -> Vec<Curve> {
        self.expert.learn(&self.padded(sample).0)
    }

    fn learn_blend(&self, sample: &Sample, weights: &[f64]) -> Curve {
        self.expert.learn_blend(&self.padded(sample).0, weights)
    }

    fn accepts(&self, sample: &Sample) -> bool {
        self.expert.accepts(sample)
    }

    fn optimism(&self, sample: &Sample) -> f64 {
        self.expert.optimism(sample)
    }

    /// Without copies, which would pass for evidence that the noise repeats.
    fn tuned(&self, sample: &Sample) -> Option<Box<dyn Expert>> {
        let moved = sample.is_table().then(|| self.padded(sample).0);
        Some(Box::new(
            self.with(self.expert.tuned(moved.as_ref().unwrap_or(sample))?),
        ))
    }

    /// A copy is held out with its row.
    fn validate(&self, sample: &Sample, folds: &Folds) -> Option<Validation> {
        let (padded, owners) = self.padded(sample);
        let inherited = folds.inherited(&owners);
        let mut validation = self.expert.validate(&padded, &inherited)?;
        for forecast in &mut validation.forecasts {
            let mut by_row = vec![f64::NAN; sample.len()];
            for (index, &value) in inherited.held_out().zip(&*forecast) {
                if by_row[owners[index]].is_nan()
                    || padded.point(index) == sample.point(owners[index])
                {
                    by_row[owners[index]] = value;
                }
            }
            *forecast = folds.held_out().map(|row| by_row[row]).collect();
        }
        validation.expert = Box::new(self.with(validation.expert));
        Some(validation)
    }
}
