//! The families of priors, and the best of each for some points.

use crate::knots::{join, ramp};
use crate::lattice::Lattice;
use crate::markov::{self, Markov};
use crate::points::{Points, evidence};
use crate::seasons::{self, Seasonal};
use crate::spectral::{Limits, Spectral};
use besov_curve::{Shape, Warp};

/// For each order, the penalty in log evidence for maximising over its parameters in place of integrating them out.
/// Order 1 has more, since choosing it also starts a search for jumps.
const MARKOV_PENALTIES: [f64; 3] = [2.0, 1.0, 1.0];
/// This many cosines are affordable however few the points.
const FEW_COSINES: usize = 200;
/// The cosines along a single input. Past the most, a Markov prior does as well in linear time.
const LINE: Limits = Limits {
    first: 24,
    smooth: 64,
    rough: 24,
};
/// The initial and the largest number of cosines: for two inputs, for three, and for one term of an additive model. A
/// solve costs their cube, and a table tries many terms.
const SURFACE: (usize, usize) = (80, 600);
const VOLUME: (usize, usize) = (180, 600);
const TERM: (usize, usize) = (80, 250);
/// A lattice is tried if the strongest cosine left out has this much signal over its noise,
/// and the spectrum falls with a lower power than that of a nearly analytic function.
const UNRESOLVED: f64 = 0.15;
const ANALYTIC: f64 = 6.0;
/// The penalty in log evidence for a lattice's fitted parameters.
const LATTICE_PENALTY: f64 = 2.0;
/// A surface whose spectrum falls with a lower power than this may hold a jump or a kink.
const KINKED: f64 = 4.0;
/// An input with less variance than this is constant but for rounding.
const CONSTANT: f64 = 1e-24;

/// A Gaussian prior with all its parameters set.
#[derive(Clone, Debug)]
pub struct Prior(Family);

#[derive(Clone, Debug)]
enum Family {
    /// The variance of the slope over that of the noise.
    Straight(f64),
    Markov(Markov),
    Seasonal(Seasonal),
    Spectral(Spectral),
    Lattice(Lattice),
}

/// Priors, each with its log evidence.
type Found = Vec<(f64, Prior)>;

impl Prior {
    /// The best of each family, with its log evidence, for a single input. `noise` is a first estimate of its variance.
    pub fn along(points: &Points, noise: f64, with_seasons: bool) -> Found {
        let mut found = vec![straight(points)];
        if points.len() <= 2 {
            return found;
        }
        let trends_and_seasons = || {
            let trends = besov_parallel::map(markov::ORDERS.len(), |i| {
                Markov::search(points, markov::ORDERS[i])
            });
            let trends: [_; markov::ORDERS.len()] = std::array::from_fn(|i| trends[i]);
            let (evidence, trend) = markov::best(trends);
            let has_room = with_seasons && points.len() >= seasons::FEWEST_POINTS;
            (
                trends,
                has_room
                    .then(|| Seasonal::search(points, trend, evidence))
                    .flatten(),
            )
        };
        let ((trends, seasonal), spectral) =
            besov_parallel::join(trends_and_seasons, || Spectral::search(points, LINE, noise));

        found.extend(
            trends
                .iter()
                .zip(MARKOV_PENALTIES)
                .map(|(&(evidence, trend), cost)| (evidence - cost, Self(Family::Markov(trend)))),
        );
        found.extend(spectral.map(|(evidence, prior)| (evidence, Self(Family::Spectral(prior)))));
        found.extend(seasonal.map(|(evidence, prior)| {
            (
                evidence - MARKOV_PENALTIES[1],
                Self(Family::Seasonal(prior)),
            )
        }));
        found
    }

