//! Parses a script one command at a time, so that the commands before a syntax error run.

use lalrpop_util::ParseError;

use super::ast::{Command, Configuration, Statement, Task};
use super::error::{Fault, SyntaxError, in_words};
use super::family::{Constants, Writer};
use super::grammar::CommandParser;
use super::lexer::Lexer;
use super::source::Span;
use super::token::{Lexeme, Token, Verb};
use super::{foreign, habits, slip};
use crate::support::text::shown;

pub use super::habits::for_name as habit;

pub struct Parser<'a> {
    text: &'a str,
    lexer: Lexer<'a>,
    grammar: CommandParser,
}

type Refusal = ParseError<usize, Token, SyntaxError>;

impl<'a> Parser<'a> {
    pub fn new(text: &'a str) -> Self {
        Self::at(text, 0)
    }

    pub fn at(text: &'a str, position: usize) -> Self {
        Self { text, lexer: Lexer::at(text, position), grammar: CommandParser::new() }
    }

    /// The next command, or `None` at the end of the text. A declaration keeps its templates, and `writer` writes out
    /// those of any other command. Without one they are left empty.
    pub fn next_statement(&mut self, mut writer: Option<Writer>) -> Result<Option<Statement>, SyntaxError> {
        let lexed = self.lexer.next_command();
        let lexemes = &self.lexer.lexemes;
        let (Some(first), Some(last)) = (lexemes.first(), lexemes.last()) else { return lexed.map(|()| None) };
        let span = Span { start: first.span.start, end: last.span.end };
        let Token::Verb(verb) = first.token else {
            let word = self.quote(first.span);
            let hint = habits::for_command(lexemes, &word, &self.quote(span));
            return Err(SyntaxError { hint: Some(hint), ..SyntaxError::new(Fault::UnknownCommand(word), first.span) });
        };
        // The fault that comes first in the text is the one to report.
        match (self.parse(lexemes, &mut writer), lexed) {
            (Ok(command), Ok(())) => {
                let mut slips = slip::among_tokens(self.text, lexemes);
                slips.extend(writer.into_iter().flat_map(|writer| writer.slips));
                Ok(Some(Statement { verb, command, span, slips }))
            }
            (Ok(_) | Err(ParseError::UnrecognizedEof { .. }), Err(error)) => Err(error),
            (Err(refusal), _) => Err(self.explain(verb, refusal)),
        }
    }

    /// Where the names, paths and labels of the last command stand.
    pub fn words(&self) -> impl Iterator<Item = Span> {
        let words = self.lexer.lexemes.iter().filter(|lexeme| matches!(lexeme.token, Token::Name(_) | Token::Text(_)));
        words.map(|lexeme| lexeme.span)
    }

    fn parse(&self, lexemes: &[Lexeme], writer: &mut Option<Writer>) -> Result<Command, Refusal> {
        // `step 0` is a count, although `0` is also a process.
        if let [Lexeme { token: Token::Verb(Verb::Step), .. }, Lexeme { token: Token::Number(0), .. }] = lexemes {
            return Ok(Command::Do(Task::Step(0)));
        }
        let tokens = lexemes.iter().map(|lexeme| Ok((lexeme.span.start, lexeme.token.clone(), lexeme.span.end)));
        self.grammar.parse(self.text, &mut Vec::new(), writer, tokens)
    }

    fn quote(&self, span: Span) -> String {
        shown(&self.text[span.start..span.end], 60)
    }

    fn explain(&self, verb: Verb, refusal: Refusal) -> SyntaxError {
        let (found, span, expected) = match refusal {
            ParseError::User { error } => {
                let advice = foreign::comment_within(self.text, &self.lexer.lexemes).map(str::to_owned);
                return SyntaxError { hint: advice.or(error.hint), ..error };
            }
            ParseError::UnrecognizedToken { token: (start, token, end), expected } => {
                (Some(token), Span { start, end }, expected)
            }
            ParseError::ExtraToken { token: (start, token, end) } => (Some(token), Span { start, end }, Vec::new()),
            ParseError::UnrecognizedEof { location: at, expected } => (None, Span { start: at, end: at }, expected),
            ParseError::InvalidToken { location: at } => (None, Span { start: at, end: at }, Vec::new()),
        };
        let lexemes = &self.lexer.lexemes;
        let before = &lexemes[..lexemes.partition_point(|lexeme| lexeme.span.start < span.start)];
        let text = match verb {
            Verb::Sat | Verb::Find | Verb::Assert | Verb::Why => "a label in quotes",
            Verb::Import if before.len() > 4 => "a label",
            Verb::Set => "a value",
            Verb::Help => "a topic",
            Verb::Demo => "a path, or a name from `help examples`",
            _ => "a path",
        };
        let fault = Fault::Unexpected {
            expected: in_words(&expected, text, self.parse(before, &mut None).is_ok()),
            found: found.as_ref().map_or("the end of the command".to_owned(), |_| format!("`{}`", self.quote(span))),
        };
        let in_constraint = expected.iter().any(|terminal| terminal == "\"%\"" || terminal == "\"comparison\"");
        let hint = foreign::advice(self.text, lexemes, before.len(), in_constraint)
            .map(str::to_owned)
            .or_else(|| habits::for_syntax(verb, before, found.as_ref(), in_constraint))
            .or_else(|| self.unclosed(before, span));
        // More lines cannot mend what a `#=` has cut off.
        let is_cut = before.last().is_some_and(|last| slip::hash_comparison(self.text, last.span).is_some());
        let unfinished = found.is_none() && self.lexer.ran_out() && !is_cut;
        SyntaxError { fault, span, hint, unfinished }
    }

    /// Points back at a bracket that made the command run on into the line of `fault`.
    fn unclosed(&self, before: &[Lexeme], fault: Span) -> Option<String> {
        let (_, bracket) = self.lexer.open.iter().rfind(|(_, bracket)| bracket.start < fault.start)?;
        let starts_line = self.text[before.last()?.span.end..fault.start].contains('\n');
        let line = self.text[..bracket.start].matches('\n').count() + 1;
        (starts_line || fault.start == fault.end)
            .then(|| format!("the `{}` on line {line} is not closed", self.quote(*bracket)))
    }
}

/// A configuration that the shell has printed.
pub fn configuration(text: &str) -> Result<Configuration, SyntaxError> {
    let constants = Constants::default();
    match Parser::new(&format!("run {text}"))
        .next_statement(Some(Writer::new(&constants, 0)))?
        .map(|statement| statement.command)
    {
        Some(Command::Do(Task::Run(configuration))) => Ok(*configuration),
        _ => unreachable!("a command that starts with `run` is one"),
    }
}

/// Whether the prompt should wait for another line: the text is right so far and its last command is not complete.
pub fn is_unfinished(text: &str) -> bool {
    let mut parser = Parser::new(text);
    loop {
        match parser.next_statement(None) {
            Ok(Some(_)) => {}
            Ok(None) => return false,
            Err(error) => return error.unfinished,
        }
    }
}
