//! Commands and comments, as they are typed or echoed.

use super::page::Style;
use crate::syntax::lexer::Lexer;
use crate::syntax::token::Token;

pub const PROMPT: &str = "ccp> ";

pub fn highlighted(text: &str, style: Style) -> String {
    let mut lexer = Lexer::new(text);
    let mut painted = String::new();
    let mut done = 0;
    loop {
        let lexed = lexer.next_command();
        for lexeme in &lexer.lexemes {
            painted += &paint_gap(&text[done..lexeme.span.start], style);
            painted += &paint(&lexeme.token, &text[lexeme.span.start..lexeme.span.end], style);
            done = lexeme.span.end;
        }
        if lexed.is_err() || lexer.lexemes.is_empty() {
            return painted + &paint_gap(&text[done..], style);
        }
    }
}

pub fn at_prompt(command: &str, style: Style) -> String {
    style.good(PROMPT) + &highlighted(command, style)
}

/// Comments are what a demo is read for, so they are not dimmed.
pub fn comment(line: &str, style: Style) -> String {
    style.wrap(line, 2) + "\n"
}

fn paint(token: &Token, text: &str, style: Style) -> String {
    use Token::*;
    match token {
        Verb(_) | By | Back | Force | Hide | Alone | Depth | Random => style.strong(text),
        Not | Or | Tell | Ask | Exists | Some | All | Compose(_) | Join(_) | If | In | Entails => style.accent(text),
        True | False | Number(_) | Text(_) => style.literal(text),
        _ => text.to_owned(),
    }
}

/// What lies between tokens: blanks, comments, and whatever could not be read.
fn paint_gap(gap: &str, style: Style) -> String {
    let line = |line: &str| {
        line.find('#').map_or(line.to_owned(), |at| format!("{}{}", &line[..at], style.faint(&line[at..])))
    };
    gap.split('\n').map(line).collect::<Vec<_>>().join("\n")
}
