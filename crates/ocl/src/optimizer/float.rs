//! The two types of parameter.

/// `f32` or `f64`: the type of an [`Optimizer`](crate::Optimizer)'s parameters.
pub trait Float: sealed::Arithmetic {}

pub(super) mod sealed {
    use std::ops::{Add, Div, Mul, Neg, Sub};

    pub trait Arithmetic:
        Copy
        + Default
        + PartialOrd
        + Into<f64>
        + Add<Output = Self>
        + Sub<Output = Self>
        + Mul<Output = Self>
        + Div<Output = Self>
        + Neg<Output = Self>
    {
        /// The largest parameter, which leaves room for weighted sums of them.
        const LIMIT: Self;
        /// The range of a parameter, in words.
        const RANGE: &'static str;
        /// The least positive normal number.
        const TINY: f64;

        fn round_from(value: f64) -> Self;
        fn magnitude(self) -> Self;
        fn root(self) -> Self;
        /// `self * factor + term`, rounded once.
        fn times_plus(self, factor: Self, term: Self) -> Self;
    }
}

macro_rules! float {
    ($type:ty, $limit:literal) => {
        impl Float for $type {}

        impl sealed::Arithmetic for $type {
            const LIMIT: Self = $limit;
            const RANGE: &'static str = concat!("at most ", stringify!($limit), " in magnitude");
            const TINY: f64 = <$type>::MIN_POSITIVE as f64;

            #[inline(always)]
            fn round_from(value: f64) -> Self {
                value as $type
            }

            #[inline(always)]
            fn magnitude(self) -> Self {
                self.abs()
            }

            #[inline(always)]
            fn root(self) -> Self {
                self.sqrt()
            }

            #[inline(always)]
            fn times_plus(self, factor: Self, term: Self) -> Self {
                self.mul_add(factor, term)
            }
        }
    };
}

float!(f32, 1e20);
float!(f64, 1e100);
