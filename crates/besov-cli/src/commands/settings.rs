//! The flags that become the estimator's settings.

use anyhow::{Result, ensure};
use besov_frame::Layout;
use besov_reg::{Preset, Settings};
use besov_table::Options;
use clap::builder::{PossibleValuesParser, TypedValueParser};

use super::flags;
use super::paper::PaperFlags;
use crate::assumptions::AssumptionFlags;

#[derive(clap::Args)]
#[command(next_help_heading = "The estimator")]
pub struct SettingFlags {
    /// default is the most accurate, online keeps no rows and follows drift, wavelet is the paper's estimator made accurate, for up to 3 inputs, it and averaged can certify their risk, paper is Algorithm 2
    #[arg(long, value_parser = PossibleValuesParser::new(["default", "online", "wavelet", "averaged", "paper"]).try_map(|name| name.parse::<Preset>()))]
    preset: Option<Preset>,
    /// The seed of every random choice [default: 0]
    #[arg(long, value_name = "N")]
    seed: Option<u64>,
    /// The range expected of each input, such as 0..1,2020-01-01..2025-01-01.
    /// Rows outside it are counted; only the paper preset fits on it [default: from the data]
    #[arg(
        long = "box",
        value_name = "LOW..HIGH,...",
        value_delimiter = ',',
        allow_hyphen_values = true
    )]
    input_box: Vec<String>,
    /// How many rows a stream will bring
    #[arg(long, value_name = "N")]
    expected_rows: Option<u64>,
    /// The memory past which resolution stops growing, such as 64M or 2G [default: 512M]
    #[arg(long, value_name = "SIZE", value_parser = size)]
    memory_cap: Option<u64>,
    /// Skip each row that lacks an input, now and when predicting
    #[arg(long)]
    pub complete_rows: bool,
    #[command(flatten)]
    pub assumptions: AssumptionFlags,
    #[command(flatten)]
    paper: PaperFlags,
}

impl SettingFlags {
    /// The preset of a new model.
    pub fn preset(&self) -> Preset {
        self.preset.unwrap_or_default()
    }

    /// `settings`, with the flags that name no column.
    pub fn apply(&self, mut settings: Settings) -> Result<Settings> {
        if let Some(preset) = self.preset {
            settings = settings.preset(preset);
        }
        if let Some(seed) = self.seed {
            settings = settings.seed(seed);
        }
        if let Some(rows) = self.expected_rows {
            settings = settings.expected_rows(rows);
        }
        if let Some(bytes) = self.memory_cap {
            settings = settings.memory_cap(bytes);
        }
        self.paper.apply(self.assumptions.apply(settings))
    }

    /// `settings`, with any box. Its ends are read as their inputs' cells are.
    pub fn apply_box(
        &self,
        settings: Settings,
        layout: &Layout,
        options: &Options,
    ) -> Result<Settings> {
        if self.input_box.is_empty() {
            return Ok(settings);
        }
        Ok(settings.input_box(flags::input_box(&self.input_box, layout.inputs(), options)?))
    }

    /// Refuses flags that would have no effect on a model of this preset.
    pub fn check(&self, preset: Preset) -> Result<()> {
        ensure!(
            preset == Preset::Paper || self.paper == PaperFlags::default(),
            "the paper's constants and grids need --preset paper"
        );
        Ok(())
    }

    /// Whether the settings lack a row count that they need.
    pub fn need_row_count(&self) -> bool {
        self.paper.printed_grids && self.expected_rows.is_none()
    }
}

fn size(text: &str) -> Result<u64, &'static str> {
    let (number, unit) = text.split_at(text.find(char::is_alphabetic).unwrap_or(text.len()));
    let unit = unit.to_uppercase();
    let power = ["", "K", "M", "G", "T"]
        .iter()
        .position(|&prefix| prefix == unit.trim_end_matches(['I', 'B']));
    match (number.trim().parse::<f64>(), power) {
        (Ok(number @ 0.0..), Some(power)) => Ok((number * 1024f64.powi(power as i32)) as u64),
        _ => Err("expected a size such as 64M or 2G"),
    }
}
