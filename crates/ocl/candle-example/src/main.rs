//! Trains a small candle network on three spirals, with `ocl::Optimizer` and with AdamW at its defaults.

mod adapter;

use std::f64::consts::TAU;

use candle_core::{DType, Device, Module, Result, Tensor};
use candle_nn::{Activation, AdamW, Optimizer, Sequential, VarBuilder, VarMap, linear, loss, seq};

use adapter::Ocl;

const STEPS: usize = 600;
const BATCH: usize = 32;

fn main() -> Result<()> {
    let (model, variables) = network()?;
    let mut optimizer = Ocl::new(variables.all_vars(), ocl::Optimizer::new())?;
    train(&model, &mut optimizer)?;
    optimizer.average()?;
    report("ocl", &model)?;

    let (model, variables) = network()?;
    train(
        &model,
        &mut AdamW::new(variables.all_vars(), Default::default())?,
    )?;
    report("AdamW", &model)
}

fn network() -> Result<(Sequential, VarMap)> {
    let variables = VarMap::new();
    let builder = VarBuilder::from_varmap(&variables, DType::F32, &Device::Cpu);
    let model = seq()
        .add(linear(2, 32, builder.pp("first"))?)
        .add(Activation::Relu)
        .add(linear(32, 32, builder.pp("second"))?)
        .add(Activation::Relu)
        .add(linear(32, 3, builder.pp("last"))?);
    Ok((model, variables))
}

fn train(model: &Sequential, optimizer: &mut impl Optimizer) -> Result<()> {
    for _ in 0..STEPS {
        let (points, labels) = spirals(BATCH)?;
        optimizer.backward_step(&loss::cross_entropy(&model.forward(&points)?, &labels)?)?;
    }
    Ok(())
}

fn report(name: &str, model: &Sequential) -> Result<()> {
    let (points, labels) = spirals(3000)?;
    let scores = model.forward(&points)?;
    let loss: f32 = loss::cross_entropy(&scores, &labels)?.to_scalar()?;
    let right = scores.argmax(1)?.eq(&labels)?.to_dtype(DType::F32)?;
    let percent = 100.0 * right.mean_all()?.to_scalar::<f32>()?;
    println!("{name}: test loss {loss:.3}, {percent:.1}% right");
    Ok(())
}

/// Fresh noisy points, and the spiral that each is on.
fn spirals(count: usize) -> Result<(Tensor, Tensor)> {
    let labels = Tensor::from_iter((0..count as u32).map(|row| row % 3), &Device::Cpu)?;
    let radius = Tensor::rand(0.1_f32, 2.0, count, &Device::Cpu)?;
    let arm = (labels.to_dtype(DType::F32)? * (TAU / 3.0))?;
    let angle = ((&radius * 4.0)? + arm + radius.randn_like(0.0, 0.3)?)?;
    let points = Tensor::stack(&[(&radius * angle.cos()?)?, (&radius * angle.sin()?)?], 1)?;
    Ok((points, labels))
}
