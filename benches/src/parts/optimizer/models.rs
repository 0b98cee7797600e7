//! The models that are trained, with their gradients.

use rand::{Rng, RngExt};

pub enum Model {
    /// A perceptron with layers of these widths, from the inputs to the outputs. With no hidden
    /// layer it is a linear model. The loss is the cross-entropy of a softmax, or else the square.
    Network {
        widths: Vec<usize>,
        tanh: bool,
        softmax: bool,
    },
    /// A matrix as the product of two thin ones, under the square loss.
    Factors {
        rows: usize,
        columns: usize,
        rank: usize,
    },
}

impl Model {
    /// Random weights of deviation `scale`, over the root of the fan-in in a network. Biases are zero.
    pub fn start(&self, scale: f32, rng: &mut impl Rng) -> Vec<f32> {
        let mut draw = |count: usize, deviation: f32| -> Vec<f32> {
            let bound = deviation * 3f32.sqrt();
            let values = (0..count).map(|_| bound * rng.random_range(-1.0..1.0));
            values.collect()
        };
        match self {
            Self::Factors {
                rows,
                columns,
                rank,
            } => draw((rows + columns) * rank, scale),
            Self::Network { widths, .. } => {
                let layer = |pair: &[usize]| {
                    let weights = draw(pair[0] * pair[1], scale / (pair[0] as f32).sqrt());
                    [weights, vec![0.0; pair[1]]].concat()
                };
                widths.windows(2).flat_map(layer).collect()
            }
        }
    }

    /// The loss on one row. Its gradient is added to `gradient`, if there is one.
    pub fn loss(
        &self,
        parameters: &[f32],
        row: &[f32],
        gradient: Option<&mut [f32]>,
        scratch: &mut Scratch,
    ) -> f32 {
        match *self {
            Self::Factors { rows, rank, .. } => {
                let [left, right] = [row[0] as usize, rows + row[1] as usize]
                    .map(|index| index * rank..(index + 1) * rank);
                let error = dot(&parameters[left.clone()], &parameters[right.clone()]) - row[2];
                if let Some(gradient) = gradient {
                    add(
                        &mut gradient[left.clone()],
                        error,
                        &parameters[right.clone()],
                    );
                    add(&mut gradient[right], error, &parameters[left]);
                }
                error * error / 2.0
            }
            Self::Network {
                ref widths,
                tanh,
                softmax,
            } => {
                let (inputs, targets) = row.split_at(widths[0]);
                scratch.forward(widths, tanh, parameters, inputs);
                let loss = scratch.score(softmax, targets);
                if let Some(gradient) = gradient {
                    scratch.backward(tanh, parameters, gradient);
                }
                loss
            }
        }
    }
}

/// The activations of each layer of a network. The backward pass turns them into derivatives.
#[derive(Default)]
pub struct Scratch {
    layers: Vec<Vec<f32>>,
}

impl Scratch {
    fn forward(&mut self, widths: &[usize], tanh: bool, mut parameters: &[f32], inputs: &[f32]) {
        self.layers.resize(widths.len(), Vec::new());
        inputs.clone_into(&mut self.layers[0]);
        for (depth, &width) in widths.iter().enumerate().skip(1) {
            let (before, after) = self.layers.split_at_mut(depth);
            let (inputs, outputs) = (&before[depth - 1], &mut after[0]);
            let (weights, rest) = parameters.split_at(inputs.len() * width);
            rest[..width].clone_into(outputs);
            parameters = &rest[width..];
            for (&input, weights) in inputs.iter().zip(weights.chunks_exact(width)) {
                if input != 0.0 {
                    add(outputs, input, weights);
                }
            }
            if depth + 1 < widths.len() {
                for value in outputs {
                    *value = if tanh {
                        1.0 - 2.0 / (1.0 + (2.0 * *value).exp())
                    } else {
                        value.max(0.0)
                    };
                }
            }
        }
    }

    /// Gives the loss, and leaves its derivatives in the last layer.
    fn score(&mut self, softmax: bool, targets: &[f32]) -> f32 {
        let last = self.layers.len() - 1;
        let outputs = &mut self.layers[last];
        if !softmax {
            add(outputs, -1.0, targets);
            return dot(outputs, outputs) / 2.0;
        }
        let label = targets[0] as usize;
        let top = outputs.iter().copied().fold(f32::MIN, f32::max);
        let shortfall = top - outputs[label];
        // The floor keeps subnormal numbers, which are slow, out of the gradient.
        outputs
            .iter_mut()
            .for_each(|value| *value = (*value - top).max(-30.0).exp());
        let total: f32 = outputs.iter().sum();
        outputs.iter_mut().for_each(|value| *value /= total);
        outputs[label] -= 1.0;
        shortfall + total.ln()
    }

    fn backward(&mut self, tanh: bool, parameters: &[f32], gradient: &mut [f32]) {
        let mut end = parameters.len();
        for depth in (1..self.layers.len()).rev() {
            let (before, after) = self.layers.split_at_mut(depth);
            let (inputs, slopes) = (&mut before[depth - 1], &after[0]);
            let width = slopes.len();
            add(&mut gradient[end - width..end], 1.0, slopes);
            end -= (inputs.len() + 1) * width;
            let weights = parameters[end..].chunks_exact(width);
            let sums = gradient[end..].chunks_exact_mut(width);
            for ((input, weights), sums) in inputs.iter_mut().zip(weights).zip(sums) {
                if *input != 0.0 {
                    add(sums, *input, slopes);
                }
                if depth > 1 && tanh {
                    *input = (1.0 - *input * *input) * dot(weights, slopes);
                } else if depth > 1 && *input > 0.0 {
                    *input = dot(weights, slopes);
                }
            }
        }
    }
}

fn add(sums: &mut [f32], factor: f32, values: &[f32]) {
    for (sum, value) in sums.iter_mut().zip(values) {
        *sum += factor * value;
    }
}

/// The inner product, in eight running sums so that it vectorises.
fn dot(left: &[f32], right: &[f32]) -> f32 {
    let ((left, left_rest), (right, right_rest)) = (left.as_chunks::<8>(), right.as_chunks::<8>());
    let mut sums = [0.0; 8];
    for (left, right) in left.iter().zip(right) {
        sums = std::array::from_fn(|lane| sums[lane] + left[lane] * right[lane]);
    }
    let rest = left_rest.iter().zip(right_rest).map(|(a, b)| a * b);
    rest.chain(sums).sum()
}
