//! Breaks the lines of a script that are wider than the terminal, so that what is shown is still a script.

use unicode_width::UnicodeWidthStr;

use crate::syntax::lexer::Lexer;
use crate::syntax::token::{Bracket, Token};

const INDENT: &str = "    ";

/// Each line starts with `#`. A paragraph that has a line too long is filled again, unless it is laid out with spaces.
pub fn comments(lines: &[String], width: usize) -> Vec<String> {
    let is_prose = |line: &String| line.starts_with("# ") && !line.contains("  ");
    let options =
        textwrap::Options::new(width).subsequent_indent("# ").word_splitter(textwrap::WordSplitter::NoHyphenation);
    let mut wrapped = Vec::new();
    for paragraph in lines.chunk_by(|a, b| is_prose(a) && is_prose(b)) {
        if paragraph.iter().all(|line| line.width() <= width) {
            wrapped.extend_from_slice(paragraph);
        } else {
            let text = paragraph[1..].iter().fold(paragraph[0].clone(), |text, line| text + &line[1..]);
            wrapped.extend(textwrap::wrap(&text, &options).into_iter().map(String::from));
        }
    }
    wrapped
}

/// A place where a line may be broken.
struct Break {
    place: usize,
    /// The lower, the looser the operator there.
    cost: usize,
}

/// The first line stands after a prompt of so many columns.
pub fn command(text: &str, prompt: usize, width: usize) -> String {
    let breaks = breaks(text);
    let mut lines = Vec::new();
    let mut line_start = 0;
    for line in text.split('\n') {
        let end = line_start + line.len();
        let hang = format!("{}{INDENT}", &line[..line.len() - line.trim_start().len()]);
        let mut start = line_start;
        let mut indent = "";
        loop {
            let used = if start == 0 { prompt } else { indent.len() };
            let fits = |place: usize| used + text[start..place].trim_end().width() <= width;
            let first = breaks.partition_point(|own| own.place <= start);
            let inside = breaks[first..].iter().take_while(|own| own.place < end);
            let mut inside = inside.filter(|own| !text[start..own.place].trim().is_empty()).peekable();
            let nearest = inside.peek().copied();
            // A break that leaves only a few words on its line is the last resort.
            let cost = |own: &&Break| (3 * text[start..own.place].width() < width, own.cost, usize::MAX - own.place);
            let best = inside.take_while(|own| fits(own.place)).min_by_key(cost).or(nearest);
            let Some(best) = best.filter(|_| !fits(end)) else { break };
            lines.push(format!("{indent}{}", text[start..best.place].trim_end()));
            start = best.place;
            indent = &hang;
        }
        lines.push(format!("{indent}{}", &text[start..end]));
        line_start = end + 1;
    }
    lines.join("\n")
}

/// Before `||` and `+`, after the other operators, and before a comment. A command goes on over any of these.
fn breaks(text: &str) -> Vec<Break> {
    let mut lexer = Lexer::new(text);
    let lexemes = lexer.next_command().map_or(&[][..], |()| &lexer.lexemes);
    let mut breaks = Vec::new();
    let mut brackets = Vec::new();
    for pair in lexemes.windows(2) {
        match pair[0].token {
            Token::Open(bracket) => brackets.push(bracket),
            Token::Close(_) => drop(brackets.pop()),
            _ => {}
        }
        let looseness = match (&pair[0].token, &pair[1].token) {
            _ if pair[0].span.end == pair[1].span.start || brackets.contains(&Bracket::Curly) => continue,
            (Token::Similar | Token::NotSimilar | Token::Models, _) => 0,
            (_, Token::Parallel) => 1,
            (_, Token::Plus) | (Token::Dot, _) => 2,
            (Token::Arrow, _) => 3,
            (Token::And | Token::Implies | Token::Turnstile, _) => 4,
            (_, Token::Or) if !brackets.is_empty() => 4,
            (Token::Comma, _) => 8,
            _ => continue,
        };
        breaks.push(Break { place: pair[1].span.start, cost: 4 * brackets.len() + looseness });
    }
    let end = lexemes.last().map_or(0, |last| last.span.end);
    breaks.extend(text[end..].find('#').map(|offset| Break { place: end + offset, cost: 0 }));
    breaks
}
