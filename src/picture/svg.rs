//! SVG, with nothing installed.

use unicode_width::UnicodeWidthStr;

use super::drawing::{Drawing, Role, Text};
use super::fitting::fit;
use super::geometry::Point;
use super::{Picture, printable};
use crate::support::budget::{Budget, Halt};

/// The advance of a monospaced character at the font size of 13.
const CHARACTER: f64 = 7.9;
const INK: &str = "#222222";
const GREY: &str = "#8a8a8a";

fn escape(text: &str) -> String {
    printable(text).collect::<String>().replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;")
}

pub fn measure(text: &str) -> f64 {
    printable(text).collect::<String>().width() as f64 * CHARACTER
}

fn text(Text { at, content, role, .. }: &Text, colour: &str) -> String {
    let (style, drop) = match role {
        Role::State | Role::Label => ("", 4.5),
        Role::Number => (" font-weight=\"bold\"", 4.5),
        Role::Tag | Role::Block => (" font-size=\"10\" font-weight=\"bold\"", 3.6),
        Role::Key => (" font-weight=\"bold\" text-anchor=\"start\"", 4.5),
        Role::Legend => (" text-anchor=\"start\"", 4.5),
    };
    format!("<text x=\"{:.1}\" y=\"{:.1}\" fill=\"{colour}\"{style}>{}</text>\n", at.x, at.y + drop, escape(content))
}

fn line(path: &[Point], redundant: bool) -> String {
    let points: Vec<String> = path.iter().map(|point| format!("{:.1} {:.1}", point.x, point.y)).collect();
    let (colour, dashes, head) =
        if redundant { (GREY, " stroke-dasharray=\"5 4\"", "grey-head") } else { (INK, "", "head") };
    format!(
        "<path d=\"M{}C{}\" fill=\"none\" stroke=\"{colour}\" stroke-width=\"1.2\"{dashes} marker-end=\"url(#{head})\"/>\n",
        points[0],
        points[1..].join(" ")
    )
}

pub fn draw(picture: &Picture, budget: &Budget) -> Result<String, Halt> {
    let Drawing { nodes, lines, entries, legend, size, zoom, .. } = fit(picture, measure, true, budget)?;
    let Point { x: width, y: height } = size * zoom;
    let mut svg = format!(
        "<svg xmlns=\"http://www.w3.org/2000/svg\" width=\"{:.0}\" height=\"{:.0}\" viewBox=\"0 0 {:.0} {:.0}\" \
         font-family=\"DejaVu Sans Mono, Menlo, Consolas, monospace\" font-size=\"13\" text-anchor=\"middle\">\n<defs>\n",
        width, height, size.x, size.y
    );
    for (id, colour) in [("head", INK), ("grey-head", GREY)] {
        svg += &format!(
            "<marker id=\"{id}\" viewBox=\"0 0 8 8\" refX=\"8\" refY=\"4\" markerWidth=\"7\" markerHeight=\"7\" orient=\"auto\">\
             <path d=\"M0 0.8L8 4L0 7.2z\" fill=\"{colour}\"/></marker>\n"
        );
    }
    svg += "</defs>\n<rect width=\"100%\" height=\"100%\" fill=\"#ffffff\"/>\n";
    for own in &lines {
        let redundant = picture.arrows[own.arrows[0]].redundant;
        svg += &line(&own.path, redundant);
        svg.extend(own.labels.iter().map(|label| text(label, if redundant { GREY } else { INK })));
    }
    svg.extend(entries.iter().map(|entry| line(entry, false)));
    for (vertex, node) in picture.vertices.iter().zip(&nodes) {
        let Point { x, y } = node.rect.corners()[0];
        let Point { x: width, y: height } = node.rect.size;
        let fill = vertex.fill();
        let weight = if vertex.initial { 2.4 } else { 1.0 };
        let dashes = if vertex.derived { " stroke-dasharray=\"5 3\"" } else { "" };
        svg += &format!(
            "<rect x=\"{x:.1}\" y=\"{y:.1}\" width=\"{width:.1}\" height=\"{height}\" rx=\"6\" fill=\"#{fill}\" \
             stroke=\"{INK}\" stroke-width=\"{weight}\"{dashes}/>\n"
        );
        svg.extend(node.texts.iter().map(|own| text(own, INK)));
    }
    svg.extend(legend.iter().map(|own| text(own, INK)));
    Ok(svg + "</svg>\n")
}
