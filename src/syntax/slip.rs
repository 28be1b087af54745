//! Text that is legal, and seldom what was meant.

use smol_str::SmolStr;
use thiserror::Error;

use super::source::Span;
use super::token::{Lexeme, Token};
use crate::support::text::listed;

#[derive(Clone, Debug, PartialEq, Eq, Error)]
pub enum Slip {
    #[error("`{name}` is one name, whatever `{index}` is; to put the value of `{index}` in it, write `{braced}`")]
    UnbracedIndex { name: SmolStr, index: SmolStr, braced: String },
    #[error(
        "this `{0}` is a variable and not the index, since a range covers only the next operand; put brackets around all that it should cover"
    )]
    OutsideItsRange(SmolStr),
    #[error(
        "this `{0}` is not the one of the guard, whose `exists` ends with the guard; to use that one, introduce it in the guard as `?{0}`"
    )]
    OutsideItsGuard(SmolStr),
    #[error(
        "`{0}` is a variable here, though other members of its family are constants; give it a value with `const {0} = N`"
    )]
    MissingConstant(SmolStr),
    #[error(
        "`{0}` is the constant {1} here and not a variable, so this only compares numbers; give the variable another name, or write `undef {0}`"
    )]
    CapturedVariable(SmolStr, i64),
    #[error(
        "`{callee}` uses its parameter `{parameter}` as a token, and is given a number for it; pass a name, or compare the parameter, as in `{parameter}>0`"
    )]
    NumberForToken { callee: SmolStr, parameter: SmolStr },
    #[error("`--` subtracts a negative here and starts no comment; comments start with `#`")]
    DashesForComment,
    #[error("`#` starts a comment, so the command ends here; a comparison is written without it, as in `x=2`")]
    HashInComparison,
    #[error("`{0}` is a name of its own and no power; write a product, as in `x*x`")]
    Superscript(SmolStr),
    #[error(
        "variables are natural numbers, so this is false; for values that can be negative, add an offset or use a difference such as `p-q`"
    )]
    NegativeValue,
    #[error("this `{0}` hides another index of that name; give one of them another name")]
    RepeatedIndex(SmolStr),
    #[error("`{0}` is a variable, which can equal anything; a symbol is written `'{0}`")]
    ForgottenQuote(SmolStr),
    #[error(
        "nothing here binds {names}, so this guard waits for the store to say that these are the parts; to take them out, write {marked}",
        names = each(.0, ""),
        marked = each(.0, "?")
    )]
    ForgottenIntroduction(Vec<SmolStr>),
}

fn each(names: &[SmolStr], mark: &str) -> String {
    listed(&Vec::from_iter(names.iter().map(|name| format!("`{mark}{name}`"))), "and")
}

pub type Slips = Vec<(Slip, Span)>;

/// Where a `#` that starts like `#=` or `#<` of other constraint languages follows a token.
pub fn hash_comparison(text: &str, token: Span) -> Option<Span> {
    let rest = text[token.end..].trim_start_matches([' ', '\t']);
    let sign = ["#\\=", "#=<", "#>=", "#=", "#<", "#>"].into_iter().find(|sign| rest.starts_with(sign))?;
    let start = text.len() - rest.len();
    let has_operand = rest[sign.len()..].trim_start_matches(' ').starts_with(|c: char| c.is_alphanumeric() || c == '(');
    has_operand.then_some(Span { start, end: start + sign.len() })
}

/// Those that show in the tokens of a command.
pub fn among_tokens(text: &str, lexemes: &[Lexeme]) -> Slips {
    let mut slips = Slips::new();
    for three in lexemes.windows(3) {
        if let [Token::Minus, Token::Minus, Token::Name(_)] = [0, 1, 2].map(|place| &three[place].token)
            && three[0].span.end == three[1].span.start
        {
            slips.push((Slip::DashesForComment, Span { start: three[0].span.start, end: three[1].span.end }));
        }
    }
    let last_name = lexemes.last().filter(|last| matches!(last.token, Token::Name(_)));
    slips
        .extend(last_name.and_then(|last| hash_comparison(text, last.span)).map(|span| (Slip::HashInComparison, span)));
    slips
}
