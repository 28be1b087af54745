//! What can be wrong with a command's text.

use smol_str::SmolStr;
use thiserror::Error;

use super::ast::{Equivalence, MAX_DEPTH, MAX_NUMBER, MAX_SUM};
use super::constraint::MAX_CONSTRAINT_DEPTH;
use super::source::Span;
use crate::support::text::{grouped, listed};

#[derive(Debug, Error)]
pub enum Fault {
    #[error("expected {expected}, found {found}")]
    Unexpected { expected: String, found: String },
    #[error("`{0}` is not a command")]
    UnknownCommand(String),
    #[error("`{0}` is not an equivalence; there are {all}", all = listed(&Equivalence::WORDS.map(|(word, _)| word), "and"))]
    UnknownEquivalence(SmolStr),
    #[error("the character `{}` (U+{:04X}) has no meaning here", .0.to_string().replace(char::is_control, "\u{fffd}"), *.0 as u32)]
    StrayCharacter(char),
    #[error("the closing quote is missing")]
    OpenQuote,
    #[error("this number is too large: numbers go up to {}", grouped(MAX_NUMBER as usize))]
    LargeNumber,
    #[error("these numbers add up to more than {}", grouped(MAX_SUM as usize))]
    LargeSum,
    #[error("a name cannot start with a digit, and a number is digits alone; a product is written `2*x`")]
    NameStartsWithDigit,
    #[error("this product is too large: numbers may come to at most {}", grouped(MAX_SUM as usize))]
    LargeProduct,
    #[error(
        "a product of variables is not linear: outside a `tell`, a guard or an argument, one side of `*` must be a number"
    )]
    ProductOfVariables,
    #[error(
        "outside a `tell`, a guard or an argument, what follows `%` or `/` must be a number, and this has a variable"
    )]
    VariableModulus,
    #[error("expected a number, found a tree; trees are compared by `=` and `!=`, and have no arithmetic")]
    TreeForNumber,
    #[error(
        "expected a constraint, found a tree; there are no predicates, so compare it with a variable, as in `x=f(y)`"
    )]
    TreeForConstraint,
    #[error(
        "a tree cannot stand under `or`, `=>` or `any`; write a choice of guards, as in `ask(x='a) -> P + ask(x='b) -> P`"
    )]
    TreeInAlternative,
    #[error("a tree can stand under `not` only in equations; write `s != t`, or `not (s = t & u = v)`")]
    TreeUnderNot,
    #[error("a rule cannot have a tree; write a process, as in `ask(x='a) -> tell(b)`")]
    TreeInRule,
    #[error(
        "`?` introduces a name in the guard of an `ask`, and nowhere else; hide a name with `exists`, or write `_`"
    )]
    IntroductionOutsideGuard,
    #[error(
        "`?` cannot stand under `not`, `or`, `=>` or `!=`, where nothing would give the name a value; write `_` for anything"
    )]
    IntroductionWithoutValue,
    #[error("this guard has introduced `{0}` already; write `{0}` without `?` to mean the same value")]
    IntroducedTwice(SmolStr),
    #[error("what follows `%` or `/` must be positive, and this is {0}")]
    Modulus(i64),
    #[error("expected a constraint, found a term; compare it with another, as in `x+1<5`")]
    TermForConstraint,
    #[error("expected a term, found a constraint")]
    ConstraintForTerm,
    #[error("this constraint is nested more than {} deep", grouped(MAX_CONSTRAINT_DEPTH as usize))]
    DeepConstraint,
    #[error("this process is nested more than {} deep; name its parts with `def`", grouped(MAX_DEPTH as usize))]
    TooDeep,
    #[error("`{0}` is listed twice")]
    Repeated(SmolStr),
    #[error("a variable has no powers, and a power of numbers is written in braces, as in `{{2^i}}`")]
    PowerOutsideBraces,
    #[error("an exponent cannot be negative, and this one is {0}")]
    NegativeExponent(i64),
    #[error("this divides by zero")]
    DivisionByZero,
    #[error("`{0}` is no constant and no index; give it a value with `const {0} = N`")]
    UnknownNumber(SmolStr),
    #[error(
        "`{0}` is a parameter or a hidden name here, which has no value before the program runs; a family is defined as `def P_{{{0}}} = ...`"
    )]
    HiddenNumber(SmolStr),
    #[error("expected a number, found a condition")]
    ConditionForNumber,
    #[error("expected a condition such as `i < n` or a range such as `i in 1..n`")]
    NumberForCondition,
    #[error("an index in a name cannot be negative, and this one is {0}")]
    NegativeIndex(i64),
    #[error("this cannot be negative, and it is {0}")]
    NegativeCount(i64),
    #[error("an index of a definition is a name, as in `def P_{{i}} = ...`; one member is defined as `def P_0 = ...`")]
    IndexInHead,
    #[error("this family has no end, or is too large: written out it has over {} parts, the most that max-states and the memory allow", grouped(*.0))]
    LargeFamily(usize),
}

