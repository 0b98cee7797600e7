//! From users' units to coordinates of about unit size, with a range that grows.

use crate::{MAX_INPUTS, Settings, random};

/// An input is ignored if it lies more than this many spans outside the range. Each such row squares the limit, so one
/// outlier leaves the range alone and a lasting shift takes a few rows.
const FAR: f64 = 8.0;
/// No coordinate or standard target is larger, so that products of several stay finite.
pub(crate) const LIMIT: f64 = 1e30;
/// An input that is monotone over this many rows is taken for a clock: a time or a counter.
pub(crate) const CLOCK_ROWS: usize = 16;
/// A prediction follows its trend for this share of the span beyond the range, and is then level.
const OVERHANG: f64 = 0.05;

/// The nearest number within [`LIMIT`], even for NaN.
#[inline]
pub(crate) fn limited(value: f64) -> f64 {
    if value.abs() <= LIMIT {
        value
    } else if value.is_nan() {
        0.0
    } else {
        LIMIT.copysign(value)
    }
}

/// A row's inputs as the trees see them.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Point {
    /// A missing number is replaced by the mean.
    pub z: [f64; MAX_INPUTS],
    /// A bit for each numeric input that is missing.
    pub missing: u32,
    /// A bit for each input that has only ever moved one way, as a clock does.
    pub clocks: u32,
    /// Whether a clock shows an earlier time than at the last row.
    pub past: bool,
}

/// One input.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Axis {
    pub category: bool,
    /// The value whose coordinate is 1/2. `None` until a value is seen.
    pub origin: Option<f64>,
    /// The length of a unit. It is 0 until two values differ.
    pub unit: f64,
    /// The range of the coordinates so far.
    pub low: f64,
    pub high: f64,
    pub mean: f64,
    pub rows: f64,
    /// How many spans outside the range a row may lie.
    pub far: f64,
    pub last: f64,
    pub rose: bool,
    pub fell: bool,
}

impl Axis {
    fn new(category: bool, range: Option<(f64, f64)>) -> Self {
        let range = if category { Some((0.0, 1.0)) } else { range };
        let unit = range.map_or(0.0, |(low, high)| high - low);
        let radius = if unit > 0.0 { 0.5 } else { 0.0 };
        Self {
            category,
            origin: range.map(|(low, _)| low + 0.5 * unit),
            unit,
            low: 0.5 - radius,
            high: 0.5 + radius,
            mean: 0.5,
            rows: 0.0,
            far: FAR,
            last: 0.5,
            rose: false,
            fell: false,
        }
    }

    pub fn span(&self) -> f64 {
        self.high - self.low
    }

    pub fn is_clock(&self) -> bool {
        self.rose != self.fell
    }

    fn coordinate(&self, x: f64) -> f64 {
        match self.origin {
            Some(origin) if self.unit > 0.0 => limited(0.5 + (x - origin) / self.unit),
            _ => 0.5,
        }
    }

    fn observe(&mut self, x: f64) {
        let origin = *self.origin.get_or_insert(x);
        if self.unit == 0.0 {
            self.unit = 2.0 * (x - origin).abs();
        }
        let z = self.coordinate(x);
        let outside = (self.low - z).max(z - self.high);
        if self.span() > 0.0 && outside > self.far * self.span() {
            self.far = (self.far * self.far).min(LIMIT * LIMIT);
            return;
        }
        (self.low, self.high) = (self.low.min(z), self.high.max(z));
        if self.rows > 0.0 {
            self.rose |= z > self.last;
            self.fell |= z < self.last;
        }
        self.last = z;
        self.rows += 1.0;
        self.mean += (z - self.mean) / self.rows;
    }
}

#[derive(Clone, Debug)]
pub(crate) struct Scaling {
    pub axes: Vec<Axis>,
    /// A standard target is the target less `centre`, over `unit`.
    pub centre: f64,
    pub unit: f64,
    /// The weight that counts as 1.
    pub weight: f64,
}

/// A row as it was given.
#[derive(Clone, Debug)]
pub(crate) struct Row {
    pub x: Vec<f64>,
    pub y: f64,
    pub weight: f64,
}

