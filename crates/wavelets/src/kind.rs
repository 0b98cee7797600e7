//! Scaling functions and wavelets, and the sizes of each kind.

/// The two kinds of function on a level.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub enum Kind {
    /// The scaling functions `φ_{j,k}`, which span everything coarser than the level's wavelets.
    Scaling,
    /// The wavelets `ψ_{j,k}`, of all `2^d − 1` types.
    Wavelet,
}

/// The sizes of the functions `f_k` of one [`Kind`], with the level `j` scaled out.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub struct Constants {
    /// `M_φ` or `M_ψ`: `Σ_k |f_k(x)| ≤ overlap · 2^(jd/2)`. The sum covers all wavelet types.
    pub overlap: f64,
    /// `‖φ‖_∞` or `‖ψ‖_∞`: `|f_k(x)| ≤ sup_norm · 2^(jd/2)`.
    pub sup_norm: f64,
    /// `‖φ‖₁` or `‖ψ‖₁`: `∫ |f_k| ≤ l1_norm · 2^(−jd/2)`.
    pub l1_norm: f64,
}

impl Constants {
    /// The constants of a basis of your own.
    pub fn new(overlap: f64, sup_norm: f64, l1_norm: f64) -> Self {
        Self {
            overlap,
            sup_norm,
            l1_norm,
        }
    }
}
