//! Graphviz: its source, and its SVG for graphs that are too large for the built-in layout.

use std::fs::File;
use std::io::{self, Read, Seek, Write};
use std::process::Command;
use std::time::Duration;

use super::{Picture, PictureError, printable};
use crate::support::budget::Budget;
use crate::support::text::cut;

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
    let file = || tempfile::tempfile().map_err(failed);
    let (mut input, output, errors) = (file()?, file()?, file()?);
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
