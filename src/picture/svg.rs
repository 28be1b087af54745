//! SVG, with nothing installed.

use unicode_width::UnicodeWidthStr;

use super::layered::{BOX_HEIGHT, Point, arrange};
use super::{Picture, printable};
use crate::support::budget::{Budget, Halt};

/// The advance of a monospaced character at the font size of 13.
const CHARACTER: f64 = 7.9;
const INK: &str = "#222222";
const GREY: &str = "#8a8a8a";

fn escape(text: &str) -> String {
    printable(text).collect::<String>().replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;")
}

fn text(at: Point, attributes: &str, content: &str) -> String {
    format!("<text x=\"{:.1}\" y=\"{:.1}\"{attributes}>{}</text>\n", at.x, at.y, escape(content))
}

pub fn draw(picture: &Picture, budget: &Budget) -> Result<String, Halt> {
    let layout = arrange(picture, &|text| text.width() as f64 * CHARACTER, budget)?;
    let Point { x: width, y: height } = layout.size;
    let mut svg = format!(
        "<svg xmlns=\"http://www.w3.org/2000/svg\" width=\"{width:.0}\" height=\"{height:.0}\" viewBox=\"0 0 {width:.0} {height:.0}\" \
         font-family=\"DejaVu Sans Mono, Menlo, Consolas, monospace\" font-size=\"13\" text-anchor=\"middle\">\n<defs>\n"
    );
    for (id, colour) in [("head", INK), ("grey-head", GREY)] {
        svg += &format!(
            "<marker id=\"{id}\" viewBox=\"0 0 8 8\" refX=\"8\" refY=\"4\" markerWidth=\"7\" markerHeight=\"7\" orient=\"auto\">\
             <path d=\"M0 0.8L8 4L0 7.2z\" fill=\"{colour}\"/></marker>\n"
        );
    }
    svg += "</defs>\n<rect width=\"100%\" height=\"100%\" fill=\"#ffffff\"/>\n";
    let stroke = |redundant: bool| match redundant {
        true => format!(
            "fill=\"none\" stroke=\"{GREY}\" stroke-width=\"1.2\" stroke-dasharray=\"5 4\" marker-end=\"url(#grey-head)\""
        ),
        false => format!("fill=\"none\" stroke=\"{INK}\" stroke-width=\"1.2\" marker-end=\"url(#head)\""),
    };
    for line in &layout.lines {
        let points: Vec<String> = line.path.iter().map(|point| format!("{:.1} {:.1}", point.x, point.y)).collect();
        svg += &format!("<path d=\"M{}C{}\" {}/>\n", points[0], points[1..].join(" "), stroke(line.redundant));
        let colour = format!(" fill=\"{}\"", if line.redundant { GREY } else { INK });
        svg.extend(line.labels.iter().map(|&(label, baseline)| text(baseline, &colour, label)));
    }
    for (vertex, &(centre, width)) in picture.vertices.iter().zip(&layout.boxes) {
        let (left, top, fill) = (centre.x - width / 2.0, centre.y - BOX_HEIGHT / 2.0, vertex.fill());
        let weight = if vertex.initial { 2.4 } else { 1.0 };
        let dashes = if vertex.derived { " stroke-dasharray=\"5 3\"" } else { "" };
        svg += &format!(
            "<rect x=\"{left:.1}\" y=\"{top:.1}\" width=\"{width:.1}\" height=\"{BOX_HEIGHT}\" rx=\"6\" fill=\"#{fill}\" \
             stroke=\"{INK}\" stroke-width=\"{weight}\"{dashes}/>\n"
        );
        svg += &text(Point { y: centre.y + 4.5, ..centre }, "", &vertex.text);
        if vertex.initial {
            svg += &format!("<path d=\"M{:.1} {:.1}h21\" {}/>\n", left - 22.0, centre.y, stroke(false));
        }
        if let Some(block) = vertex.block {
            let style = " font-size=\"10\" font-weight=\"bold\" text-anchor=\"start\"";
            svg += &text(Point { x: left + 3.0, y: top - 3.5 }, style, &format!("B{block}"));
        }
    }
    Ok(svg + "</svg>\n")
}
