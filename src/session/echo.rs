//! A script as its reader sees it: each command with the comments that lead up to it.

use crate::syntax::source::Span;

pub struct Echo {
    /// Whole lines. An empty one parts two paragraphs.
    pub comments: Vec<String>,
    /// With the comment on its last line. `None` for what follows the last command.
    pub command: Option<String>,
    /// Whether a reader at the prompt is waited for.
    pub is_demo: bool,
}

/// How far a script has been shown, or passed over.
#[derive(Default)]
pub struct Bookmark(usize);

impl Bookmark {
    /// Moves past the next command. Gives what stands before it, and the command.
    pub fn pass<'a>(&mut self, script: &'a str, command: Option<Span>) -> (&'a str, Option<&'a str>) {
        let Some(Span { start, mut end }) = command else { return (&script[self.0..], None) };
        if script[end..].trim_start_matches([' ', '\t', ';']).starts_with('#') {
            end += script[end..].find('\n').unwrap_or(script.len() - end);
        }
        (&script[std::mem::replace(&mut self.0, end)..start], Some(&script[start..end]))
    }
}

/// A comment may hold anything, and a terminal obeys control characters.
fn harmless(text: &str) -> String {
    text.replace(|c: char| c.is_control() && !matches!(c, '\t' | '\n'), "\u{fffd}")
}

impl Echo {
    pub fn new((gap, command): (&str, Option<&str>), is_demo: bool) -> Self {
        let mut comments = Vec::new();
        let last = gap.matches('\n').count();
        for (place, line) in gap.split('\n').enumerate() {
            match line.find('#') {
                Some(start) => comments.push(harmless(line[start..].trim_end())),
                // The first and the last line are those of commands.
                None if 0 < place && place < last => comments.push(String::new()),
                None => {}
            }
        }
        comments.dedup_by(|a, b| a.is_empty() && b.is_empty());
        Self { comments, command: command.map(harmless), is_demo }
    }
}
