//! A helpful word for what people type from other calculi and languages.

use smol_str::StrExt;

use super::error::did_you_mean;
use super::foreign::for_word_in_process;
use super::token::{Bracket, Lexeme, Token, Verb};
use crate::support::text::closest;

/// Advice for a name that is not defined, but is a keyword elsewhere.
pub fn for_name(name: &str) -> Option<String> {
    let lower = name.to_ascii_lowercase_smolstr();
    Some(match lower.as_str() {
        "stop" | "skip" | "nil" => "the process that does nothing is written `0`".to_owned(),
        "tell" | "ask" | "exists" => format!("keywords are in lower case: write `{lower}`"),
        "if" | "now" => "a guarded process is written `ask(c) -> P`".to_owned(),
        "local" | "new" | "hide" | "exist" => "hiding is written `exists x. P`".to_owned(),
        _ => for_word_in_process(name)?.to_owned(),
    })
}

fn for_first_word(word: &str) -> Option<&'static str> {
    Some(match word {
        "let" | "proc" | "agent" | "define" => "a process is defined with `def Name = P`",
        "des" => "this looks like an Aldebaran file; read it with `import Name = \"file.aut\"`",
        "ccp" => "`ccp>` is the prompt; leave it out",
        _ => return None,
    })
}

/// Advice for a character that the language does not have.
pub fn for_character(character: char) -> Option<String> {
    let advice = match character {
        ':' => "a list with a head and a tail is written `[h|t]`",
        '\\' => "at the prompt, Tab turns `\\to`, `\\par` and the like into their symbols; or write `->` and `||`",
        '⊥' => "the inconsistent constraint is written `false`",
        '⊤' => "the constraint that says nothing is written `true`",
        '∀' => "ccpsh has no `∀`; write `not exists x. not c`, or over a range `all {i in 1..n} c`",
        '⇔' | '↔' => "ccpsh has no such sign; write `(c => d) & (d => c)`",

        '\x1b' => "this text has a terminal's colour codes in it",
        _ => return None,
    };
    Some(advice.to_owned())
}

/// Advice for a command that does not start with a command word.
pub fn for_command(lexemes: &[Lexeme], first: &str, whole: &str) -> String {
    let has = |token: Token| lexemes.iter().any(|lexeme| lexeme.token == token);
    let operand_follows = lexemes.get(1).is_none_or(|second| {
        matches!(second.token, Token::Name(_) | Token::Number(_) | Token::Text(_) | Token::Open(Bracket::Angle))
            || matches!(second.token, Token::Tell | Token::Ask | Token::Exists)
    });
    let guess = closest(first, Verb::ALL.iter().map(|verb| verb.word())).filter(|_| operand_follows);
    if let Some(advice) = for_first_word(&first.to_lowercase()) {
        advice.to_owned()
    } else if matches!(lexemes[0].token, Token::Percent | Token::Slash) {
        "comments start with `#`".to_owned()
    } else if lexemes.len() == 1 && (first == "back" || first.parse::<u32>().is_ok_and(|number| number > 0)) {
        format!("in a walk write `go {first}`, and in a refinement `step {first}`")
    } else if let Some(guess) = guess {
        did_you_mean(guess)
    } else if matches!(lexemes[0].token, Token::Plus | Token::Parallel) {
        format!("to go on with a command at the prompt, end its first line with `{first}`")
    } else if has(Token::NotSimilar) || has(Token::NotWeaklySimilar) {
        format!("to state that two configurations differ, write `assert {whole}`")
    } else if has(Token::Similar) || has(Token::WeaklySimilar) {
        format!("to compare two configurations, write `check {whole}`")
    } else if has(Token::Models) {
        format!("to evaluate a formula, write `sat {whole}`")
    } else if has(Token::Turnstile) {
        format!("to test an entailment, write `entails {whole}`")
    } else if lexemes.get(1).is_some_and(|second| second.token == Token::Equals) {
        format!("to define a process, write `def {whole}`")
    } else if matches!(lexemes[0].token, Token::Tell | Token::Ask | Token::Exists | Token::Open(_)) {
        format!("to see what a process does, write `lts {whole}`")
    } else {
        "`help` lists the commands".to_owned()
    }
}

