//! Stores as a person would write them: values in place, `_` where it will do, and an `exists` only where it must be.

use rustc_hash::{FxHashMap, FxHashSet};
use smol_str::{SmolStr, format_smolstr};

use super::lattice::Lattice;
use super::problem::number;
use crate::constraint::conjunction::{Conjunction, Equation, Node, NodeId};
use crate::constraint::formula::{Formula, Relation};
use crate::constraint::general::Printer;
use crate::constraint::linear::{Linear, Variable};
use crate::constraint::system::{ConstraintSystem, Spelling};
use crate::constraint::{Decided, Name, StoreId};
use crate::support::text::{cut, natural_order};
use crate::syntax::ast::Sort;
use crate::syntax::notation::{self, Notation};
use crate::syntax::print::term;
use crate::syntax::tree::{self, View};

/// A tree that shares its parts can be exponentially longer in writing. It is cut after this much, and this much a node.
const LEAST_ROOM: usize = 1 << 20;
const ROOM_FOR_A_NODE: usize = 64;

struct Writer<'a> {
    lattice: &'a Lattice,
    conjunction: &'a Conjunction,
    leaf: &'a dyn Fn(Name) -> String,
}

impl Writer<'_> {
    /// The nodes of `named` are written as those variables, unless one is the root.
    fn tree(&self, root: NodeId, named: &FxHashMap<NodeId, NodeId>) -> String {
        let view = |place: usize| {
            let id = NodeId::new(place);
            match self.conjunction.nodes[named.get(&id).filter(|_| id != root).unwrap_or(&id).index()] {
                Node::Variable(name) => View::Leaf((self.leaf)(name)),
                Node::Number(value) => View::Leaf(notation::number(value)),
                node @ Node::Structure(functor, _) => {
                    let operands = self.conjunction.operands(node).iter().map(|operand| operand.index());
                    View::Structure(&self.lattice.symbols[functor.symbol.index()], operands.collect())
                }
            }
        };
        let room = LEAST_ROOM + ROOM_FOR_A_NODE * self.conjunction.nodes.len();
        let mut text = String::new();
        tree::write(root.index(), &view, room, &mut text);
        self.lattice.budget.charge(text.len() / 8);
        cut(text, room)
    }

    fn sides(&self, equation: Equation, named: &FxHashMap<NodeId, NodeId>) -> [String; 2] {
        let mut sides = equation.map(|side| self.tree(side, named));
        let is_name = |text: &str| {
            !text.starts_with(|c: char| c.is_ascii_digit())
                && !text.starts_with('\'')
                && !text.contains(['+', '-', '*', '%', '[', '('])
        };
        if equation.iter().all(|&side| self.conjunction.variable(side).is_some()) {
            sides.sort_by(|a, b| is_name(b).cmp(&is_name(a)).then_with(|| natural_order(a, b)));
        }
        sides
    }

    /// Each `_` is a variable of its own, so a tree that has one is written once, and after that by its variable.
    fn exclusion(&self, equations: &[Equation], notation: Notation) -> String {
        let signs = notation.signs();
        let mut named = FxHashMap::default();
        for &[variable, value] in equations.iter().rev() {
            if !self.conjunction.operands(self.conjunction.nodes[value.index()]).is_empty() {
                named.insert(value, variable);
            }
        }
        let sides = equations.iter().map(|&[variable, value]| {
            let first = named.get(&value).filter(|&&first| first != variable);
            self.sides([variable, *first.unwrap_or(&value)], &named)
        });
        match &Vec::from_iter(sides)[..] {
            [only] => only.join(signs.unequal),
            several => {
                let mut texts = Vec::from_iter(several.iter().map(|own| own.join("=")));
                texts.sort_by(|a, b| natural_order(a, b));
                format!("{}({})", signs.not, texts.join(signs.join))
            }
        }
    }
}

