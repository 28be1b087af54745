//! Advice for the notation of other languages and calculi, where the grammar has refused it.

use super::slip::{Slip, among_tokens, hash_comparison};
use super::token::{Bracket, Lexeme, Token};

const COMMENT: &str = "comments start with `#`";
const GUARDED: &str = "a guarded process is written `ask(c) -> P`, and there is no `when` or `do`";
const INDEX: &str = "ccpsh has no arrays; an index in a name is written `a_{i}`";

/// The lexemes of a command, seen from the first one that the grammar refused, or from their end.
struct Refused<'a> {
    text: &'a str,
    lexemes: &'a [Lexeme],
    place: usize,
}

impl Refused<'_> {
    fn lexeme(&self, offset: isize) -> Option<&Lexeme> {
        self.lexemes.get(self.place.checked_add_signed(offset)?)
    }

    fn token(&self, offset: isize) -> Option<&Token> {
        self.lexeme(offset).map(|lexeme| &lexeme.token)
    }

    /// Whether a sign of several tokens, such as `<>`, is typed with its last or its first token as the refused one.
    fn is_at(&self, sign: &str) -> bool {
        let mut starts = [-1, 0].into_iter().filter_map(|offset| self.lexeme(offset));
        starts.any(|lexeme| self.text[lexeme.span.start..].starts_with(sign))
    }

    /// The brackets that are open, innermost first, each with the place of its lexeme.
    fn open_brackets(&self) -> Vec<(Bracket, usize)> {
        let mut open = Vec::new();
        for (place, lexeme) in self.lexemes[..self.place].iter().enumerate() {
            match lexeme.token {
                Token::Open(bracket) => open.push((bracket, place)),
                Token::Close(_) => drop(open.pop()),
                _ => {}
            }
        }
        open.reverse();
        open
    }

    /// The name that starts the last operand: `P` of `P`, of `P(` and of `P(x)`.
    fn last_head(&self) -> Option<&str> {
        let mut depth = 0;
        for lexeme in self.lexemes[..self.place].iter().rev() {
            match &lexeme.token {
                Token::Close(Bracket::Round) => depth += 1,
                Token::Open(Bracket::Round) => depth = 0.max(depth - 1),
                Token::Name(name) if depth == 0 => return Some(name),
                _ if depth == 0 => return None,
                _ => {}
            }
        }
        None
    }
}

/// `place` is that of the refused lexeme.
pub fn advice(text: &str, lexemes: &[Lexeme], place: usize, in_constraint: bool) -> Option<&'static str> {
    let refused = Refused { text, lexemes, place };
    let open = refused.open_brackets();
    let braces = open.first().filter(|(bracket, _)| *bracket == Bracket::Curly).map(|&(_, place)| place);
    let in_braces = braces.and_then(|opening| for_braces(&refused, opening));
    let found = if let Some(Token::Name(name)) = refused.token(0) { Some(name.as_str()) } else { None };
    let for_word = if in_constraint { for_word_in_constraint } else { for_word_in_process };
    in_braces
        .or_else(|| for_sign(&refused, in_constraint))
        .or_else(|| found.into_iter().chain(refused.last_head()).find_map(for_word))
        .or_else(|| refused.last_head().filter(|_| in_constraint).and_then(for_word_in_process))
        .or_else(|| comment_within(text, &lexemes[..place]))
}

/// For a command that was read on into what its author took for a comment.
pub fn comment_within(text: &str, lexemes: &[Lexeme]) -> Option<&'static str> {
    among_tokens(text, lexemes).iter().any(|(slip, _)| *slip == Slip::DashesForComment).then_some(COMMENT)
}

fn for_braces(refused: &Refused, opening: usize) -> Option<&'static str> {
    let is_in_name = matches!(refused.lexemes[opening.checked_sub(1)?].token, Token::Stem(_) | Token::Infix(_));
    Some(match refused.token(0)? {
        Token::Comma if is_in_name => "each index has braces of its own, as in `a_{i}_{j}`",
        Token::DotDot => "a range is written with `in`, as in `{i in 1..n}`",
        Token::Name(word) if ["where", "if", "with", "when"].contains(&word.as_str()) => {
            "a condition follows a comma, as in `{i in 1..n, i!=2}`"
        }
        _ => return None,
    })
}

fn for_sign(refused: &Refused, in_constraint: bool) -> Option<&'static str> {
    let is_last = refused.lexeme(1).is_none();
    Some(match (refused.token(-1), refused.token(0), refused.token(1)) {
        _ if refused.lexeme(-1).is_some_and(|last| hash_comparison(refused.text, last.span).is_some()) => {
            "`#` starts a comment; a comparison is written without it, as in `x=2`"
        }
        _ if refused.is_at("//") || refused.is_at("/*") || refused.is_at("--") => COMMENT,
        _ if refused.is_at("<=>") || refused.is_at("<->") => "ccpsh has no `<=>`; write `(c => d) & (d => c)`",
        _ if refused.is_at("<>") || refused.is_at("/=") => "a difference is written `!=`",
        _ if refused.is_at("=<") => "this comparison is written `<=`",
        (Some(Token::Number(_)), Some(Token::Dot), Some(Token::Number(_))) if in_constraint => {
            "ccpsh has no fractions: variables are natural numbers; scale them, and write 25 tenths for 2.5"
        }
        (_, Some(Token::Dot), _) if is_last => "a command ends with its line or with `;`, and takes no full stop",
        (Some(Token::Name(_)), Some(Token::Open(Bracket::Square)), _) if in_constraint => INDEX,
        (Some(Token::Open(Bracket::Square)), Some(Token::Number(_)), _) if !in_constraint => INDEX,
        (Some(Token::Name(_)), Some(Token::Close(Bracket::Square)), _) if !in_constraint => INDEX,
        (_, Some(Token::In), _) if in_constraint => for_word_in_constraint("in")?,
        _ => return None,
    })
}

fn for_word_in_constraint(word: &str) -> Option<&'static str> {
    Some(match word {
        "in" | "ins" => "a domain is written as bounds: `1<=x<=5`",
        "mod" | "MOD" | "rem" => "a remainder is written `x%2`",
        "AND" | "And" => "the connectives are in lower case: write `and`, or `&`",
        "OR" | "Or" => "the connectives are in lower case: write `or`",
        "NOT" | "Not" => "the connectives are in lower case: write `not`",
        "iff" => "ccpsh has no `iff`; write `(c => d) & (d => c)`",
        "forall" => "ccpsh has no `forall`; write `not exists x. not c`, or over a range `all {i in 1..n} c`",
        _ => return None,
    })
}

/// Also for a name that is called and not defined.
pub fn for_word_in_process(word: &str) -> Option<&'static str> {
    Some(match word {
        "Ask" | "ASK" => "keywords are in lower case: write `ask`",
        "when" | "whenever" | "do" => GUARDED,
        "otherwise" => {
            "ccpsh has no `otherwise`, since a guard that fails now may hold later; ask for the opposite, as in `ask(x<5) -> P + ask(x>=5) -> Q`"
        }
        "next" => "ccpsh has no time, and so no `next` as in timed ccp; `ask(true) -> P` takes one step before `P`",
        "unless" => {
            "ccpsh has no time, and so no `unless` as in timed ccp; `ask(not c) -> P` waits until the store rules `c` out"
        }
        _ => return None,
    })
}
