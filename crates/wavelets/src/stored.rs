//! Saving and loading of the types that have invariants. Each is stored as the arguments of its
//! constructor, which checks them when it is loaded.

use std::ops::Range;

use serde::de::Error as _;
use serde::{Deserialize, Deserializer, Serialize, Serializer};

use crate::basis::{Axis, Tensor};
use crate::{Basis, Besov, Expansion, Filter, Interval, Periodized, Piecewise};

/// Stores `$type` as a `$stored`, given the conversion each way.
macro_rules! stored_as {
    ($type:ty, $stored:ty, $save:expr, $load:expr) => {
        impl Serialize for $type {
            fn serialize<S: Serializer>(&self, to: S) -> Result<S::Ok, S::Error> {
                let save: fn(&Self) -> $stored = $save;
                save(self).serialize(to)
            }
        }

        impl<'de> Deserialize<'de> for $type {
            fn deserialize<D: Deserializer<'de>>(from: D) -> Result<Self, D::Error> {
                let load: fn($stored) -> Result<Self, crate::Error> = $load;
                load(<$stored>::deserialize(from)?).map_err(D::Error::custom)
            }
        }
    };
}

#[derive(Serialize, Deserialize)]
enum StoredFilter {
    Named(String),
    Custom(Vec<f64>),
}

stored_as!(
    Filter,
    StoredFilter,
    |filter| match filter.name() {
        Filter::CUSTOM => StoredFilter::Custom(filter.low_pass().to_vec()),
        name => StoredFilter::Named(name.into()),
    },
    |stored| match stored {
        StoredFilter::Named(name) => name.parse(),
        StoredFilter::Custom(taps) => Filter::new(&taps),
    }
);

/// The variant keeps the coefficients of one basis from being read in another.
#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
enum StoredBasis {
    Periodized { filter: Filter, dimension: usize },
    Interval { filter: Filter, dimension: usize },
    Piecewise { degree: usize, dimension: usize },
}

fn another_basis() -> crate::Error {
    crate::Error::custom("the stored basis is of another kind")
}

stored_as!(
    Periodized,
    StoredBasis,
    |basis| StoredBasis::Periodized {
        filter: basis.filter().clone(),
        dimension: basis.dimension()
    },
    |stored| match stored {
        StoredBasis::Periodized { filter, dimension } => Self::new(&filter, dimension),
        _ => Err(another_basis()),
    }
);

stored_as!(
    Interval,
    StoredBasis,
    |basis| StoredBasis::Interval {
        filter: basis.filter().clone(),
        dimension: basis.dimension()
    },
    |stored| match stored {
        StoredBasis::Interval { filter, dimension } => Self::new(&filter, dimension),
        _ => Err(another_basis()),
    }
);

stored_as!(
    Piecewise,
    StoredBasis,
    |basis| StoredBasis::Piecewise {
        degree: basis.regularity() - 1,
        dimension: basis.dimension()
    },
    |stored| match stored {
        StoredBasis::Piecewise { degree, dimension } => Self::new(degree, dimension),
        _ => Err(another_basis()),
    }
);

/// JSON has no infinity, so an infinite `p` or `q` is absent.
#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct StoredBesov {
    s: f64,
    p: Option<f64>,
    q: Option<f64>,
}

stored_as!(
    Besov,
    StoredBesov,
    |space| {
        let [p, q] = [space.p, space.q].map(|index| index.is_finite().then_some(index));
        StoredBesov { s: space.s, p, q }
    },
    |StoredBesov { s, p, q }| Self::new(s, p.unwrap_or(f64::INFINITY), q.unwrap_or(f64::INFINITY))
);

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct StoredExpansion<B, C> {
    basis: B,
    levels: Range<u32>,
    coefficients: C,
}

impl<A: Axis> Serialize for Expansion<A>
where
    Tensor<A>: Serialize,
{
    fn serialize<S: Serializer>(&self, to: S) -> Result<S::Ok, S::Error> {
        let stored = StoredExpansion {
            basis: self.basis(),
            levels: self.levels(),
            coefficients: self.coefficients(),
        };
        stored.serialize(to)
    }
}

impl<'de, A: Axis> Deserialize<'de> for Expansion<A>
where
    Tensor<A>: Deserialize<'de>,
{
    fn deserialize<D: Deserializer<'de>>(from: D) -> Result<Self, D::Error> {
        let StoredExpansion {
            basis,
            levels,
            coefficients,
        } = StoredExpansion::deserialize(from)?;
        Self::new(&basis, levels, coefficients).map_err(D::Error::custom)
    }
}