pub fn value(lattice: &Lattice, store: StoreId, name: Name, spell: Spelling) -> Option<String> {
    let own = lattice.get(store);
    if let [(_, value)] = lattice.general.fixed(own.arithmetic, &[number(name)])[..] {
        return Some(notation::number(value));
    }
    let conjunction = &own.conjunction;
    let [_, root] = *conjunction.equations.iter().find(|equation| conjunction.variable(equation[0]) == Some(name))?;
    let mut nodes = conjunction.nodes.iter().zip(conjunction.occurrences([root]));
    let has_anonymous = nodes.any(|(node, count)| count > 0 && matches!(node, Node::Variable(name) if !name.is_free()));
    let writer = Writer { lattice, conjunction, leaf: &|name| spell(name).to_owned() };
    (!has_anonymous).then(|| writer.tree(root, &FxHashMap::default()))
}

/// Takes each anonymous number that an equation defines out of the arithmetic, and gives its term.
fn definitions(arithmetic: &mut Formula) -> Decided<FxHashMap<Name, Linear>> {
    let mut terms = FxHashMap::default();
    let mut kept = FxHashSet::default();
    for variable in arithmetic.variables().into_iter().rev().filter(|own| !own.name.is_free()) {
        let atoms = arithmetic.conjuncts().iter().filter_map(Formula::as_atom);
        let mut solutions = atoms.filter(|atom| atom.relation == Relation::Equal).filter_map(|atom| {
            let rest = atom.term.without(variable);
            let mut is_circular = false;
            rest.visit(&mut |other| is_circular |= other == variable);
            match atom.term.coefficient(variable) {
                1 if !is_circular => Some(rest.negated()),
                -1 if !is_circular => Some(rest),
                _ => None,
            }
        });
        let Some(term) = solutions.next().filter(|_| !kept.contains(&variable)) else { continue };
        term.visit(&mut |other| kept.extend([other]));
        let rest = arithmetic.substituted(1, &|own| (own == variable).then(|| term.clone()))?;
        *arithmetic = Formula::all([rest, Formula::atom(term.clone().negated(), Relation::AtMost)?]);
        terms.insert(variable.name, term);
    }
    Ok(terms)
}

/// Whether a conjunct, as it is written, can only be about numbers. `x=y` and `x!=3` can be about trees.
fn shows_numbers(conjunct: &Formula) -> bool {
    conjunct.as_atom().is_none_or(|atom| match atom.relation {
        Relation::AtMost => true,
        Relation::Equal => atom.term.constant != 0 || !matches!(atom.term.terms[..], [(_, 1), (_, -1)]),
        Relation::Unequal => false,
    })
}

/// A spelling for each anonymous variable that `_` cannot stand for, which is none of the free ones.
fn spellings(
    conjunction: &Conjunction,
    equations: &[Equation],
    terms: &FxHashMap<Name, Linear>,
    taken: &FxHashSet<&str>,
) -> Vec<(Name, SmolStr)> {
    let in_equations = conjunction.occurrences(equations.iter().map(|equation| equation[1]));
    let in_exclusions = conjunction.occurrences(conjunction.exclusions.iter().flatten().flatten().copied());
    let numbers = FxHashSet::from_iter(conjunction.numbers.iter().copied());
    let needs_one = |&(place, name): &(usize, Name)| {
        name.anonymous_index().is_some()
            && !terms.contains_key(&name)
            && (in_equations[place] > 1 || in_exclusions[place] > 0 || numbers.contains(&name))
    };
    let variables =
        (0..conjunction.nodes.len()).filter_map(|place| Some((place, conjunction.variable(NodeId::new(place))?)));
    let all = ["u", "v", "w"].map(SmolStr::new).into_iter().chain((1..).map(|index| format_smolstr!("u_{index}")));
    variables.filter(needs_one).map(|(_, name)| name).zip(all.filter(|own| !taken.contains(own.as_str()))).collect()
}

