//! Graphviz: its source, and its SVG for graphs that are too large for the built-in layout.

use std::fs::File;
use std::io::{self, Read, Seek, Write};
use std::process::Command;
use std::time::Duration;

use unicode_width::UnicodeWidthChar;

use super::drawing::{Drawing, Line, Role};
use super::fitting::fit;
use super::geometry::{Point, point};
use super::options::{Shape, Texts};
use super::{Arrow, Picture, PictureError, Vertex, printable};
use crate::support::budget::{Budget, Halt};
use crate::support::text::cut;

fn escape(text: &str) -> String {
    // Graphviz reads entities even in quoted strings.
    printable(text).collect::<String>().replace('\\', "\\\\").replace('"', "\\\"").replace('&', "&amp;")
}

/// Points for a pixel, and the length of an arrowhead in pixels.
const SCALE: f64 = 0.75;
const HEAD: f64 = 7.0;

/// Helvetica, a little generous.
fn measure(text: &str) -> f64 {
    let advance = |c: char| match c {
        ' ' | ',' | '.' | ':' | ';' | '\'' | '(' | ')' | '|' | 'i' | 'l' | 'j' | 't' | 'f' | 'r' => 4.6,
        'A'..='Z' | 'm' | 'w' | '&' | '@' | '%' => 10.6,
        _ if c.is_ascii() => 7.6,
        _ => 11.0 * c.width().unwrap_or(1) as f64,
    };
    text.chars().map(advance).sum()
}

fn opening(shape: Option<Shape>, more: &str) -> String {
    let direction = if shape == Some(Shape::Down) { "TB" } else { "LR" };
    let font = "fontname=\"Helvetica\"";
    format!("digraph {{\n  rankdir={direction};\n  node [shape=box, {font}];\n  edge [{font}];\n{more}")
}

fn node(id: usize, vertex: &Vertex, lines: &[String], more: &str) -> String {
    let lines = Vec::from_iter(lines.iter().map(|line| escape(line)));
    let text = if lines.is_empty() { String::new() } else { format!(": {}", lines.join("\\n")) };
    let block = vertex.block.map_or(String::new(), |block| format!(" B{block}"));
    let dashed = if vertex.derived { ",dashed" } else { "" };
    let number = &vertex.number;
    let fill = vertex.fill();
    let marked = if vertex.initial { ", peripheries=2" } else { "" };
    format!(
        "  {id} [label=\"{number}{text}{block}\", style=\"rounded,filled{dashed}\", fillcolor=\"#{fill}\"{marked}{more}];\n"
    )
}

fn edge<'a>(arrow: &Arrow, labels: impl Iterator<Item = &'a str>, more: &str) -> String {
    let style = if arrow.redundant { ", style=dashed, color=grey55, fontcolor=grey45" } else { "" };
    format!(
        "  {} -> {} [label=\"{}\"{style}{more}];\n",
        arrow.from,
        arrow.to,
        Vec::from_iter(labels.map(escape)).join("\\n")
    )
}

/// For Graphviz to lay out. A graph of this size fits no page, so it has a legend only on request.
pub fn source(picture: &Picture) -> String {
    let has_legend = matches!(picture.options.texts, Some(Texts::Numbers | Texts::Bare));
    let entries =
        picture.vertices.iter().filter(|_| has_legend).map(|vertex| format!("{}: {}", vertex.number, vertex.text));
    let legend = String::from_iter(entries.chain(picture.note.clone()).map(|entry| escape(&entry) + "\\l"));
    let legend = if legend.is_empty() { legend } else { format!("  label=\"{legend}\";\n") };
    let mut text = opening(picture.options.shape, &legend);
    for (id, vertex) in picture.vertices.iter().enumerate() {
        let lines = match picture.options.texts {
            None if picture.is_brief => &vertex.brief,
            Some(Texts::Stores) => &vertex.brief,
            None | Some(Texts::Full) => std::slice::from_ref(&vertex.text),
            Some(Texts::Numbers | Texts::Bare) => &[],
        };
        text += &node(id, vertex, lines, "");
    }
    text.extend(picture.bundles().iter().map(|own| edge(&picture.arrows[own[0]], picture.labels(own).into_iter(), "")));
    text + "}\n"
}