/// Advice for a command that the grammar refused after the tokens `before`, at `found` or at its end.
pub fn for_syntax(verb: Verb, before: &[Lexeme], found: Option<&Token>, in_constraint: bool) -> Option<String> {
    let habit = before.iter().rev().take(8).find_map(|lexeme| match &lexeme.token {
        Token::Name(name) if !["stop", "skip", "nil"].contains(&name.as_str()) => for_name(name),
        _ => None,
    });
    let count = |token: Token| before.iter().filter(|lexeme| lexeme.token == token).count();
    let in_brackets = count(Token::Open(Bracket::Round)) > count(Token::Close(Bracket::Round));
    let in_process = count(Token::Models) == 0 && !matches!(verb, Verb::Rule | Verb::Entails | Verb::Add);
    let advice = match (verb, &before.last()?.token, found) {
        (_, Token::Ask, _) => "the guard goes in brackets: `ask(c) -> P`",
        (_, Token::Tell, _) => "the constraint goes in brackets: `tell(c)`",
        (Verb::Import, _, Some(Token::Text(_))) if count(Token::Hide) > 0 => "put commas between the labels to hide",
        (_, _, Some(Token::By)) if count(Token::WeaklySimilar) + count(Token::NotWeaklySimilar) > 0 => {
            "`≈` says `by weak` already; for another equivalence write `~`"
        }
        (Verb::Check | Verb::Why | Verb::Play, _, Some(Token::NotWeaklySimilar)) => {
            "only `assert` takes `≉`; write `≈` here"
        }
        (Verb::Load | Verb::Demo | Verb::Save | Verb::Export | Verb::Import, _, Some(Token::Text(_))) => {
            "put a path that has spaces in quotes"
        }
        (
            _,
            Token::Equals | Token::Compare(_) | Token::Comma | Token::Open(_) | Token::Parallel,
            Some(Token::Text(text)),
        ) if verb != Verb::Import && in_brackets => {
            return Some(format!(
                "ccpsh has no strings; a symbol is written `'{}`",
                if text.contains(' ') { "word" } else { text }
            ));
        }
        (_, Token::Name(_), Some(Token::Dot)) if in_constraint => "a list with a head and a tail is written `[h|t]`",
        (Verb::Import, _, _) if before.len() < 3 => "an import needs a name: `import Name = \"file.aut\"`",
        (_, _, Some(Token::Name(_))) if count(Token::Models) > 0 => {
            "a constraint stands in a formula as `entails(c)`; see `help formulas`"
        }
        (_, _, Some(Token::Arrow)) if count(Token::Models) > 0 => "in a formula, implication is written `=>`",
        (_, _, Some(Token::Parallel)) if in_constraint || !in_process => "`||` is for processes; write `or` here",
        (_, Token::Name(_), Some(Token::Open(Bracket::Curly))) => "an index follows `_`, as in `a_{i}`",
        (_, _, Some(Token::DotDot)) => "a range is written `{i in 1..n}`, and a domain as bounds: `1<=x<=5`",
        (_, _, Some(Token::Percent)) if !in_constraint => "comments start with `#`",
        (Verb::Rule | Verb::Entails, _, Some(Token::Arrow)) => "entailment is written `|-`",
        (_, _, Some(Token::Arrow)) if in_constraint => "in a constraint, implication is written `=>`",
        (_, Token::Close(Bracket::Round), Some(Token::Arrow | Token::Dot)) if in_process => {
            "only `ask(c) -> P` goes on to another process; to tell and go on, write `tell(c) || P`, or `tell(c) || ask(c) -> P` if `P` must wait"
        }
        (_, Token::Name(_) | Token::Number(_), Some(Token::Comma)) if in_brackets => "constraints are joined with `&`",
        (Verb::Check | Verb::Why | Verb::Play, _, Some(Token::NotSimilar)) => {
            "only `assert` takes `!~`; write `~` here"
        }
        (_, Token::Close(Bracket::Round), Some(Token::Implies)) if in_process => "a guard is followed by `->`",
        (Verb::Def, Token::Equals, Some(Token::Open(Bracket::Angle))) => "a configuration is named with `conf`",
        (_, Token::Verb(_), Some(Token::By | Token::And | Token::Or | Token::Not | Token::True | Token::False))
        | (Verb::Def | Verb::Conf, Token::Verb(_), Some(Token::Tell | Token::Ask | Token::Exists)) => {
            "tell, ask, exists, true, false, by, and, or and not are reserved words"
        }
        _ => return habit.filter(|_| in_process),
    };
    Some(advice.to_owned())
}
