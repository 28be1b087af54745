//! The reports that take a few lines of code each.

use super::page::Page;
use super::script::highlighted;
use crate::support::text::count;

pub fn write_show(page: &mut Page, total: usize, lines: Option<&[String]>) {
    match lines {
        _ if total == 0 => page.line("# nothing is defined"),
        None => page.line(&format!("# {}", count(total, "definition"))),
        Some(lines) => {
            lines.iter().for_each(|line| page.verbatim(line));
            page.cut(lines.len(), total, "lines");
        }
    }
}

pub fn write_help(page: &mut Page, (text, script): (&str, &str)) {
    for line in text.lines() {
        if let Some(example) = line.strip_prefix("  > ") {
            page.verbatim(&format!("  {}", page.style.accent(example)));
        } else {
            // A line of two columns goes on under the second.
            let hang = line.rfind("  ").map_or(0, |gap| line[..gap].chars().count() + 2);
            page.verbatim(&page.style.wrap(line, hang));
        }
    }
    if !script.is_empty() {
        page.verbatim(&highlighted(script, page.style));
    }
}
