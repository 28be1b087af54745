//! Text that fits the terminal. Colour only repeats what the words say.

use colored::{ColoredString, Colorize};
use comfy_table::{ColumnConstraint, ContentArrangement, LineStyle, Table, TableStyle};

use crate::session::report::Proviso;
use crate::support::text::{count, grouped};
use crate::syntax::notation::Notation;

#[derive(Clone, Copy, Debug, Default)]
pub struct Style {
    pub colour: bool,
    /// `None` never breaks a line.
    pub width: Option<u16>,
}

impl Style {
    fn paint(self, text: &str, paint: impl FnOnce(&str) -> ColoredString) -> String {
        if self.colour { paint(text).to_string() } else { text.to_owned() }
    }

    pub fn good(self, text: &str) -> String {
        self.paint(text, |text| text.green().bold())
    }

    pub fn bad(self, text: &str) -> String {
        self.paint(text, |text| text.red().bold())
    }

    pub fn unsure(self, text: &str) -> String {
        self.paint(text, |text| text.yellow().bold())
    }

    pub fn strong(self, text: &str) -> String {
        self.paint(text, |text| text.bold())
    }

    pub fn faint(self, text: &str) -> String {
        self.paint(text, |text| text.dimmed())
    }

    pub fn accent(self, text: &str) -> String {
        self.paint(text, |text| text.cyan())
    }

    pub fn literal(self, text: &str) -> String {
        self.paint(text, |text| text.magenta())
    }

    /// Breaks a line at spaces, and indents what follows by `hang`.
    pub fn wrap(self, line: &str, hang: usize) -> String {
        let Some(width) = self.width.map(usize::from) else { return line.to_owned() };
        let indent = " ".repeat(hang.min(width / 2));
        let options = textwrap::Options::new(width)
            .subsequent_indent(&indent)
            .word_splitter(textwrap::WordSplitter::NoHyphenation);
        textwrap::fill(line, options)
    }
}

pub struct Page {
    pub style: Style,
    pub notation: Notation,
    pub text: String,
}

impl Page {
    pub fn new(style: Style, notation: Notation) -> Self {
        Self { style, notation, text: String::new() }
    }

    /// A line that must paste back whole, so only the terminal may break it.
    pub fn verbatim(&mut self, line: &str) {
        self.text += line;
        self.text.push('\n');
    }

    pub fn line(&mut self, line: &str) {
        self.verbatim(&self.style.wrap(line, line.len() - line.trim_start().len() + 2));
    }

    pub fn proviso(&mut self, lead: &str, assumes: Option<Proviso>) {
        if let Some(proviso) = assumes {
            let reason = match proviso {
                Proviso::UnpublishedStore => "a local store is not published yet",
                Proviso::WeakLabels => "only tokens and bounds were tried",
            };
            self.line(&format!("{lead} {}, since {reason}", <&str>::from(proviso)));
        }
    }

    pub fn heading(&mut self, heading: &str) {
        self.line(&self.style.strong(heading));
    }

    /// Ends a report that takes several lines.
    pub fn gap(&mut self) {
        self.verbatim("");
    }

    pub fn arrow(&self, label: &str) -> String {
        self.notation.arrow(&self.style.accent(label))
    }

    /// Says how to see what `rows` has cut, if anything.
    pub fn cut(&mut self, shown: usize, total: usize, what: &str) {
        if shown < total {
            let notice = format!(
                "... {} of {} {what} shown; `set rows N` or `set rows all` shows more",
                grouped(shown),
                grouped(total)
            );
            self.line(&self.style.faint(&notice));
        }
    }

    /// Sums up the moves that are not listed, if there are any.
    pub fn contradictions(&mut self, moves: usize) {
        if moves > 0 {
            let notice = format!(
                "Left out: {} by which the environment makes the store false; `set rows all` shows all.",
                count(moves, "move")
            );
            self.line(&self.style.faint(&notice));
        }
    }

    /// The first column is short and never broken.
    pub fn table(&mut self, header: &[&str], rows: Vec<Vec<String>>) {
        let rule = if self.notation == Notation::Ascii { '-' } else { '─' };
        let mut table = Table::new();
        table.load_style(TableStyle::new().header_separator(LineStyle::none().fill(rule))).force_no_tty();
        table.set_header(header.iter().map(|title| self.style.strong(title))).add_rows(rows);
        table.set_constraints([ColumnConstraint::ContentWidth]);
        table.set_content_arrangement(ContentArrangement::Dynamic).set_width(self.style.width.unwrap_or(1000));
        self.verbatim(&table.trim_fmt());
    }
}
