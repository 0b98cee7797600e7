//! The monotone curve that is nearest to a fitted one.
//!
//! Each monotone coordinate's main effect is put in order (`profile`), and correlated coordinates make up for
//! what that changes (`backfit`). The terms in which it acts with others then go into a lattice (`lattice`).

mod backfit;
mod lattice;
mod profile;
mod terms;

use besov_curve::{Curve, Term};
use besov_learners::Sample;
use besov_learners::order::shuffled;

pub use self::profile::Direction;
use self::profile::Profile;
use self::terms::{is_joint, only};

/// The curves are compared on at most this many rows.
const MOST_ROWS: usize = 2048;
/// Interpolation may add squared errors that sum to this many variances of the noise. Each parameter of a fit adds one.
const TOLERANCE: f64 = 0.25;

/// A curve near this one, on rows like those of the `sample`, that goes each way along its coordinate.
///
/// That holds for every value of the other coordinates, and is not broken by rounding. The less the
/// noise, the closer it keeps to a curve that already goes those ways. A coordinate that
/// the sample lacks is passed over. If the curve is not finite, nor is the result.
pub fn monotone(
    curve: &Curve,
    sample: &Sample,
    noise_variance: f64,
    directions: &[(usize, Direction)],
) -> Curve {
    let dimension = sample.dimension();
    let mut directions = directions.to_vec();
    directions.sort_by_key(|pair| pair.0);
    directions.dedup_by_key(|pair| pair.0);
    directions.retain(|pair| pair.0 < dimension);
    if directions.is_empty() {
        return curve.clone();
    }
    let curve = curve.clone().compact();
    let rows = sample.thinned(MOST_ROWS);
    let probes = shuffled(
        (0..rows.len()).map(|i| rows.point(i)).collect(),
        sample.seed(),
    );
    let tolerance = TOLERANCE * noise_variance / sample.len() as f64;
    let mut profiles = besov_parallel::map(directions.len(), |index| {
        Profile::of(&curve, directions[index], sample, &probes, tolerance)
    });
    let amends = backfit::put_in_order(&mut profiles, &rows);

    let is_free = |term: &Term| !directions.iter().any(|pair| term.reads(pair.0));
    let mut parts = vec![only(&curve, is_free), amends];
    for family in families(&curve, &profiles) {
        let joint =
            |term: &Term| is_joint(term) && family.iter().any(|own| term.reads(own.coordinate));
        parts.push(lattice::build(
            only(&curve, joint),
            &family,
            dimension,
            tolerance,
        ));
    }
    let ordered = Curve::blend(parts.into_iter().map(|part| (1.0, part))).compact();
    let [old, new] = [&curve, &ordered].map(|curve| curve.values(rows.points(), dimension));
    let gap = rows.map_targets(|i, _| old[i] - new[i]).mean();
    Curve::blend([(1.0, ordered), (1.0, Curve::constant(gap))])
}

/// The profiles in groups, such that no term reads two groups.
fn families<'a>(curve: &Curve, profiles: &'a [Profile]) -> Vec<Vec<&'a Profile>> {
    let mut families: Vec<Vec<&Profile>> = profiles.iter().map(|profile| vec![profile]).collect();
    for term in curve.terms().iter().filter(|term| is_joint(term)) {
        let is_read =
            |family: &mut Vec<&Profile>| family.iter().any(|own| term.reads(own.coordinate));
        let mut joined: Vec<&Profile> = families.extract_if(.., is_read).flatten().collect();
        joined.sort_by_key(|profile| profile.coordinate);
        families.extend((!joined.is_empty()).then_some(joined));
    }
    families
}
