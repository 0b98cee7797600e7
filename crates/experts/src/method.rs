//! The ways to blend, by name.

use std::fmt;
use std::str::FromStr;

use crate::Error;

/// A way to blend, chosen at run time. It parses from, prints as and is saved as its
/// [`name`](Self::name).
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Method {
    /// [`MlPoly`](crate::MlPoly), the default.
    #[default]
    MlPoly,
    /// [`Boa`](crate::Boa).
    Boa,
    /// [`MlProd`](crate::MlProd).
    MlProd,
    /// [`Squint`](crate::Squint).
    Squint,
    /// [`SquintL`](crate::SquintL).
    SquintL,
    /// [`AdaHedge`](crate::AdaHedge).
    AdaHedge,
    /// [`ExponentialWeights`](crate::ExponentialWeights).
    ExponentialWeights,
    /// [`FixedShare`](crate::FixedShare).
    FixedShare,
    /// [`OperaBoa`](crate::OperaBoa).
    OperaBoa,
    /// [`OperaBoa120`](crate::OperaBoa120).
    OperaBoa120,
    /// [`OperaMlProd`](crate::OperaMlProd).
    OperaMlProd,
    /// [`Ridge`](crate::Ridge), whose weights can have any sign and sum. It is no aggregator, and
    /// so is not in [`ALL`](Self::ALL).
    Ridge,
}

impl Method {
    /// Every method that is an [`Aggregator`](crate::Aggregator): all but [`Ridge`](Self::Ridge).
    pub const ALL: &[Self] = &[
        Self::MlPoly,
        Self::Boa,
        Self::MlProd,
        Self::Squint,
        Self::SquintL,
        Self::AdaHedge,
        Self::ExponentialWeights,
        Self::FixedShare,
        Self::OperaBoa,
        Self::OperaBoa120,
        Self::OperaMlProd,
    ];

    /// The name, such as `ml-poly`. Parsing ignores case, and reads `_` as `-`.
    pub fn name(self) -> &'static str {
        match self {
            Self::MlPoly => "ml-poly",
            Self::Boa => "boa",
            Self::MlProd => "ml-prod",
            Self::Squint => "squint",
            Self::SquintL => "squint-l",
            Self::AdaHedge => "adahedge",
            Self::ExponentialWeights => "ewa",
            Self::FixedShare => "fixed-share",
            Self::OperaBoa => "opera-boa",
            Self::OperaBoa120 => "opera-boa-1.2.0",
            Self::OperaMlProd => "opera-ml-prod",
            Self::Ridge => "ridge",
        }
    }
}

impl FromStr for Method {
    type Err = Error;

    fn from_str(name: &str) -> Result<Self, Error> {
        let wanted = name.to_ascii_lowercase().replace('_', "-");
        let methods = || Self::ALL.iter().copied().chain([Self::Ridge]);
        methods()
            .find(|method| method.name() == wanted)
            .ok_or_else(|| Error::UnknownName {
                what: "method",
                name: name.into(),
                known: methods().map(Self::name).collect(),
            })
    }
}

impl fmt::Display for Method {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.name())
    }
}

#[cfg(feature = "serde")]
impl serde::Serialize for Method {
    fn serialize<S: serde::Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.serialize_str(self.name())
    }
}

#[cfg(feature = "serde")]
impl<'de> serde::Deserialize<'de> for Method {
    fn deserialize<D: serde::Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        String::deserialize(deserializer)?
            .parse()
            .map_err(serde::de::Error::custom)
    }
}
