//! What the experts are asked to fit, and how they are judged. Experts only do weighted least
//! squares, so all that depends on the shape of the noise is here. It knows no particular expert.

pub(crate) mod link;

pub(crate) use besov_noise::{clipping, copies, dependence, local_scale, outliers, trimming};
