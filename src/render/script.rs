//! Commands and comments, as they are typed or echoed.

use super::page::Style;
use super::wrapping;
use crate::syntax::lexer::Lexer;
use crate::syntax::token::Token;

pub const PROMPT: &str = "ccp> ";

pub fn highlighted(text: &str, style: Style) -> String {
    let mut lexer = Lexer::new(text);
    let mut painted = String::new();
    let mut done = 0;
    loop {
        let lexed = lexer.next_command();
        let mut is_symbol = false;
        for lexeme in &lexer.lexemes {
            let token = if is_symbol { &Token::Quote } else { &lexeme.token };
            is_symbol = lexeme.token == Token::Quote;
            painted += &paint_gap(&text[done..lexeme.span.start], style);
            painted += &paint(token, &text[lexeme.span.start..lexeme.span.end], style);
            done = lexeme.span.end;
        }
        if lexed.is_err() || lexer.lexemes.is_empty() {
            return painted + &paint_gap(&text[done..], style);
        }
    }
}

pub fn at_prompt(command: &str, style: Style) -> String {
    let wrapped = style.width.map(|width| wrapping::command(command, PROMPT.len(), width.into()));
    style.good(PROMPT) + &highlighted(wrapped.as_deref().unwrap_or(command), style)
}

/// Comments are what a demo is read for, so they are not dimmed.
pub fn comments(lines: &[String], style: Style) -> String {
    let wrapped = style.width.map(|width| wrapping::comments(lines, width.into()));
    wrapped.as_deref().unwrap_or(lines).iter().map(|line| format!("{line}\n")).collect()
}

fn paint(token: &Token, text: &str, style: Style) -> String {
    use Token::*;
    match token {
        Verb(_) | By | Back | Force | Hide | Alone | Consistent | Folded | Depth | For | Random => style.strong(text),
        Not | Or | Tell | Ask | Exists | Some | All | Compose(_) | Join(_) | If | IfWithElse | Else | Question | In
        | Entails => style.accent(text),
        True | False | Number(_) | Text(_) | Quote => style.literal(text),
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
