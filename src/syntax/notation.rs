//! The two ways to spell what the shell prints. Both parse back.

use super::ast::MAX_NUMBER;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Notation {
    #[default]
    Ascii,
    Unicode,
}

pub struct Signs {
    pub open: &'static str,
    pub close: &'static str,
    pub arrow: &'static str,
    pub parallel: &'static str,
    pub join: &'static str,
    pub or: &'static str,
    pub not: &'static str,
    pub implies: &'static str,
    pub unequal: &'static str,
    pub exists: &'static str,
    pub at_most: &'static str,
    pub at_least: &'static str,
    pub turnstile: &'static str,
    pub similar: &'static str,
    pub not_similar: &'static str,
}

impl Notation {
    pub fn signs(self) -> &'static Signs {
        match self {
            Notation::Ascii => &Signs {
                open: "<",
                close: ">",
                arrow: " -> ",
                parallel: " || ",
                join: " & ",
                or: " or ",
                not: "not ",
                implies: " => ",
                unequal: "!=",
                exists: "exists ",
                at_most: "<=",
                at_least: ">=",
                turnstile: " |- ",
                similar: " ~ ",
                not_similar: " !~ ",
            },
            Notation::Unicode => &Signs {
                open: "⟨",
                close: "⟩",
                arrow: " → ",
                parallel: " ∥ ",
                join: " ⊔ ",
                or: " ∨ ",
                not: "¬",
                implies: " ⇒ ",
                unequal: "≠",
                exists: "∃",
                at_most: "≤",
                at_least: "≥",
                turnstile: " ⊢ ",
                similar: " ∼ ",
                not_similar: " ≁ ",
            },
        }
    }

    /// A transition with a label.
    pub fn arrow(self, label: &str) -> String {
        if self == Notation::Ascii { format!("--{label}-->") } else { format!("─ {label} →") }
    }

    pub fn pair(self, process: &str, store: &str) -> String {
        format!("{}{process}, {store}{}", self.signs().open, self.signs().close)
    }
}

/// A natural number. One too large to type is written as a sum.
pub fn number(value: i64) -> String {
    let whole = (value - 1).max(0) / MAX_NUMBER;
    format!("{}{}", format!("{MAX_NUMBER}+").repeat(whole as usize), value - whole * MAX_NUMBER)
}

/// `left` compared by `sign` with `right + constant`, with no negative number.
pub fn comparison(left: Option<&str>, sign: &str, right: Option<&str>, constant: i64) -> String {
    let side = |variable: Option<&str>, offset: i64| match variable {
        Some(variable) if offset > 0 => format!("{variable}+{}", number(offset)),
        Some(variable) => variable.to_owned(),
        None => number(offset.max(0)),
    };
    format!("{}{sign}{}", side(left, -constant), side(right, constant))
}

pub fn quoted(text: &str) -> String {
    format!("\"{}\"", text.replace('\\', "\\\\").replace('"', "\\\""))
}
