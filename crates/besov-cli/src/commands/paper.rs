//! The flags for the constants and grids of the `paper` preset.

use anyhow::Result;
use besov_reg::Settings;
use besov_reg::paper::{Bounds, Grids, StartValues};

#[derive(Default, PartialEq, clap::Args)]
#[command(next_help_heading = "The paper preset")]
pub struct PaperFlags {
    /// B, the bound on the function's Besov norm [default: from the data]
    #[arg(long, value_name = "B", requires = "excess_smoothness")]
    radius: Option<f64>,
    /// kappa, the least value of s - d/p
    #[arg(long, value_name = "KAPPA", requires = "least_noise")]
    excess_smoothness: Option<f64>,
    /// sigma_0, the least standard deviation of the noise
    #[arg(long, value_name = "SIGMA", requires = "radius")]
    least_noise: Option<f64>,
    /// Run the grids of experts in full, as printed; their size grows with the row count
    #[arg(long)]
    pub printed_grids: bool,
    /// The experts' start levels
    #[arg(long, value_name = "J,...", value_delimiter = ',')]
    start_levels: Vec<u32>,
    /// Where their scaling coefficients start
    #[arg(long, value_name = "GRID")]
    start_values: Option<Start>,
    /// Their clipping margins
    #[arg(long, value_name = "DELTA,...", value_delimiter = ',')]
    margins: Vec<f64>,
    /// A limit on the finest level
    #[arg(long, value_name = "J")]
    max_depth: Option<u32>,
}

#[derive(Clone, Copy, PartialEq, clap::ValueEnum)]
enum Start {
    Zero,
    Shared,
    Separate,
}

impl PaperFlags {
    pub fn apply(&self, mut settings: Settings) -> Result<Settings> {
        if let (Some(radius), Some(excess), Some(noise)) =
            (self.radius, self.excess_smoothness, self.least_noise)
        {
            settings = settings.bounds(Bounds::new(radius, excess, noise)?);
        }
        let mut grids = if self.printed_grids {
            Grids::printed()
        } else {
            Grids::thinned()
        };
        if !self.start_levels.is_empty() {
            grids = grids.start_levels(self.start_levels.iter().copied());
        }
        if let Some(start) = self.start_values {
            grids = grids.start_values(match start {
                Start::Zero => StartValues::Zero,
                Start::Shared => StartValues::Shared,
                Start::Separate => StartValues::Separate,
            });
        }
        if !self.margins.is_empty() {
            grids = grids.margins(self.margins.iter().copied());
        }
        if let Some(level) = self.max_depth {
            grids = grids.max_depth(level);
        }
        // Without any of these flags, a resumed model keeps its own grids.
        Ok(if grids == Grids::thinned() {
            settings
        } else {
            settings.grids(grids)
        })
    }
}
