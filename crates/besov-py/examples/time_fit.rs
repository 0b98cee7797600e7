//! The Rust side of `measure/overhead.py`: prints the CPU seconds of one fit on one thread.
//!
//! Its argument is the number of inputs. Standard input holds the inputs of all rows and then
//! their targets, as native `f64`.

use std::error::Error;
use std::io::{self, Read};

use besov_reg::{Regressor, Settings};
use cpu_time::ProcessTime;

fn main() -> Result<(), Box<dyn Error>> {
    let inputs: usize = std::env::args().nth(1).unwrap_or_default().parse()?;
    let mut bytes = Vec::new();
    io::stdin().read_to_end(&mut bytes)?;
    let (values, _) = bytes.as_chunks();
    let values: Vec<f64> = values.iter().copied().map(f64::from_ne_bytes).collect();
    let (x, y) = values.split_at(values.len() / (inputs + 1) * inputs);

    let pool = rayon::ThreadPoolBuilder::new().num_threads(1).build()?;
    let start = ProcessTime::now();
    let _regressor = pool.install(|| Regressor::fit(inputs, Settings::new(), x, y))?;
    println!("{}", start.elapsed().as_secs_f64());
    Ok(())
}
