//! Trees as they are typed, and the one way in which any tree is written.

use smallvec::SmallVec;
use smol_str::SmolStr;

use super::constraint::Sum;

/// The symbols of the empty list and of a list with a head and a tail. Neither can be typed as a name.
pub const NIL: &str = "[]";
pub const CONS: &str = "[|]";

/// Each node comes after its operands, and the last is the root. It is flat so that no depth can overflow the stack.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Tree(pub Vec<Branch>);

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Branch {
    /// A variable, a number, or arithmetic.
    Term(Sum),
    /// `_`.
    Any,
    /// A symbol has no operands.
    Structure(SmolStr, SmallVec<[usize; 2]>),
}

impl From<Sum> for Tree {
    fn from(term: Sum) -> Self {
        Tree(vec![Branch::Term(term)])
    }
}

impl Tree {
    pub fn as_term(&self) -> Option<&Sum> {
        if let [Branch::Term(term)] = &self.0[..] { Some(term) } else { None }
    }

    pub fn as_variable(&self) -> Option<&SmolStr> {
        self.as_term()?.as_variable()
    }

    pub fn terms(&self) -> impl Iterator<Item = &Sum> {
        self.0.iter().filter_map(|branch| if let Branch::Term(term) = branch { Some(term) } else { None })
    }

    pub fn with_terms(&self, image: &mut dyn FnMut(&Sum) -> Sum) -> Tree {
        let branch = |own: &Branch| if let Branch::Term(term) = own { Branch::Term(image(term)) } else { own.clone() };
        Tree(self.0.iter().map(branch).collect())
    }
}

/// What [`write`] needs to know of a node.
pub enum View<'a> {
    Leaf(String),
    Structure(&'a str, SmallVec<[usize; 2]>),
}

/// Appends a tree, or its start if `out` would grow beyond `room`.
pub fn write<'a>(root: usize, view: &dyn Fn(usize) -> View<'a>, room: usize, out: &mut String) {
    enum Due {
        Text(&'static str),
        Tree(usize),
        /// What follows an item of a list.
        Tail(usize),
    }
    let mut due = vec![Due::Tree(root)];
    while let Some(next) = due.pop().filter(|_| out.len() <= room) {
        match next {
            Due::Text(text) => *out += text,
            Due::Tail(tail) => match view(tail) {
                View::Structure(NIL, _) => out.push(']'),
                View::Structure(CONS, parts) => due.extend([Due::Tail(parts[1]), Due::Tree(parts[0]), Due::Text(", ")]),
                // A list that has been written already, as the value of a variable
                View::Leaf(text) if text == NIL => out.push(']'),
                View::Leaf(text) if text.starts_with('[') => out.extend([", ", &text[1..]]),
                View::Leaf(_) | View::Structure(..) => due.extend([Due::Text("]"), Due::Tree(tail), Due::Text("|")]),
            },
            Due::Tree(node) => match view(node) {
                View::Leaf(text) => *out += &text,
                View::Structure(NIL, _) => *out += NIL,
                View::Structure(CONS, parts) => due.extend([Due::Tail(parts[1]), Due::Tree(parts[0]), Due::Text("[")]),
                View::Structure(symbol, operands) if operands.is_empty() => {
                    // One closing quote is dropped when a symbol is read, so a symbol with a prime needs it.
                    out.extend(["'", symbol, if symbol.ends_with('\'') { "'" } else { "" }]);
                }
                View::Structure(symbol, operands) => {
                    *out += symbol;
                    due.push(Due::Text(")"));
                    for (place, &operand) in operands.iter().enumerate().rev() {
                        due.extend([Due::Tree(operand), Due::Text(if place == 0 { "(" } else { ", " })]);
                    }
                }
            },
        }
    }
}
