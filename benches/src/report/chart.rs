//! Power laws on log-log axes, each beside the slope that theory gives it.

use besov_plot::{Axis, Figure, Layer, Scale};

use super::Table;
use crate::statistics::geometric_mean;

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
    pub fn svg(&self) -> String {
        self.figure().svg()
    }

    pub fn figure(&self) -> Figure {
        let panels = self
            .panels
            .iter()
            .map(|panel| panel.drawing(self.y))
            .collect();
        Figure {
            title: self.name.into(),
            panels,
            shared_y: false,
        }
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
    fn drawing(&self, y: &str) -> besov_plot::Panel {
        let line = |series: &Series| Layer::Line {
            label: series.label.clone(),
            points: series.means(),
        };
        let mut layers: Vec<Layer> = self.series.iter().map(line).collect();
        if let [[left, start], .., [right, _]] = self.series[0].means()[..] {
            layers.push(Layer::Reference {
                label: format!("slope {:.2}", self.theory),
                points: vec![
                    [left, start],
                    [right, start * (right / left).powf(self.theory)],
                ],
            });
        }
        let [x, y] = [self.x, y].map(|label| Axis::new(label, Scale::Log));
        besov_plot::Panel::new(x, y, layers).with_title(&self.title)
    }
}

impl Series {
    fn means(&self) -> Vec<[f64; 2]> {
        let sizes = self.points.chunk_by(|a, b| a.0 == b.0);
        sizes
            .map(|runs| [runs[0].0, geometric_mean(runs.iter().map(|run| run.1))])
            .collect()
    }
}
