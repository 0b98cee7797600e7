//! Power laws on log-log axes, each beside the slope that theory gives it.

use anyhow::Result;
use plotters::coord::Shift;
use plotters::prelude::*;

use super::{Table, number};
use crate::statistics::geometric_mean;

const COLUMNS: usize = 3;
const PANEL: (u32, u32) = (380, 280);
/// From Okabe and Ito's palette, which colour-blind readers can tell apart.
const COLOURS: [RGBColor; 4] = [
    RGBColor(0, 114, 178),
    RGBColor(213, 94, 0),
    RGBColor(0, 158, 115),
    RGBColor(204, 121, 167),
];

pub struct Chart {
    pub name: &'static str,
    pub y: &'static str,
    pub panels: Vec<Panel>,
}

pub struct Panel {
    pub title: String,
    pub x: &'static str,
    pub theory: f64,
    pub series: Vec<Series>,
}

pub struct Series {
    pub label: String,
    /// One point for each run, with those of one size together.
    pub points: Vec<(f64, f64)>,
}

impl Chart {
    pub fn svg(&self) -> Result<String> {
        let (columns, rows) = (
            COLUMNS.min(self.panels.len()),
            self.panels.len().div_ceil(COLUMNS),
        );
        let size = (PANEL.0 * columns as u32, PANEL.1 * rows as u32);
        let mut svg = String::new();
        {
            let page = SVGBackend::with_string(&mut svg, size).into_drawing_area();
            page.fill(&WHITE)?;
            for (panel, area) in self.panels.iter().zip(page.split_evenly((rows, columns))) {
                panel.draw(&area, self.y)?;
            }
            page.present()?;
        }
        Ok(svg)
    }

    /// Every run behind the chart.
    pub fn runs(&self) -> Table {
        let header = ["panel", "series", "varied", "value", self.y];
        let mut table = Table::new(&format!("{}-runs", self.name), &header);
        for Panel {
            title, x, series, ..
        } in &self.panels
        {
            for Series { label, points } in series {
                for (size, value) in points {
                    table.row([
                        title.clone(),
                        label.clone(),
                        x.to_string(),
                        size.to_string(),
                        value.to_string(),
                    ]);
                }
            }
        }
        table
    }
}

impl Panel {
    fn draw(&self, area: &DrawingArea<SVGBackend, Shift>, y: &str) -> Result<()> {
        let lines: Vec<_> = self.series.iter().map(Series::means).collect();
        let (left, start) = lines[0][0];
        let right = lines[0][lines[0].len() - 1].0;
        let theory = [
            (left, start),
            (right, start * (right / left).powf(self.theory)),
        ];
        let heights = || lines.iter().flatten().chain(&theory).map(|point| point.1);
        let (low, high) = (
            heights().fold(start, f64::min),
            heights().fold(start, f64::max),
        );

        let mut chart = ChartBuilder::on(area)
            .caption(&self.title, ("sans-serif", 16))
            .margin(10)
            .x_label_area_size(35)
            .y_label_area_size(65)
            .build_cartesian_2d(
                (left..right).log_scale().base(2.0),
                (low / 1.5..high * 1.5).log_scale().base(2.0),
            )?;
        chart
            .configure_mesh()
            .disable_mesh()
            .x_desc(self.x)
            .y_desc(y)
            .x_label_formatter(&|x| x.to_string())
            .y_label_formatter(&|y| number(*y))
            .draw()?;
        let key = |colour: RGBColor| move |(x, y)| PathElement::new([(x, y), (x + 16, y)], colour);
        for ((line, series), colour) in lines
            .into_iter()
            .zip(&self.series)
            .zip(COLOURS.into_iter().cycle())
        {
            chart
                .draw_series(LineSeries::new(line, colour.stroke_width(2)))?
                .label(&series.label)
                .legend(key(colour));
        }
        chart
            .draw_series(DashedLineSeries::new(theory, 5, 4, BLACK.into()))?
            .label(format!("slope {:.2}", self.theory))
            .legend(key(BLACK));
        let corner = if self.theory < 0.0 {
            SeriesLabelPosition::LowerLeft
        } else {
            SeriesLabelPosition::LowerRight
        };
        Ok(chart.configure_series_labels().position(corner).draw()?)
    }
}

impl Series {
    fn means(&self) -> Vec<(f64, f64)> {
        let sizes = self.points.chunk_by(|a, b| a.0 == b.0);
        sizes
            .map(|runs| (runs[0].0, geometric_mean(runs.iter().map(|run| run.1))))
            .collect()
    }
}
