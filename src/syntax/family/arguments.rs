//! Terms as arguments. `Max(3, y+1, z)` calls, with `y` and `z`, a procedure that is made for it and whose body is
//! `exists u, v [u=3 & v=y+1]. Max(u, v, z)`. So it stays folded, and prints as it was typed, until it takes a step.

use std::rc::Rc;

use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;
use smol_str::SmolStr;

use crate::syntax::ast::{Call, Constraint, Definition, Hiding, Process, Renaming, Shape, Sum, Tree, WithTerms, Word};
use crate::syntax::print;
use crate::syntax::token::Comparison;

pub fn call(callee: Word, given: Vec<Tree>, renamings: Vec<Renaming>) -> Call {
    let mut free = IndexSet::<SmolStr, FxBuildHasher>::default();
    let mut parameter = |name: &SmolStr| Sum::variable(Word::unspoken('p', free.insert_full(name.clone()).0).text);
    let terms = Vec::from_iter(given.iter().map(|tree| tree.with_terms(&mut |term| term.substituted(&mut parameter))));
    let mut names = Vec::new();
    let mut equations = Vec::new();
    let mut arguments = Vec::new();
    for (place, term) in terms.iter().enumerate() {
        // The call keeps its terms whole, which is enough for the sorts of their names.
        let term = term.with_terms(&mut Sum::without_zero_summands);
        let Some(name) = term.as_variable() else {
            let hidden = Word::unspoken('u', place);
            let variable = Sum::variable(hidden.text.clone());
            equations.push(match term.as_term() {
                Some(term) => Constraint::Compare(Box::new((variable, Comparison::Equal, term.clone()))),
                None => Constraint::Trees(Box::new((variable.into(), Comparison::Equal, term.clone()))),
            });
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
    let key = print::with_terms(&callee.text, &terms).into();
    let parameters = (0..free.len()).map(|place| Word::unspoken('p', place)).collect();
    let definition = Rc::new(Definition { name: callee.clone(), parameters, body });
    let arguments = free.into_iter().map(|text| Word { text, span: callee.span }).collect();
    Call { name: callee, arguments, renamings, with_terms: Some(Rc::new(WithTerms { key, terms, definition })) }
}
