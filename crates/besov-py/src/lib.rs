//! The module `besov._native`: the estimator and the aggregation, on C-ordered arrays of `f64`.
//!
//! The Python half of the package converts whatever a user passes, and is the public interface.
//! `python/besov/_native.pyi` holds this module's types.

mod aggregate;
mod model;
mod threads;

use pyo3::prelude::*;

#[pymodule]
fn _native(module: &Bound<'_, PyModule>) -> PyResult<()> {
    module.add("__version__", env!("CARGO_PKG_VERSION"))?;
    module.add_class::<model::Model>()?;
    module.add_function(wrap_pyfunction!(aggregate::aggregate, module)?)
}