pub fn store(
    lattice: &mut Lattice,
    id: StoreId,
    left_out: &[Name],
    notation: Notation,
    spell: Spelling,
) -> Decided<String> {
    let own = lattice.get(id).clone();
    let conjunction = &own.conjunction;
    let mut arithmetic = conjunction.arithmetic.clone();
    let terms = definitions(&mut arithmetic)?;
    let rest = lattice.general.of_conjunction(arithmetic.into())?;
    let arithmetic = lattice.general.readable(rest)?;
    let is_shown = |equation: &Equation| conjunction.variable(equation[0]).is_none_or(|name| !left_out.contains(&name));
    let equations = Vec::from_iter(conjunction.equations.iter().copied().filter(is_shown));
    let bound = spellings(conjunction, &equations, &terms, &own.names.iter().map(|&name| spell(name)).collect());
    let bound_spellings = FxHashMap::from_iter(bound.iter().map(|(name, spelling)| (*name, spelling.as_str())));
    let spell_any =
        |name: Name| if name.is_free() { spell(name) } else { bound_spellings.get(&name).copied().unwrap_or("_") };
    let printer = Printer { notation, spell: &spell_any };
    let leaf = |name: Name| terms.get(&name).map_or_else(|| spell_any(name).to_owned(), |own| term(&printer.sum(own)));
    let writer = Writer { lattice, conjunction, leaf: &leaf };

    let mut values = Vec::from_iter(equations.iter().map(|&own| writer.sides(own, &FxHashMap::default()).join("=")));
    let mut others = Vec::new();
    let mut plain_numbers = FxHashSet::default();
    for conjunct in arithmetic.conjuncts() {
        let variables = conjunct.variables();
        plain_numbers.extend(variables.iter().copied().filter(|_| shows_numbers(conjunct)));
        match variables[..] {
            [Variable { name, sort: Sort::Variable }] if !lattice.general.fixed(rest, &variables).is_empty() => {
                values.extend((!left_out.contains(&name)).then(|| printer.formula(conjunct)));
            }
            _ => others.push(conjunct.clone()),
        }
    }
    for own in terms.values().filter(|own| !matches!(own.terms[..], [(_, 1)]) || own.constant != 0) {
        own.visit(&mut |variable| plain_numbers.extend([variable]));
    }
    // Of two equal numbers it need be said of one only, and best of the hidden one.
    for conjunct in arithmetic.conjuncts().iter().filter(|own| !shows_numbers(own)) {
        if let (Some(Relation::Equal), &[first, second]) =
            (conjunct.as_atom().map(|atom| atom.relation), &conjunct.variables()[..])
        {
            let is_said =
                plain_numbers.contains(&first) || left_out.contains(&first.name) || first.name <= lattice.last_number;
            // The nearest binder has the least index.
            let says_it_all = is_said || first.name.hidden_index().is_some() && !plain_numbers.contains(&second);
            plain_numbers.insert(if says_it_all { second } else { first });
        }
    }
    let is_unsaid = |name: &&Name| {
        !plain_numbers.contains(&number(**name)) && !terms.contains_key(name) && !left_out.contains(name)
    };
    let mut numbers = Vec::from_iter(
        conjunction
            .numbers
            .iter()
            .filter(is_unsaid)
            .map(|&name| format!("{}{}0", spell_any(name), notation.signs().at_least)),
    );
    let mut exclusions = Vec::from_iter(conjunction.exclusions.iter().map(|own| writer.exclusion(own, notation)));
    for list in [&mut values, &mut exclusions, &mut numbers] {
        list.sort_by(|a, b| natural_order(a, b));
    }
    let mut texts = [values, exclusions, numbers].concat();
    match &others[..] {
        [] => {}
        [only] if only.as_atom().is_none() && !texts.is_empty() => texts.push(format!("({})", printer.formula(only))),
        _ => texts.push(printer.formula(&Formula::all(others))),
    }
    let body = if texts.is_empty() { "true".to_owned() } else { texts.join(notation.signs().join) };
    let binders = Vec::from_iter(bound.iter().map(|(_, spelling)| spelling.as_str())).join(", ");
    Ok(match &texts[..] {
        _ if bound.is_empty() => body,
        [_] => format!("{}{binders}. {body}", notation.signs().exists),
        _ => format!("{}{binders}. ({body})", notation.signs().exists),
    })
}
