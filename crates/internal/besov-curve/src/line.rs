//! A piecewise polynomial in one coordinate.

/// The most coefficients of a piece.
const MAX_ORDER: usize = 12;

/// A piecewise polynomial in one coordinate.
#[derive(Clone, Debug)]
pub struct Line {
    knots: Vec<f64>,
    order: usize,
    coefficients: Vec<f64>,
    /// The piece at the left edge of each of some equal buckets, which shortens the search.
    buckets: Vec<u32>,
}

impl Line {
    /// `knots` increase from 0 to 1. Each piece between two of them has `order` coefficients, at
    /// most 12, of `1, u, u^2, ...`, where `u` crosses the piece from -1 to 1.
    pub fn new(knots: Vec<f64>, order: usize, coefficients: Vec<f64>) -> Self {
        let count = (2 * knots.len()).next_power_of_two();
        let mut piece = 0;
        let first_at = |bucket: usize| {
            while piece + 2 < knots.len() && knots[piece + 1] <= bucket as f64 / count as f64 {
                piece += 1;
            }
            piece as u32
        };
        Self {
            buckets: (0..count + 2).map(first_at).collect(),
            knots,
            order,
            coefficients,
        }
    }

    /// The arguments of [`new`](Self::new).
    pub fn parts(&self) -> (&[f64], usize, &[f64]) {
        (&self.knots, self.order, &self.coefficients)
    }

    /// The value at `x`, which is from 0 to 1.
    ///
    /// # Panics
    /// It may, outside that range or if the line would not make a [`Curve`](crate::Curve).
    #[inline]
    pub fn value(&self, x: f64) -> f64 {
        let (piece, u) = self.locate(x);
        self.piece(piece)
            .iter()
            .rev()
            .fold(0.0, |sum, c| sum * u + c)
    }

    pub(crate) fn slope(&self, x: f64) -> f64 {
        let (piece, u) = self.locate(x);
        let powers = self.piece(piece).iter().enumerate().skip(1).rev();
        powers.fold(0.0, |sum, (power, c)| sum * u + power as f64 * c) * 2.0
            / (self.knots[piece + 1] - self.knots[piece])
    }

    /// The piece in which `x` lies, and its place there from -1 to 1.
    #[inline(always)]
    fn locate(&self, x: f64) -> (usize, f64) {
        let knots = &self.knots;
        let bucket = (x * (self.buckets.len() - 2) as f64) as usize;
        let (first, last) = (
            self.buckets[bucket] as usize,
            self.buckets[bucket + 1] as usize,
        );
        let piece = first + knots[first + 1..=last].partition_point(|&knot| knot <= x);
        let (low, high) = (knots[piece], knots[piece + 1]);
        (piece, (2.0 * x - low - high) / (high - low))
    }

    fn piece(&self, index: usize) -> &[f64] {
        &self.coefficients[index * self.order..][..self.order]
    }

    /// The weighted sum of one or more lines.
    pub(crate) fn sum(lines: &[(f64, &Self)]) -> Self {
        let mut knots: Vec<f64> = lines
            .iter()
            .flat_map(|(_, line)| &line.knots)
            .copied()
            .collect();
        knots.sort_by(f64::total_cmp);
        knots.dedup();
        let order = lines.iter().map(|(_, line)| line.order).max().unwrap_or(1);
        let mut coefficients = vec![0.0; (knots.len() - 1) * order];
        besov_parallel::blocks(&mut coefficients, order << 10, |start, block| {
            for (weight, line) in lines {
                line.add_pieces(
                    *weight,
                    &knots[start / order..],
                    block.chunks_exact_mut(order),
                );
            }
        });
        Self::new(knots, order, coefficients)
    }

    /// Adds a multiple of this line to the pieces between `knots`, which include all its own.
    fn add_pieces<'a>(
        &self,
        weight: f64,
        knots: &[f64],
        sums: impl Iterator<Item = &'a mut [f64]>,
    ) {
        let own = &self.knots;
        let mut piece = own.partition_point(|&knot| knot <= knots[0]) - 1;
        for (edges, sum) in knots.windows(2).zip(sums) {
            piece += usize::from(own[piece + 1] <= edges[0]);
            let width = own[piece + 1] - own[piece];
            let centre = ((edges[0] - own[piece]) + (edges[1] - own[piece + 1])) / width;
            add_zoomed(
                self.piece(piece),
                centre,
                (edges[1] - edges[0]) / width,
                weight,
                sum,
            );
        }
    }

    /// The least mean width of a few pieces in a row. One alone can be a sliver.
    pub(crate) fn finest(&self) -> f64 {
        let knots = &self.knots;
        let pieces = (knots.len() - 1).min(4);
        knots
            .windows(pieces + 1)
            .map(|edges| (edges[pieces] - edges[0]) / pieces as f64)
            .fold(1.0, f64::min)
    }

    pub(crate) fn is_valid(&self) -> bool {
        let (knots, order, coefficients) = self.parts();
        knots.first() == Some(&0.0)
            && knots.last() == Some(&1.0)
            && knots.is_sorted_by(|a, b| a < b)
            && (1..=MAX_ORDER).contains(&order)
            && coefficients.len() == (knots.len() - 1) * order
            && crate::are_moderate(coefficients)
    }
}

/// Adds to `sum` the coefficients in `v` of `weight * polynomial(centre + radius * v)`.
fn add_zoomed(polynomial: &[f64], centre: f64, radius: f64, weight: f64, sum: &mut [f64]) {
    let mut shifted = [0.0; MAX_ORDER];
    let shifted = &mut shifted[..polynomial.len()];
    shifted.copy_from_slice(polynomial);
    let mut factor = weight;
    for (power, sum) in sum.iter_mut().enumerate().take(shifted.len()) {
        for k in (power..shifted.len() - 1).rev() {
            shifted[k] += centre * shifted[k + 1];
        }
        *sum += factor * shifted[power];
        factor *= radius;
    }
}
