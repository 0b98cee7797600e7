//! Renders a scene as SVG.

use crate::scene::{Anchor, Colour, DASH, INK, Point, Scene, Shape, Text};

pub fn render(scene: &Scene) -> String {
    let [width, height] = scene.size;
    let shapes: String = scene
        .shapes
        .iter()
        .map(|shape| element(shape) + "\n")
        .collect();
    format!(
        r#"<svg xmlns="http://www.w3.org/2000/svg" width="{width}" height="{height}" viewBox="0 0 {width} {height}" font-family="DejaVu Sans, Verdana, sans-serif" stroke-linejoin="round">
<rect width="100%" height="100%" fill="white"/>
{shapes}</svg>
"#
    )
}

fn element(shape: &Shape) -> String {
    match shape {
        Shape::Line {
            points,
            colour,
            width,
            dashed,
        } => {
            let dashes = if *dashed {
                format!(r#" stroke-dasharray="{} {}""#, DASH[0], DASH[1])
            } else {
                String::new()
            };
            format!(
                r#"<polyline points="{}" fill="none" {} stroke-width="{width}"{dashes}/>"#,
                coordinates(points),
                paint("stroke", *colour)
            )
        }
        Shape::Polygon { points, colour } => {
            format!(
                r#"<polygon points="{}" {}/>"#,
                coordinates(points),
                paint("fill", *colour)
            )
        }
        Shape::Dots {
            centres,
            colour,
            radius,
        } => {
            let dot =
                |[x, y]: &Point| format!(r#"<circle cx="{x:.1}" cy="{y:.1}" r="{radius:.1}"/>"#);
            format!(
                "<g {}>{}</g>",
                paint("fill", *colour),
                centres.iter().map(dot).collect::<String>()
            )
        }
        Shape::Tile {
            from: [left, top],
            to: [right, bottom],
            colour,
        } => format!(
            r#"<path d="M{left:.1} {top:.1}H{right:.1}V{bottom:.1}H{left:.1}z" {} shape-rendering="crispEdges"/>"#,
            paint("fill", *colour)
        ),
        Shape::Text(Text {
            text,
            at: [x, y],
            anchor,
            size,
            upright,
        }) => {
            let anchor = match anchor {
                Anchor::Start => "start",
                Anchor::Middle => "middle",
                Anchor::End => "end",
            };
            let turn = if *upright {
                format!(r#" transform="rotate(-90 {x:.1} {y:.1})""#)
            } else {
                String::new()
            };
            let text = text
                .replace('&', "&amp;")
                .replace('<', "&lt;")
                .replace('>', "&gt;");
            let ink = paint("fill", INK);
            format!(
                r#"<text x="{x:.1}" y="{y:.1}" font-size="{size}" text-anchor="{anchor}" {ink}{turn}>{text}</text>"#
            )
        }
    }
}

fn coordinates(points: &[Point]) -> String {
    points
        .iter()
        .map(|[x, y]| format!("{x:.1},{y:.1}"))
        .collect::<Vec<_>>()
        .join(" ")
}

fn paint(property: &str, [red, green, blue, opacity]: Colour) -> String {
    let colour = format!(r##"{property}="#{red:02x}{green:02x}{blue:02x}""##);
    match opacity {
        255 => colour,
        _ => format!(
            r#"{colour} {property}-opacity="{:.2}""#,
            f32::from(opacity) / 255.0
        ),
    }
}
