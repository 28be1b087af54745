//! A store as parts that share no anonymous variable, and the labels that are made of such parts.

use rustc_hash::FxHashMap;

use super::lattice::Lattice;
use crate::constraint::conjunction::{Builder, Conjunction, Equation, Node, NodeId};
use crate::constraint::formula::{Formula, components};
use crate::constraint::{Decided, Name, StoreId};
use crate::support::union_find::UnionFind;

enum Piece<'a> {
    Equation(&'a Equation),
    Exclusion(&'a [Equation]),
    Number(Name),
    Arithmetic(Formula),
}

impl Piece<'_> {
    fn roots(&self) -> &[NodeId] {
        match self {
            Piece::Equation(equation) => &equation[..],
            Piece::Exclusion(equations) => equations.as_flattened(),
            Piece::Number(_) | Piece::Arithmetic(_) => &[],
        }
    }
}

impl Lattice {
    pub fn atoms(&mut self, store: StoreId) -> Decided<Vec<StoreId>> {
        if let Some(known) = self.atoms.get(&store) {
            return Ok(known.clone());
        }
        let own = self.get(store).clone();
        let whole = &own.conjunction;
        let arithmetic = components(whole.arithmetic.conjuncts(), &|_| true).into_iter().map(Formula::all);
        let pieces = Vec::from_iter(
            (whole.equations.iter().map(Piece::Equation))
                .chain(whole.exclusions.iter().map(|own| Piece::Exclusion(own)))
                .chain(arithmetic.map(Piece::Arithmetic))
                .chain(whole.numbers.iter().copied().map(Piece::Number)),
        );
        let groups = groups(whole, &pieces);
        let mut atoms = Vec::new();
        for group in &groups {
            let members = group.iter().map(|&place| &pieces[place]);
            atoms.push(if groups.len() == 1 { store } else { self.store_of(&[&part(whole, members)])? });
        }
        atoms.retain(|&atom| atom != StoreId::TRUE);
        self.atoms.insert(store, atoms.clone());
        Ok(atoms)
    }

    /// The atoms of the cause that make a difference in the store, without the names whose values make none.
    pub fn label(&mut self, store: StoreId, cause: StoreId) -> Decided<StoreId> {
        if cause == StoreId::FALSE || store == StoreId::TRUE {
            return Ok(cause);
        }
        let enabling = self.join(store, cause)?;
        let mut kept = Vec::new();
        for atom in self.atoms(cause)? {
            kept.extend((!self.entails(store, atom)?).then_some(atom));
        }
        for place in (0..kept.len()).rev() {
            let atom = kept.remove(place);
            let rest = self.join_all(&kept)?;
            if self.join(store, rest)? != enabling {
                kept.insert(place, atom);
            }
        }
        let mut label = self.join_all(&kept)?;
        for name in Vec::from_iter(self.get(label).conjunction.values().map(|(name, _)| name)) {
            let conjunction = self.get(label).conjunction.clone();
            if conjunction.equations.len() > 1 {
                let anonymous = Name::anonymous(conjunction.anonymous_count());
                let weaker =
                    self.store_of(&[&conjunction.renamed(&|own| if own == name { anonymous } else { own })?])?;
                if self.join(store, weaker)? == enabling {
                    label = weaker;
                }
            }
        }
        Ok(label)
    }
}

/// The places of the pieces that anonymous variables tie together. A number goes with the arithmetic that has it.
fn groups(whole: &Conjunction, pieces: &[Piece]) -> Vec<Vec<usize>> {
    // The nodes come after the pieces.
    let mut sets = UnionFind::new(pieces.len() + whole.nodes.len());
    let mut first_use = FxHashMap::default();
    let mut has_anonymous = Vec::new();
    for (place, &node) in whole.nodes.iter().enumerate() {
        let mut is_tied = matches!(node, Node::Variable(name) if name.anonymous_index().is_some());
        if let (Node::Variable(name), true) = (node, is_tied) {
            first_use.insert(name, pieces.len() + place);
        }
        for operand in whole.operands(node).iter().filter(|operand| has_anonymous[operand.index()]) {
            sets.unite(pieces.len() + place, pieces.len() + operand.index());
            is_tied = true;
        }
        has_anonymous.push(is_tied);
    }
    for (place, piece) in pieces.iter().enumerate() {
        for root in piece.roots().iter().filter(|root| has_anonymous[root.index()]) {
            sets.unite(place, pieces.len() + root.index());
        }
        let mut tie = |name: Name| sets.unite(*first_use.entry(name).or_insert(place), place);
        match piece {
            Piece::Number(name) => tie(*name),
            Piece::Arithmetic(formula) => formula.visit(&mut |variable| tie(variable.name)),
            Piece::Equation(_) | Piece::Exclusion(_) => {}
        }
    }
    let mut groups = sets.groups();
    groups.iter_mut().for_each(|group| group.retain(|&place| place < pieces.len()));
    groups.retain(|group| !group.is_empty());
    groups
}

fn part<'a>(whole: &Conjunction, pieces: impl Iterator<Item = &'a Piece<'a>> + Clone) -> Conjunction {
    let mut copies = FxHashMap::default();
    let mut pending = Vec::from_iter(pieces.clone().flat_map(|piece| piece.roots()).copied());
    while let Some(node) = pending.pop() {
        if copies.insert(node, node).is_none() {
            pending.extend(whole.operands(whole.nodes[node.index()]));
        }
    }
    let mut needed = Vec::from_iter(copies.keys().copied());
    needed.sort_unstable();
    let mut builder = Builder::default();
    for id in needed {
        let copy = match whole.nodes[id.index()] {
            Node::Variable(name) => builder.variable(name),
            Node::Number(value) => builder.number(value),
            node @ Node::Structure(functor, _) => {
                builder.structure(functor.symbol, &Vec::from_iter(whole.operands(node).iter().map(|own| copies[own])))
            }
        };
        copies.insert(id, copy);
    }
    let copy = |equation: &Equation| equation.map(|node| copies[&node]);
    let mut part = builder.conjunction;
    for piece in pieces {
        match piece {
            Piece::Equation(equation) => part.equations.push(copy(equation)),
            Piece::Exclusion(equations) => part.exclusions.push(equations.iter().map(copy).collect()),
            Piece::Number(name) => part.numbers.push(*name),
            Piece::Arithmetic(formula) => part.arithmetic = Formula::all([part.arithmetic, formula.clone()]),
        }
    }
    part
}