    /// For two or three inputs. Without `in_full`, detail is given up for speed.
    pub fn across(points: &Points, noise: f64, in_full: bool) -> Found {
        let has_lattice = in_full && points.dimension == 2;
        let (first, most) = match (in_full, points.dimension) {
            (false, _) => TERM,
            (true, 2) => SURFACE,
            (true, _) => VOLUME,
        };
        let smooth = most.min(FEW_COSINES + 2 * points.len());
        let limits = Limits {
            first,
            smooth,
            rough: if points.dimension == 2 {
                FEW_COSINES
            } else {
                smooth
            },
        };
        let Some((evidence, spectral)) =
            Spectral::search(points, limits, noise).filter(|_| points.len() > 2)
        else {
            return Vec::new();
        };
        let mut found = Vec::new();
        if has_lattice && spectral.omitted > UNRESOLVED && spectral.power() < ANALYTIC {
            // The nearer of the two powers that the lattice's stencil allows.
            let power = if spectral.power() < 2.5 { 2 } else { 3 };
            let lengths =
                [0, 1].map(|axis| (spectral.length(axis) / f64::from(power).sqrt()).min(1.0));
            let lattice = Lattice::search(points, lengths, power, |frequency| {
                spectral.log_density([frequency, 0.0, 0.0])
            });
            found.extend(lattice.map(|(evidence, prior)| {
                (evidence - LATTICE_PENALTY, Self(Family::Lattice(prior)))
            }));
        }
        found.push((evidence, Self(Family::Spectral(spectral))));
        found
    }

    /// Whether its functions have few derivatives, as best explains a jump.
    pub fn is_rough(&self) -> bool {
        match &self.0 {
            Family::Straight(_) | Family::Seasonal(_) => false,
            Family::Markov(prior) => prior.order() == 1,
            Family::Spectral(prior) => prior.basis.margins.len() > 1 && prior.power() < KINKED,
            Family::Lattice(_) => true,
        }
    }

    /// The cells along each of several axes into which rows can be pooled at no loss.
    pub fn cells(&self) -> usize {
        /// Cells for each half period of the fastest cosine, and the fewest in all.
        const CELLS: (usize, usize) = (5, 40);
        match &self.0 {
            Family::Spectral(prior) => (CELLS.0 * prior.basis.longest()).max(CELLS.1),
            _ => usize::MAX,
        }
    }

    /// The shapes whose sum is the posterior mean, for points that have been through these warps.
    pub fn fit(&self, points: &Points, warps: &[Warp]) -> Vec<Shape> {
        let line = |knots| Shape::Line(join(knots, warps[0]));
        match &self.0 {
            Family::Straight(variance) => {
                let (centre, spread, cross) = moments(points);
                let slope = cross * variance / (1.0 + spread * variance);
                vec![Shape::Line(ramp(warps[0], centre, slope))]
            }
            Family::Markov(prior) => vec![line(prior.fit(points))],
            Family::Seasonal(prior) => prior.fit(points).map(line).into(),
            Family::Spectral(prior) if points.dimension == 1 => {
                vec![line(prior.basis.knots(&prior.fit(points)))]
            }
            Family::Spectral(prior) => {
                vec![Shape::Spline(prior.basis.spline(&prior.fit(points), warps))]
            }
            Family::Lattice(prior) => Vec::from_iter(prior.fit(points, warps).map(Shape::Spline)),
        }
    }
}

/// The mean of a single input, and its sums of products with itself and with the target.
fn moments(points: &Points) -> (f64, f64, f64) {
    let sum = |term: &dyn Fn(usize) -> f64| {
        (0..points.len())
            .map(|i| points.weights[i] * term(i))
            .sum::<f64>()
    };
    let centre = sum(&|i| points.x[i]) / points.total_weight();
    (
        centre,
        sum(&|i| (points.x[i] - centre).powi(2)),
        sum(&|i| (points.x[i] - centre) * points.y[i]),
    )
}

/// The straight line of most evidence.
fn straight(points: &Points) -> (f64, Prior) {
    let (_, spread, cross) = moments(points);
    if spread < CONSTANT * points.total_weight() {
        return (f64::MIN, Prior(Family::Straight(0.0)));
    }
    let (squares, explained) = (points.squares(), cross * cross / spread);
    let noise = (squares - explained).max(0.0) / points.rows.saturating_sub(2).max(1) as f64;
    let signal = (explained / (noise + 1e-300) - 1.0).clamp(1.0, crate::MOST_SIGNAL);
    let left = (squares - explained).max(0.0) + explained / (1.0 + signal);
    (
        evidence(points.rows, left, signal.ln_1p()),
        Prior(Family::Straight(signal / spread)),
    )
}