/// With everything in the place that fits a page.
pub fn placed(picture: &Picture, budget: &Budget) -> Result<String, Halt> {
    let Drawing { nodes, lines, legend, size, shape, zoom, .. } = fit(picture, measure, false, budget)?;
    let unit = SCALE * zoom;
    let font = 13.0 * SCALE * zoom;
    let at = |at: Point| format!("{:.1},{:.1}", at.x * unit, (size.y - at.y) * unit);
    let settings = format!(
        "  node [fontsize={font:.2}, margin=0];\n  edge [fontsize={font:.2}, arrowsize={:.2}];\n  \
         // Without the next line, Graphviz chooses the places anew.\n  layout=nop2; pad=0;\n  \
         foot [shape=point, style=invis, width=0, pos=\"0,0\"]; top [shape=point, style=invis, width=0, pos=\"{}\"];\n",
        0.55 * zoom,
        at(point(size.x, 0.0))
    );
    let mut text = opening(Some(shape), &settings);
    for (id, (vertex, own)) in picture.vertices.iter().zip(&nodes).enumerate() {
        // The second outline of an initial state has to fit too.
        let inches = (own.rect.size * unit - point(4.0, 8.0) * f64::from(vertex.initial) * zoom) * (1.0 / 72.0);
        let place = format!(", pos=\"{}\", width={:.3}, height={:.3}", at(own.rect.centre), inches.x, inches.y);
        let lines = own.texts.iter().filter(|text| text.role == Role::State).map(|text| text.content.clone());
        text += &node(id, vertex, &Vec::from_iter(lines), &place);
    }
    for Line { arrows, path, labels } in &lines {
        let tip = path[path.len() - 1];
        let before = &path[..path.len() - 1];
        let neck = tip + (before[before.len() - 1] - tip).unit() * HEAD;
        let mut place = format!(
            ", pos=\"e,{} {} {}\"",
            at(tip),
            Vec::from_iter(before.iter().copied().map(at)).join(" "),
            at(neck)
        );
        place.extend(
            labels
                .first()
                .zip(labels.last())
                .map(|(top, bottom)| format!(", lp=\"{}\"", at((top.at + bottom.at) * 0.5))),
        );
        text += &edge(&picture.arrows[arrows[0]], labels.iter().map(|label| label.content.as_str()), &place);
    }
    for (id, own) in legend.iter().enumerate() {
        let label = escape(&own.content);
        let width = measure(&own.content);
        let centre = at(own.at + point(width / 2.0, 0.0));
        let inches = width * unit / 72.0;
        text += &format!(
            "  legend{id} [label=\"{label}\\l\", shape=plaintext, pos=\"{centre}\", width={inches:.3}, height=0];\n"
        );
    }
    Ok(text + "}\n")
}

pub fn render(picture: &Picture, budget: &Budget) -> Result<String, PictureError> {
    let failed = |error: io::Error| PictureError::Graphviz(error.to_string());
    // Files in place of pipes leave this thread free to watch the limits.
    let file = || tempfile::tempfile().map_err(failed);
    let mut input = file()?;
    let output = file()?;
    let errors = file()?;
    input.write_all(source(picture).as_bytes()).and_then(|()| input.rewind()).map_err(failed)?;
    let spawned = Command::new("dot")
        .arg("-Tsvg")
        .stdin(input)
        .stdout(output.try_clone().map_err(failed)?)
        .stderr(errors.try_clone().map_err(failed)?)
        .spawn();
    let mut child = spawned.map_err(|error| {
        if error.kind() == io::ErrorKind::NotFound { PictureError::NoGraphviz } else { failed(error) }
    })?;
    let status = loop {
        std::thread::sleep(Duration::from_millis(10));
        if let Err(halt) = budget.check() {
            child.kill().and_then(|()| child.wait()).map_err(failed)?;
            return Err(halt.into());
        }
        if let Some(status) = child.try_wait().map_err(failed)? {
            break status;
        }
    };
    let text_of = |mut file: File| {
        let mut bytes = Vec::new();
        file.rewind().and_then(|()| file.read_to_end(&mut bytes)).map_err(failed)?;
        Ok(String::from_utf8_lossy(&bytes).into_owned())
    };
    if status.success() {
        return text_of(output);
    }
    let said = cut(printable(text_of(errors)?.trim()).collect(), 500);
    Err(PictureError::Graphviz(if said.is_empty() { status.to_string() } else { format!("{said} ({status})") }))
}
