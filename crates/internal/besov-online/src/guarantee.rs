//! The bound on the regret.

use std::f64::consts::LN_2;

use crate::error::{Error, require};
use crate::guard::{Guard, Seen, basis};

/// A bound on the learner's regret so far against every piecewise polynomial on a dyadic partition.
///
/// The regret is the sum, over all rows but the first, of `weight * (prediction - y)^2` less
/// `weight * (f(x) - y)^2`. The bound holds on every sequence of rows, random or not.
///
/// A dyadic partition comes from halving the [box](Self::input_box), and then any of the halves, along the inputs in
/// turn. A missing input counts as the centre of its range, and a level as its code. A row on a boundary is in the
/// upper cell, and rows that differ by less than the rounding of the box's width are one point. When a row falls
/// outside the box, the box doubles, and `f` may then change to a partition of the new box. With no missing value, a
/// fixed `f` on the last box will do if it has one cell, or if there is one input and no row lies on a jump of `f`, to
/// within that rounding.
///
/// ```
/// use besov_online::{Learner, Settings};
///
/// let mut learner = Learner::new(Settings::new(1).input_box([(0.0, 1.0)]))?;
/// let step = |x: f64| if x < 0.25 { 1.0 } else { 0.0 };
/// let mut loss = 0.0;
/// for row in 0..5000 {
///     let x = (f64::from(row) * 0.618_034).fract();
///     if let Some(prediction) = learner.learn(&[x], step(x))? {
///         loss += (prediction - step(x)).powi(2);
///     }
/// }
/// // The step has three cells, and no loss of its own.
/// let bound = learner.guarantee()?.regret_bound(3, (0.0, 1.0))?;
/// assert!(loss <= bound && bound < 200.0);
/// # Ok::<(), besov_online::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Guarantee {
    seen: Seen,
    input_box: Vec<Option<(f64, f64)>>,
    boxes: u64,
    brief_rows: u64,
    leaf_losses: Vec<f64>,
    /// The bound on the blend's regret against the guard.
    blending: f64,
}

impl Guarantee {
    pub(crate) fn new(guard: &Guard, seen: Seen, blending: f64) -> Self {
        let (boxes, brief_rows) = guard.charged();
        Self {
            seen,
            input_box: guard.ranges.clone(),
            boxes,
            brief_rows,
            leaf_losses: guard.leaf_losses.clone(),
            blending,
        }
    }

    /// The bound against every `f` with at most `cells` cells, each with a polynomial of at most
    /// [`degree`](Self::degree) that stays within `values` over its cell. It is infinite if it overflows.
    ///
    /// # Errors
    /// There is no cell, or `values` is not a finite range with its low end first.
    pub fn regret_bound(&self, cells: u64, values: (f64, f64)) -> Result<f64, Error> {
        let (low, high) = values;
        require(cells > 0, "the number of cells", "at least 1", 0.0)?;
        require(low.is_finite(), "the lowest value", "finite", low)?;
        require(
            high.is_finite() && high >= low,
            "the highest value",
            "finite, and no less than the lowest",
            high,
        )?;
        let seen = &self.seen;
        let (range, height) = (
            seen.high - seen.low,
            high.max(seen.high) - low.min(seen.low),
        );
        let worst = seen.worst_loss();
        let (terms, corner) = basis::size(self.input_box.len());
        let log_determinant =
            terms * (corner / terms * seen.total_weight / seen.first_weight).ln_1p();
        // A cell that the partition halves is less deep than the number of such cells.
        let halved = usize::try_from(cells - 1).unwrap_or(usize::MAX);
        let leaf_loss = self
            .leaf_losses
            .iter()
            .take(halved)
            .copied()
            .fold(0.0, f64::max);

        let cells = cells as f64;
        let regression = cells * (seen.first_weight * height * height + worst * log_determinant);
        let weighting = (2.0 * cells - 1.0) * 2.0 * LN_2 * worst;
        let each_box = regression + weighting + (cells - 1.0) * leaf_loss + worst;
        let clipping = 2.0 * seen.heaviest * range * height + worst;
        let bound = self.boxes as f64 * each_box
            + self.brief_rows as f64 * worst
            + clipping
            + self.blending;
        Ok(if bound.is_nan() { f64::INFINITY } else { bound })
    }

    /// The total degree of the polynomials: 3, 2 and 1 for one, two and three inputs, and 0 above.
    pub fn degree(&self) -> u32 {
        basis::degree(self.input_box.len())
    }

    /// The present box. An input that has always been missing has no range.
    pub fn input_box(&self) -> &[Option<(f64, f64)>] {
        &self.input_box
    }

    /// The lowest and highest target so far.
    pub fn target_range(&self) -> (f64, f64) {
        (self.seen.low, self.seen.high)
    }
}
