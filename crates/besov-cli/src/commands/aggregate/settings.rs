//! The flags that say how to learn, and the runs that they ask for.

use clap::builder::{PossibleValuesParser, TypedValueParser};
use experts::{Aggregation, Error, History, Method, Report, StandardLoss};

/// One pass through the table. There is one for each quantile.
pub struct Run {
    pub loss: StandardLoss,
    pub quantile: Option<f64>,
    pub result: Report,
}

#[derive(clap::Args)]
#[command(next_help_heading = "Learning")]
pub struct Settings {
    /// The rule that moves the weights
    #[arg(long, default_value_t, ignore_case = true, value_parser = method())]
    pub method: Method,
    /// The loss that is learnt from and reported [default: square, or pinball with --quantile]
    #[arg(long, ignore_case = true, value_parser = PossibleValuesParser::new(StandardLoss::NAMES))]
    loss: Option<String>,
    /// The quantile that the pinball loss aims at, or several in rising order [default: 0.5]
    #[arg(
        long,
        alias = "quantiles",
        value_name = "LEVEL,...",
        value_delimiter = ','
    )]
    quantile: Vec<f64>,
    /// Set aside forecasts and targets that are glitches
    #[arg(long)]
    pub guard: bool,
    /// Learn a row's target only after this many more rows are predicted
    #[arg(long, value_name = "ROWS", default_value_t = 0)]
    pub delay: usize,
    /// Predict this many rows at once, such as the 24 hours of a day
    #[arg(long, value_name = "ROWS", default_value_t = 1)]
    pub block: usize,
    /// Aim at the best expert, and not at the best blend
    #[arg(long)]
    pub no_gradient_trick: bool,
    /// A starting weight for each expert [default: equal]
    #[arg(long, value_name = "W,...", value_delimiter = ',')]
    prior: Vec<f64>,
    /// The share of the past to forget in each row, such as 0.01
    #[arg(long, value_name = "SHARE", default_value_t = 0.0)]
    pub forgetting: f64,
    /// The learning rate of ewa and fixed-share [default: tuned as the rows come]
    #[arg(long)]
    rate: Option<f64>,
    /// The share of weight that fixed-share hands back in each row [default: tuned]
    #[arg(long)]
    share: Option<f64>,
    /// The penalty of ridge, in squared units of the target [default: follows the errors]
    #[arg(long)]
    penalty: Option<f64>,
    /// How often the best sequence of experts in hindsight may switch
    #[arg(long, value_name = "M", default_value_t = 5)]
    switches: usize,
    /// Skip the comparisons in hindsight, which take most of the time
    #[arg(long, conflicts_with = "switches")]
    no_oracles: bool,
}

fn method() -> impl TypedValueParser<Value = Method> {
    let methods = Method::ALL.iter().chain(&[Method::Ridge]);
    PossibleValuesParser::new(methods.map(|method| method.name()))
        .try_map(|name| name.parse::<Method>())
}

impl Settings {
    /// The loss of each run.
    pub fn losses(&self) -> Result<Vec<StandardLoss>, Error> {
        if self.quantile.is_empty() {
            return Ok(vec![StandardLoss::from_name(
                self.loss.as_deref().unwrap_or("square"),
                None,
            )?]);
        }
        let name = self.loss.as_deref().unwrap_or("pinball");
        self.quantile
            .iter()
            .map(|&level| StandardLoss::from_name(name, Some(level)))
            .collect()
    }

    pub fn run(&self, history: &History) -> Result<Vec<Run>, Error> {
        let losses = self.losses()?;
        let aggregation = self.aggregation(losses[0]);
        let results = match self.quantile[..] {
            [] => vec![aggregation.run(history)?],
            _ => aggregation.run_quantiles(history, &self.quantile)?,
        };
        let runs = losses.into_iter().zip(results).enumerate();
        Ok(runs
            .map(|(place, (loss, result))| Run {
                loss,
                quantile: self.quantile.get(place).copied(),
                result,
            })
            .collect())
    }

    fn aggregation(&self, loss: StandardLoss) -> Aggregation {
        let mut aggregation = Aggregation::new(self.method)
            .with_loss(loss)
            .with_gradient_trick(!self.no_gradient_trick)
            .with_forgetting(self.forgetting)
            .with_guard(self.guard)
            .with_delay(self.delay)
            .with_block(self.block)
            .with_switches(self.switches)
            .with_oracles(!self.no_oracles);
        if !self.prior.is_empty() {
            aggregation = aggregation.with_prior(&self.prior[..]);
        }
        if let Some(rate) = self.rate {
            aggregation = aggregation.with_rate(rate);
        }
        if let Some(share) = self.share {
            aggregation = aggregation.with_share(share);
        }
        if let Some(penalty) = self.penalty {
            aggregation = aggregation.with_penalty(penalty);
        }
        aggregation
    }
}
