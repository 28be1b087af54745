//! The words and signs of the language.

use smol_str::SmolStr;

use super::ast::{Operator, Quantifier};
use super::source::Span;

macro_rules! verbs {
    ($($verb:ident $word:literal)*) => {
        /// The first word of a command. Anywhere else it is an ordinary name.
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        pub enum Verb { $($verb),* }

        impl Verb {
            pub const ALL: &[Verb] = &[$(Verb::$verb),*];

            pub fn word(self) -> &'static str {
                match self { $(Verb::$verb => $word),* }
            }
        }
    };
}

verbs! {
    Def "def" Conf "conf" Rule "rule" Show "show" Undef "undef" Reset "reset" Lts "lts" Closure "closure"
    Refine "refine" Step "step" Check "check" Assert "assert" Why "why" Sat "sat" Minimize "minimize" Run "run"
    Explore "explore" Go "go" Add "add" Entails "entails" Import "import" Export "export" Load "load" Save "save"
    Const "const" Find "find" Demo "demo" Play "play" Set "set" Help "help" Quit "quit" Exit "exit"
}

impl Verb {
    pub fn named(word: &str) -> Option<Verb> {
        Self::ALL.iter().copied().find(|verb| verb.word().eq_ignore_ascii_case(word))
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Comparison {
    Less,
    AtMost,
    AtLeast,
    Greater,
    Equal,
    Unequal,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Token {
    Verb(Verb),
    Name(SmolStr),
    /// The pieces of a name around its indices: before the first, between two, and after the last.
    Stem(SmolStr),
    Infix(SmolStr),
    Suffix(SmolStr),
    Number(i64),
    /// A quoted string, or a bare word where a path or a setting is due.
    Text(SmolStr),
    Tell,
    Ask,
    Exists,
    True,
    False,
    By,
    And,
    Or,
    Not,
    Back,
    Force,
    Hide,
    Some,
    All,
    Entails,
    /// `par` and `sum`.
    Compose(Operator),
    /// `all` and `any` before a range.
    Join(Quantifier),
    If,
    /// An `if` for which the lexer has met an `else`.
    IfWithElse,
    Else,
    In,
    Alone,
    Consistent,
    Folded,
    Depth,
    For,
    Random,
    /// What starts a symbol.
    Quote,
    Question,
    DotDot,
    /// Any comparison but `=`, which also defines.
    Compare(Comparison),
    Equals,
    Plus,
    Minus,
    Star,
    Percent,
    Caret,
    Slash,
    At,
    Parallel,
    Arrow,
    Implies,
    Turnstile,
    Models,
    Similar,
    NotSimilar,
    /// `≈`, and `≉`.
    WeaklySimilar,
    NotWeaklySimilar,
    Comma,
    Dot,
    Open(Bracket),
    Close(Bracket),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Bracket {
    Round,
    Square,
    Angle,
    Curly,
}

#[derive(Clone, Debug)]
pub struct Lexeme {
    pub token: Token,
    pub span: Span,
}

impl Token {
    pub fn reserved(word: &str) -> Option<Token> {
        Some(match word {
            "tell" => Token::Tell,
            "ask" => Token::Ask,
            "exists" => Token::Exists,
            "true" => Token::True,
            "false" => Token::False,
            "by" => Token::By,
            "and" => Token::And,
            "or" => Token::Or,
            "not" => Token::Not,
            _ => return None,
        })
    }

    /// The sign that `text` starts with, and its length. `<` and `>` come as comparisons.
    pub fn sign(text: &str) -> Option<(Token, usize)> {
        let pair = match text.as_bytes() {
            [b'-', b'>', ..] => Some(Token::Arrow),
            [b'=', b'>', ..] => Some(Token::Implies),
            [b'|', b'|', ..] => Some(Token::Parallel),
            [b'|', b'-', ..] => Some(Token::Turnstile),
            [b'|', b'=', ..] => Some(Token::Models),
            [b'&', b'&', ..] | [b'/', b'\\', ..] => Some(Token::And),
            [b'\\', b'/', ..] => Some(Token::Or),
            [b'<', b'=', ..] => Some(Token::Compare(Comparison::AtMost)),
            [b'>', b'=', ..] => Some(Token::Compare(Comparison::AtLeast)),
            [b'=', b'=', ..] => Some(Token::Equals),
            [b'!', b'=', ..] => Some(Token::Compare(Comparison::Unequal)),
            [b'!', b'~', ..] => Some(Token::NotSimilar),
            [b'.', b'.', ..] => Some(Token::DotDot),
            _ => None,
        };
        if let Some(token) = pair {
            return Some((token, 2));
        }
        let mut characters = text.chars();
        let first = characters.next()?;
        let token = match first {
            '(' => Token::Open(Bracket::Round),
            ')' => Token::Close(Bracket::Round),
            '{' => Token::Open(Bracket::Curly),
            '}' => Token::Close(Bracket::Curly),
            '∈' => Token::In,
            '[' => Token::Open(Bracket::Square),
            ']' => Token::Close(Bracket::Square),
            '⟨' | '\u{2329}' | '\u{3008}' => Token::Open(Bracket::Angle),
            '⟩' | '\u{232a}' | '\u{3009}' => Token::Close(Bracket::Angle),
            '<' => Token::Compare(Comparison::Less),
            '>' => Token::Compare(Comparison::Greater),
            '≤' | '⩽' => Token::Compare(Comparison::AtMost),
            '≥' | '⩾' => Token::Compare(Comparison::AtLeast),
            '=' => Token::Equals,
            '≠' => Token::Compare(Comparison::Unequal),
            '+' => Token::Plus,
            '−' | '–' if characters.next() == Some('>') => return Some((Token::Arrow, first.len_utf8() + 1)),
            '-' | '−' | '–' => Token::Minus,
            '*' | '×' | '·' | '⋅' => Token::Star,
            '%' => Token::Percent,
            '^' => Token::Caret,
            '/' => Token::Slash,
            '@' => Token::At,
            '\'' | '‘' | '’' => Token::Quote,
            '?' => Token::Question,
            '|' | '∥' | '‖' => Token::Parallel,
            '→' | '⟶' => Token::Arrow,
            '&' | '⊔' | '∧' => Token::And,
            '∨' => Token::Or,
            '⇒' | '⟹' => Token::Implies,
            '!' if characters.next() == Some('∼') => return Some((Token::NotSimilar, "!∼".len())),
            '!' if text[1..].starts_with('≈') => return Some((Token::NotWeaklySimilar, "!≈".len())),
            '¬' | '!' => Token::Not,
            '∃' => Token::Exists,
            '⊢' => Token::Turnstile,
            '⊨' => Token::Models,
            '~' | '∼' => Token::Similar,
            '≁' => Token::NotSimilar,
            '≈' => Token::WeaklySimilar,
            '≉' => Token::NotWeaklySimilar,
            ',' => Token::Comma,
            '.' => Token::Dot,
            _ => return None,
        };
        Some((token, first.len_utf8()))
    }

    /// Whether a name, a number or something in brackets ends with it.
    pub fn ends_operand(&self) -> bool {
        matches!(self, Token::Name(_) | Token::Suffix(_) | Token::Number(_) | Token::Close(_))
    }

    /// Whether a line that ends in this token goes on.
    pub fn is_operator(&self) -> bool {
        use Token::*;
        matches!(
            self,
            By | And
                | Or
                | Not
                | Compare(_)
                | Equals
                | Plus
                | Minus
                | Star
                | Percent
                | Caret
                | Else
                | Parallel
                | Arrow
                | Implies
                | Turnstile
                | Models
                | Similar
                | NotSimilar
                | WeaklySimilar
                | NotWeaklySimilar
                | Hide
                | Comma
                | Dot
        )
    }
}