impl Scaling {
    /// The scaling that suits some rows, of which there is at least one. It is robust to one outlier.
    pub fn new(settings: &Settings, rows: &[Row]) -> Self {
        let axis = |input: usize| {
            let given = settings.input_box.as_ref().map(|ranges| ranges[input]);
            let seen = || trimmed_range(&sorted(rows.iter().map(|row| row.x[input])));
            Axis::new(settings.is_category(input), given.or_else(seen))
        };
        let targets = sorted(rows.iter().map(|row| row.y));
        let centre = targets[targets.len() / 2];
        let width = trimmed_range(&targets).map_or(0.0, |(low, high)| high - low);
        // Equal targets show no scale. The estimates of the noise find it later.
        let unit = [0.25 * width, centre.abs()]
            .into_iter()
            .find(|unit| unit.is_normal());
        Self {
            axes: (0..settings.inputs).map(axis).collect(),
            centre,
            unit: unit.unwrap_or(1.0),
            weight: sorted(rows.iter().map(|row| row.weight))[rows.len() / 2],
        }
    }

    /// A bit for each input that moves one way through these rows, if they are enough to tell.
    pub fn clocks_among(&self, rows: &[Row]) -> u32 {
        let mut trial = self.clone();
        rows.iter().for_each(|row| trial.observe(&row.x));
        rows.get(CLOCK_ROWS - 1)
            .map_or(0, |row| trial.point(&row.x).clocks)
    }

    pub fn point(&self, x: &[f64]) -> Point {
        let mut point = Point {
            z: [0.5; MAX_INPUTS],
            missing: 0,
            clocks: 0,
            past: false,
        };
        for (input, (axis, &x)) in self.axes.iter().zip(x).enumerate() {
            point.clocks |= u32::from(axis.is_clock()) << input;
            point.z[input] = match (axis.category, x.is_nan()) {
                (true, _) => level_coordinate(x),
                (false, true) => {
                    point.missing |= 1 << input;
                    axis.mean
                }
                (false, false) => {
                    let (z, overhang) = (axis.coordinate(x), OVERHANG * axis.span());
                    point.past |= axis.is_clock()
                        && if axis.rose {
                            z < axis.last
                        } else {
                            z > axis.last
                        };
                    z.max(axis.low - overhang).min(axis.high + overhang)
                }
            };
        }
        point
    }

    /// Widens the ranges for a row.
    pub fn observe(&mut self, x: &[f64]) {
        for (axis, &x) in self.axes.iter_mut().zip(x) {
            if !axis.category && !x.is_nan() {
                axis.observe(x);
            }
        }
    }

    pub fn standard_target(&self, y: f64) -> f64 {
        limited((y - self.centre) / self.unit)
    }

    pub fn standard_weight(&self, weight: f64) -> f64 {
        (weight / self.weight).clamp(LIMIT.recip(), LIMIT)
    }

    pub fn target(&self, standard: f64) -> f64 {
        self.centre + self.unit * standard
    }
}

/// Where a level lies in [0, 1), so that trees can split it from the others. A missing one is a level too.
///
/// Small whole numbers, the usual codes, are spread evenly by the golden ratio. Others are hashed.
fn level_coordinate(code: f64) -> f64 {
    const GOLDEN: u64 = 0x9e37_79b9_7f4a_7c15;
    if f64::from(code as u32) == code {
        random::fraction((code as u64).wrapping_mul(GOLDEN))
    } else {
        // NaNs differ in their bits.
        random::uniform(if code.is_nan() { f64::NAN } else { code }.to_bits())
    }
}

fn sorted(values: impl Iterator<Item = f64>) -> Vec<f64> {
    let mut values: Vec<f64> = values.filter(|value| !value.is_nan()).collect();
    values.sort_by(f64::total_cmp);
    values
}

/// The range of sorted values, without an end that lies far from all the others.
fn trimmed_range(sorted: &[f64]) -> Option<(f64, f64)> {
    match *sorted {
        [low, second, .., last_but_one, high] => {
            let far = FAR * (last_but_one - second);
            let low = if second - low > far { second } else { low };
            Some((
                low,
                if high - last_but_one > far {
                    last_but_one
                } else {
                    high
                },
            ))
        }
        _ => sorted.first().copied().zip(sorted.last().copied()),
    }
}

#[cfg(test)]
mod tests {
    use super::level_coordinate;

    #[test]
    fn a_blank_lies_apart_from_the_usual_codes() {
        let blank = level_coordinate(f64::NAN);
        assert_eq!(blank, level_coordinate(-f64::NAN));
        assert!((0..16).all(|code| (level_coordinate(code.into()) - blank).abs() > 1e-3));
    }
}
