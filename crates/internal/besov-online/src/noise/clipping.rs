//! Clips residuals, at a margin that is learnt from their tails.

/// The margins tried side by side, in units of the local scale: about 0.8 deviations. Theorem 2
/// needs only one within a constant factor of the best.
pub(crate) const MARGINS: [f64; 8] = [2.0, 3.0, 4.5, 7.0, 11.0, 18.0, 32.0, f64::INFINITY];
/// A wider margin is taken unless it leaves this much more variance, since a large residual may be a jump.
const TOLERANCE: f64 = 1.1;
/// A margin is biased if the mean of what it cuts off is this many standard errors from zero,
const SIGNIFICANT: f64 = 3.0;
/// and it clips more than this share of the rows. Rarer rows cannot move the squared error by more than this share.
const RARE: f64 = 0.002;
/// The sums, and the largest residuals, are forgotten over about this many rows.
const WINDOW: f64 = 8192.0;

/// Sums over the rows, for one margin.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Tally {
    /// Of the squares of the clipped residuals.
    pub squares: f64,
    /// The number of rows clipped.
    pub clipped: f64,
    /// Of what was cut off, and of its squares.
    pub excess: f64,
    pub excess_squares: f64,
}

#[derive(Clone, Debug)]
pub(crate) struct Clipping {
    pub tallies: [Tally; MARGINS.len()],
    pub rows: f64,
    /// The two largest residuals.
    pub peaks: [f64; 2],
}

impl Clipping {
    pub fn new() -> Self {
        // The first rows' targets span about four units.
        Self {
            tallies: Default::default(),
            rows: 0.0,
            peaks: [4.0; 2],
        }
    }

    /// Winsorises a residual at twice the second largest before it, a limit that one outlier cannot move.
    pub fn winsorise(&mut self, residual: f64) -> f64 {
        let [largest, second] = self.peaks.map(|peak| peak * (1.0 - 1.0 / WINDOW));
        self.peaks = [
            largest.max(residual.abs()),
            second.max(largest.min(residual.abs())),
        ];
        residual.max(-2.0 * second).min(2.0 * second)
    }

    /// Learns from a residual in units of the local scale, and returns the margin for it.
    pub fn margin(&mut self, residual: f64) -> f64 {
        let keep = 1.0 - 1.0 / WINDOW;
        let widest = MARGINS[MARGINS.len() - 2];
        let residual = residual.clamp(-widest * widest, widest * widest);
        self.rows = keep * self.rows + 1.0;
        for (tally, margin) in self.tallies.iter_mut().zip(MARGINS) {
            let clipped = residual.clamp(-margin, margin);
            let excess = (residual - clipped).clamp(-widest, widest);
            *tally = Tally {
                squares: keep * tally.squares + clipped * clipped,
                clipped: keep * tally.clipped + f64::from(excess != 0.0),
                excess: keep * tally.excess + excess,
                excess_squares: keep * tally.excess_squares + excess * excess,
            };
        }
        if residual.abs() <= MARGINS[0] {
            return MARGINS[0];
        }
        self.best_margin()
    }

    /// The widest margin that is about as good as any.
    pub fn best_margin(&self) -> f64 {
        // The variance of a mean of clipped residuals is that of Huber's estimator.
        let variances = self.tallies.map(|tally| {
            let is_one_sided = tally.excess.powi(2) > SIGNIFICANT.powi(2) * tally.excess_squares;
            let biased = is_one_sided && tally.clipped > RARE * self.rows;
            if biased {
                f64::INFINITY
            } else {
                tally.squares / (self.rows - tally.clipped).max(1.0).powi(2)
            }
        });
        let least = variances.into_iter().fold(f64::INFINITY, f64::min);
        let chosen = variances
            .iter()
            .rposition(|&variance| variance <= TOLERANCE * least);
        chosen.map_or(f64::INFINITY, |chosen| MARGINS[chosen])
    }
}
