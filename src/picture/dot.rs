//! Graphviz: its source, and its SVG for graphs that are too large for the built-in layout.

use std::io::{self, Read, Seek, Write};
use std::process::{Command, Stdio};
use std::time::Duration;

use super::{Picture, PictureError, printable};
use crate::support::budget::Budget;

fn escape(text: &str) -> String {
    // Graphviz reads entities even in quoted strings.
    printable(text).collect::<String>().replace('\\', "\\\\").replace('"', "\\\"").replace('&', "&amp;")
}

pub fn source(picture: &Picture) -> String {
    let mut text =
        "digraph {\n  rankdir=LR;\n  node [shape=box, fontname=\"Helvetica\"];\n  edge [fontname=\"Helvetica\"];\n"
            .to_owned();
    for (id, vertex) in picture.vertices.iter().enumerate() {
        let block = vertex.block.map_or(String::new(), |block| format!("B{block}: "));
        let dashed = if vertex.derived { ",dashed" } else { "" };
        let marked = if vertex.initial { ", peripheries=2" } else { "" };
        let (label, fill) = (escape(&vertex.text), vertex.fill());
        text += &format!(
            "  {id} [label=\"{block}{label}\", style=\"rounded,filled{dashed}\", fillcolor=\"#{fill}\"{marked}];\n"
        );
    }
    for arrow in &picture.arrows {
        let style = if arrow.redundant { ", style=dashed, color=grey55, fontcolor=grey45" } else { "" };
        text += &format!("  {} -> {} [label=\"{}\"{style}];\n", arrow.from, arrow.to, escape(&arrow.label));
    }
    text + "}\n"
}

pub fn render(picture: &Picture, budget: &Budget) -> Result<String, PictureError> {
    let failed = |error: io::Error| PictureError::Graphviz(error.to_string());
    // Files in place of pipes leave this thread free to watch the limits.
    let (mut input, mut output) = (tempfile::tempfile().map_err(failed)?, tempfile::tempfile().map_err(failed)?);
    input.write_all(source(picture).as_bytes()).and_then(|()| input.rewind()).map_err(failed)?;
    let spawned = Command::new("dot")
        .arg("-Tsvg")
        .stdin(input)
        .stdout(output.try_clone().map_err(failed)?)
        .stderr(Stdio::null())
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
    if !status.success() {
        return Err(PictureError::Graphviz(status.to_string()));
    }
    let mut svg = String::new();
    output.rewind().and_then(|()| output.read_to_string(&mut svg)).map_err(failed)?;
    Ok(svg)
}