impl Fault {
    /// Whether other values of the constants, or higher limits, could mend it.
    pub fn may_pass(&self) -> bool {
        use Fault::*;
        matches!(self, UnknownNumber(_) | DivisionByZero | NegativeIndex(_) | NegativeExponent(_) | LargeFamily(_))
            || self.is_nonlinear()
    }

    pub fn is_about_values(&self) -> bool {
        matches!(self, Fault::Modulus(_) | Fault::LargeSum | Fault::LargeProduct | Fault::Repeated(_))
    }

    pub fn is_nonlinear(&self) -> bool {
        matches!(self, Fault::ProductOfVariables | Fault::VariableModulus)
    }
}

#[derive(Debug)]
pub struct SyntaxError {
    pub fault: Fault,
    pub span: Span,
    pub hint: Option<String>,
    /// More lines could complete the command.
    pub unfinished: bool,
}

impl SyntaxError {
    pub fn new(fault: Fault, span: Span) -> Self {
        let hint = if let Fault::StrayCharacter(stray) = fault { super::habits::for_character(stray) } else { None };
        Self { fault, span, hint, unfinished: false }
    }

    pub fn suggesting(self, guess: Option<&str>) -> Self {
        Self { hint: guess.map(did_you_mean), ..self }
    }
}

pub fn did_you_mean(guess: &str) -> String {
    format!("did you mean `{guess}`?")
}

/// A phrase, the terminal that shows that it is due, and the terminals that it speaks for.
const PHRASES: &[(&str, &str, &[&str])] = &[
    ("a configuration", "<", &["<", "tell", "ask", "exists", "0", "(", "name", "par", "sum", "if"]),
    ("a process", "tell", &["tell", "ask", "exists", "0", "(", "name", "par", "sum", "if"]),
    ("a formula", "some", &["some", "all", "entails(", "not", "true", "false", "("]),
    (
        "a constraint",
        "true",
        &["true", "false", "not", "exists", "name", "number", "0", "(", "-", "{", "sum", "all{", "any", "[", "'", "?"],
    ),
    ("an operator", "%", &["comparison", "=", "+", "-", "*", "/", "%", "^", "&", "or", "=>", "("]),
    ("an operator", "comparison", &["comparison", "=", "+", "-", "&", "or", "=>"]),
    ("a term", "-", &["name", "number", "0", "(", "-", "{", "sum", "[", "'", "?"]),
    ("a name", "name", &["name"]),
    ("a number", "number", &["number", "0"]),
];

/// Puts the grammar's list of acceptable terminals into words. `text` is what a string would be here.
pub fn in_words(terminals: &[String], text: &str, may_end: bool) -> String {
    let mut terminals: Vec<&str> = terminals.iter().map(|terminal| terminal.trim_matches(['"', '\\'])).collect();
    let mut words = Vec::new();
    for (phrase, sign, covered) in PHRASES {
        if terminals.contains(sign) {
            words.push((*phrase).to_owned());
            terminals.retain(|terminal| !covered.contains(terminal));
        }
    }
    terminals.retain(|terminal| !["≈", "≉", "stem", "infix", "suffix", "if-else"].contains(terminal));
    // After a name these only make it longer, which is seldom what is missing.
    if terminals.contains(&"]") {
        terminals.iter_mut().filter(|terminal| **terminal == "||").for_each(|terminal| *terminal = "|");
    }
    if terminals.contains(&"||") {
        terminals.retain(|terminal| !["(", "[", "@"].contains(terminal));
    }
    words.extend(terminals.iter().map(|&sign| if sign == "text" { text.to_owned() } else { format!("`{sign}`") }));
    if may_end || words.is_empty() {
        words.push("the end of the command".to_owned());
    }
    listed(&words, "or")
}
