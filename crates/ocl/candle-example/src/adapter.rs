//! `ocl::Optimizer` behind candle's optimiser trait. Copy this file to use it.

use candle_core::backprop::GradStore;
use candle_core::{DType, Error, Result, Tensor, Var};

/// Steps all variables as one `f32` vector in main memory.
pub struct Ocl {
    variables: Vec<Var>,
    optimizer: ocl::Optimizer<f32>,
}

impl Ocl {
    /// Sets the variables to the average of the iterates: the model to evaluate or to ship.
    pub fn average(&self) -> Result<()> {
        let mut parameters = self.parameters()?;
        self.optimizer
            .average_into(&mut parameters)
            .map_err(Error::wrap)?;
        self.set(&parameters)
    }

    fn parameters(&self) -> Result<Vec<f32>> {
        let parts = self.variables.iter().map(|variable| flat(variable));
        Ok(parts.collect::<Result<Vec<_>>>()?.concat())
    }

    fn set(&self, mut parameters: &[f32]) -> Result<()> {
        for variable in &self.variables {
            let (own, rest) = parameters.split_at(variable.elem_count());
            let tensor = Tensor::from_slice(own, variable.shape(), variable.device())?;
            variable.set(&tensor.to_dtype(variable.dtype())?)?;
            parameters = rest;
        }
        Ok(())
    }
}

fn flat(tensor: &Tensor) -> Result<Vec<f32>> {
    tensor.flatten_all()?.to_dtype(DType::F32)?.to_vec1()
}

impl candle_nn::Optimizer for Ocl {
    /// A new optimiser, or a loaded one if the variables come in the order that they had.
    type Config = ocl::Optimizer<f32>;

    fn new(mut variables: Vec<Var>, optimizer: Self::Config) -> Result<Self> {
        variables.retain(|variable| variable.dtype().is_float());
        Ok(Self {
            variables,
            optimizer,
        })
    }

    fn step(&mut self, gradients: &GradStore) -> Result<()> {
        let mut parameters = self.parameters()?;
        let mut gradient = Vec::with_capacity(parameters.len());
        for variable in &self.variables {
            match gradients.get(variable) {
                Some(tensor) => gradient.extend(flat(tensor)?),
                None => gradient.resize(gradient.len() + variable.elem_count(), 0.0),
            }
        }
        self.optimizer
            .step(&mut parameters, &gradient)
            .map_err(Error::wrap)?;
        self.set(&parameters)
    }

    /// There is no rate to report or to set.
    fn learning_rate(&self) -> f64 {
        1.0
    }

    fn set_learning_rate(&mut self, _: f64) {}
}
