//! A smooth change of one coordinate that spreads out crowded points.

/// An increasing map of `[0, 1]` onto itself: linear within about `scale` of `centre`, and logarithmic beyond.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub enum Warp {
    /// No change.
    #[default]
    Identity,
    /// `(asinh((x - centre) / scale) - low) / span`.
    Asinh {
        /// Where the points crowd.
        centre: f64,
        /// The width of the linear part.
        scale: f64,
        /// The value of the `asinh` at 0.
        low: f64,
        /// Its rise from 0 to 1.
        span: f64,
    },
}

impl Warp {
    /// The warp with this centre and scale.
    pub fn around(centre: f64, scale: f64) -> Self {
        let [low, high] = [0.0, 1.0].map(|x| ((x - centre) / scale).asinh());
        Self::Asinh {
            centre,
            scale,
            low,
            span: high - low,
        }
    }

    /// The image of `x`.
    #[inline]
    pub fn apply(&self, x: f64) -> f64 {
        match *self {
            Self::Identity => x,
            Self::Asinh {
                centre,
                scale,
                low,
                span,
            } => ((((x - centre) / scale).asinh() - low) / span).clamp(0.0, 1.0),
        }
    }

    /// The point whose image is `u`.
    pub fn invert(&self, u: f64) -> f64 {
        match *self {
            Self::Asinh {
                centre,
                scale,
                low,
                span,
            } if 0.0 < u && u < 1.0 => (centre + scale * (low + u * span).sinh()).clamp(0.0, 1.0),
            _ => u,
        }
    }

    /// The derivative at `x`.
    pub fn slope(&self, x: f64) -> f64 {
        match *self {
            Self::Identity => 1.0,
            Self::Asinh {
                centre,
                scale,
                span,
                ..
            } => 1.0 / (span * (scale * scale + (x - centre).powi(2)).sqrt()),
        }
    }

    pub(crate) fn is_valid(&self) -> bool {
        match *self {
            Self::Identity => true,
            Self::Asinh {
                centre,
                scale,
                low,
                span,
            } => {
                crate::are_moderate(&[centre, scale, low, span]) && scale > 1e-100 && span > 1e-100
            }
        }
    }
}
