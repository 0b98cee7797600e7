//! The module `besov._native`: the estimator and the aggregation, on C-ordered arrays of `f64`.
//!
//! The Python half of the package converts whatever a user passes, and is the public interface.
//! `python/besov/_native.pyi` holds this module's types.

mod aggregate;
mod convert;
mod model;
mod online;
mod shared;
mod text;
mod threads;

use pyo3::prelude::*;

#[pymodule]
fn _native(module: &Bound<'_, PyModule>) -> PyResult<()> {
    module.add("__version__", env!("CARGO_PKG_VERSION"))?;
    module.add_class::<model::Model>()?;
    module.add_function(wrap_pyfunction!(convert::supports, module)?)?;
    module.add_function(wrap_pyfunction!(shared::before_fork, module)?)?;
    module.add_function(wrap_pyfunction!(shared::after_fork, module)?)?;
    module.add_function(wrap_pyfunction!(text::judge_text, module)?)?;
    module.add_function(wrap_pyfunction!(text::read_text, module)?)?;
    module.add_function(wrap_pyfunction!(text::is_yes_no, module)?)?;
    module.add_function(wrap_pyfunction!(text::group_labels, module)?)?;
    module.add_class::<online::Learner>()?;
    module.add_function(wrap_pyfunction!(aggregate::aggregate, module)?)
}
