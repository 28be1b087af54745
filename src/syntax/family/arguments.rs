//! Terms as arguments. `Max(3, y+1, z)` calls, with `y` and `z`, a procedure that is made for it and whose body is
//! `exists u, v [u=3 & v=y+1]. Max(u, v, z)`. So it stays folded, and prints as it was typed, until it takes a step.

use std::rc::Rc;

use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;
use smol_str::{SmolStr, format_smolstr};

use crate::syntax::ast::{Call, Constraint, Definition, Hiding, Process, Renaming, Shape, Sum, WithTerms, Word};
use crate::syntax::print;
use crate::syntax::token::Comparison;

pub fn call(callee: Word, given: Vec<Sum>, renamings: Vec<Renaming>) -> Call {
    let mut free = IndexSet::<SmolStr, FxBuildHasher>::default();
    let mut parameter = |name: &SmolStr| Sum::variable(Word::unspoken('p', free.insert_full(name.clone()).0).text);
    let terms: Vec<Sum> = given.iter().map(|term| term.substituted(&mut parameter)).collect();
    let mut names = Vec::new();
    let mut equations = Vec::new();
    let mut arguments = Vec::new();
    for (place, term) in terms.iter().enumerate() {
        let Some(name) = term.as_variable() else {
            let hidden = Word::unspoken('u', place);
            let equation = (Sum::variable(hidden.text.clone()), Comparison::Equal, term.clone());
            equations.push(Constraint::Compare(Box::new(equation)));
            names.push(hidden.clone());
            arguments.push(hidden);
            continue;
        };
        arguments.push(Word { text: name.clone(), span: callee.span });
    }
    let inner = Call { name: callee.clone(), arguments, renamings: Vec::new(), with_terms: None };
    let mut body = Process::new(Shape::Call(Box::new(inner)));
    if !names.is_empty() {
        body = Process::new(Shape::Exists(Box::new(Hiding { names, local: Constraint::And(equations), body })));
    }
    let key = format_smolstr!("{}({})", callee.text, Vec::from_iter(terms.iter().map(print::term)).join(", "));
    let parameters = (0..free.len()).map(|place| Word::unspoken('p', place)).collect();
    let definition = Rc::new(Definition { name: callee.clone(), parameters, body });
    let arguments = free.into_iter().map(|text| Word { text, span: callee.span }).collect();
    Call { name: callee, arguments, renamings, with_terms: Some(Rc::new(WithTerms { key, terms, definition })) }
}
