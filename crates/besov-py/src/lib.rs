//! The module `besov._native`: the estimator and the aggregation, on columns and on C-ordered arrays of `f64`.
//!
//! The Python half of the package converts whatever a user passes, and is the public interface.
//! `python/besov/_native.pyi` holds this module's types.

mod aggregate;
mod columns;
mod convert;
mod model;
mod online;
mod shared;
mod threads;
mod wording;

use pyo3::prelude::*;

#[pymodule]
fn _native(module: &Bound<'_, PyModule>) -> PyResult<()> {
    module.add("__version__", env!("CARGO_PKG_VERSION"))?;
    module.add_class::<model::Model>()?;
    module.add_function(wrap_pyfunction!(convert::takes_missing_inputs, module)?)?;
    module.add_function(wrap_pyfunction!(shared::before_fork, module)?)?;
    module.add_function(wrap_pyfunction!(shared::after_fork, module)?)?;
    module.add_class::<columns::Layout>()?;
    module.add_function(wrap_pyfunction!(columns::choose, module)?)?;
    module.add_class::<online::Learner>()?;
    module.add_function(wrap_pyfunction!(aggregate::aggregate, module)?)
}
