//! The pictures of the docs, as `besov fit --plot` draws them.

use std::fs::{self, File};
use std::io::BufReader;
use std::path::Path;
use std::process::Command;

use anyhow::Result;
use wavelets::Signal;

use crate::run::Run;
use crate::synthetic::{Function, Noise, rng};
use crate::tools::{self, root};

const SIGMA: f64 = 0.25;

pub fn run(run: &Run) -> Result<()> {
    let besov = tools::besov()?;
    let draw = |name: &str, table: &Path| {
        let picture = run.folder().join(format!("{name}.png"));
        let mut fit = Command::new(&besov);
        fit.arg("fit").arg(table).arg("--plot").arg(&picture);
        tools::quietly(fit.arg("-o").arg(picture.with_extension("besov")))?;
        halve(&picture)?;
        if run.options.refresh {
            let images = root().join("docs/images");
            fs::create_dir_all(&images)?;
            fs::copy(&picture, images.join(format!("{name}.png")))?;
        }
        println!("{}", picture.display());
        anyhow::Ok(())
    };
    let functions = [
        (
            "doppler",
            "x,Doppler\n",
            Function::signal(Signal::Doppler)?,
            2048,
        ),
        (
            "blocks",
            "x,Blocks\n",
            Function::signal(Signal::Blocks)?,
            2048,
        ),
        ("edge", "x1,x2,height\n", Function::edge()?, 16_384),
    ];
    for (name, header, function, rows) in functions {
        let table = run.folder().join(format!("{name}.csv"));
        let rows = function.noisy(rows, Noise::Gaussian, SIGMA, &mut rng(name))?;
        rows.save_under(header, &table)?;
        draw(name, &table)?;
    }
    draw("co2", &root().join("crates/besov-cli/examples/co2.csv"))
}

/// The command draws for dense screens. Half its size fills a page, in a much smaller file.
fn halve(picture: &Path) -> Result<()> {
    let mut reader = png::Decoder::new(BufReader::new(File::open(picture)?)).read_info()?;
    let mut pixels = vec![0; reader.output_buffer_size().unwrap_or_default()];
    let frame = reader.next_frame(&mut pixels)?;
    let (line, channels) = (frame.line_size, frame.color_type.samples());
    let mut halved = Vec::new();
    for lines in pixels.chunks_exact(2 * line) {
        for left in (0..frame.width as usize / 2).map(|column| 2 * column * channels) {
            let corners = [left, left + channels, left + line, left + line + channels];
            let sum = |channel| {
                corners
                    .iter()
                    .map(|at| u16::from(lines[at + channel]))
                    .sum::<u16>()
            };
            halved.extend([0, 1, 2].map(|channel| (sum(channel) / 4) as u8));
        }
    }
    let mut encoder = png::Encoder::new(File::create(picture)?, frame.width / 2, frame.height / 2);
    encoder.set_color(png::ColorType::Rgb);
    encoder.set_compression(png::Compression::High);
    encoder.set_filter(png::Filter::NoFilter);
    let mut writer = encoder.write_header()?;
    writer.write_image_data(&halved)?;
    Ok(writer.finish()?)
}
