//! A constraint of any system in plain parts: equations between trees, exclusions, and a formula of arithmetic.

use smallvec::SmallVec;

use super::formula::Formula;
use super::linear::{Linear, Variable};
use super::{Decided, Name};
use crate::support::id;
use crate::support::interner::Interner;
use crate::syntax::ast::Sort;

id! {
    NodeId
}

id! {
    /// The spelling of a symbol or a structure, as the Herbrand system numbers it.
    Symbol
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Functor {
    pub symbol: Symbol,
    pub arity: u32,
}

impl Functor {
    /// That of `[h|t]`. Its symbol is the first to be numbered.
    pub const CONS: Functor = Functor { symbol: Symbol(0), arity: 2 };
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Node {
    Variable(Name),
    Number(i64),
    /// With the place of its first operand.
    Structure(Functor, u32),
}

pub type Equation = [NodeId; 2];

/// Outside the Herbrand system it has only its arithmetic.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Conjunction {
    /// Each after its operands, so that nothing needs to recurse on the depth of a tree. Trees share their parts.
    pub nodes: Vec<Node>,
    operands: Vec<NodeId>,
    pub equations: Vec<Equation>,
    /// Each says that its equations do not all hold, whatever its universal variables stand for.
    pub exclusions: Vec<Vec<Equation>>,
    /// Variables that are numbers. Those of the arithmetic are, whether they are listed or not.
    pub numbers: Vec<Name>,
    pub arithmetic: Formula,
}

impl From<Formula> for Conjunction {
    fn from(arithmetic: Formula) -> Self {
        Self {
            nodes: Default::default(),
            operands: Default::default(),
            equations: Default::default(),
            exclusions: Default::default(),
            numbers: Default::default(),
            arithmetic,
        }
    }
}

impl Default for Conjunction {
    fn default() -> Self {
        Formula::Constant(true).into()
    }
}

impl Conjunction {
    #[inline]
    pub fn is_arithmetic(&self) -> bool {
        self.nodes.is_empty() && self.numbers.is_empty() && self.exclusions.is_empty()
    }

    #[inline]
    pub fn operands(&self, node: Node) -> &[NodeId] {
        let Node::Structure(functor, first) = node else { return &[] };
        &self.operands[first as usize..][..functor.arity as usize]
    }

    pub fn variable(&self, node: NodeId) -> Option<Name> {
        if let Node::Variable(name) = self.nodes[node.index()] { Some(name) } else { None }
    }

    /// How many items a list is known to have, and what follows them.
    pub fn spine(&self, mut list: NodeId) -> (usize, NodeId) {
        let mut length = 0;
        while let node @ Node::Structure(Functor::CONS, _) = self.nodes[list.index()] {
            length += 1;
            list = self.operands(node)[1];
        }
        (length, list)
    }

    /// The equations of a solved form, each as a name and its value.
    pub fn values(&self) -> impl Iterator<Item = (Name, NodeId)> {
        self.equations.iter().filter_map(|&[subject, value]| Some((self.variable(subject)?, value)))
    }

    /// The variables outside its arithmetic, perhaps several times.
    pub fn tree_variables(&self) -> impl Iterator<Item = Name> {
        (0..self.nodes.len()).filter_map(|place| self.variable(NodeId::new(place))).chain(self.numbers.iter().copied())
    }

    /// Visits its tokens and variables, the anonymous and the universal ones too.
    pub fn visit(&self, visit: &mut dyn FnMut(Variable)) {
        self.tree_variables().for_each(|name| visit(Variable { name, sort: Sort::Variable }));
        self.arithmetic.visit(visit);
    }

    /// Those that are listed, and those of the arithmetic.
    pub fn all_numbers(&self) -> impl Iterator<Item = Name> {
        let variables = self.arithmetic.variables().into_iter().filter(|variable| variable.sort == Sort::Variable);
        variables.map(|variable| variable.name).chain(self.numbers.iter().copied())
    }

    pub fn tokens(&self) -> impl Iterator<Item = Name> {
        self.arithmetic.variables().into_iter().filter(|variable| variable.sort == Sort::Token).map(|token| token.name)
    }

    /// One more than the greatest index of an anonymous variable.
    pub fn anonymous_count(&self) -> u32 {
        let mut count = 0;
        self.visit(&mut |variable| count = count.max(variable.name.anonymous_index().map_or(0, |index| index + 1)));
        count
    }

    /// With other names for the free ones.
    pub fn renamed(mut self, image: &dyn Fn(Name) -> Name) -> Decided<Self> {
        let image = |name: Name| if name.is_free() { image(name) } else { name };
        for node in &mut self.nodes {
            if let Node::Variable(name) = node {
                *name = image(*name);
            }
        }
        self.numbers.iter_mut().for_each(|name| *name = image(*name));
        let term = |own: Variable| Some(Linear::variable(Variable { name: image(own.name), ..own }));
        self.arithmetic = self.arithmetic.substituted(1, &term)?;
        Ok(self)
    }

    /// With these names for the anonymous variables of its trees. It must have no others.
    pub fn with_names(mut self, names: &[Name]) -> Self {
        for node in &mut self.nodes {
            if let Node::Variable(name) = node {
                *name = name.anonymous_index().map_or(*name, |index| names[index as usize]);
            }
        }
        self
    }

    /// How often each node occurs in these trees once they are written out, counted up to 2.
    pub fn occurrences(&self, roots: impl IntoIterator<Item = NodeId>) -> Vec<u8> {
        let mut counts = vec![0u8; self.nodes.len()];
        roots.into_iter().for_each(|root| counts[root.index()] = (counts[root.index()] + 1).min(2));
        for place in (0..self.nodes.len()).rev() {
            for operand in self.operands(self.nodes[place]) {
                counts[operand.index()] = (counts[operand.index()] + counts[place]).min(2);
            }
        }
        counts
    }
}

/// Makes the trees of a conjunction, with one node for each distinct tree.
#[derive(Default)]
pub struct Builder {
    pub conjunction: Conjunction,
    known: Interner<u64>,
}

impl Builder {
    pub fn variable(&mut self, name: Name) -> NodeId {
        self.node(&[0, name.0.into()], Node::Variable(name), &[])
    }

    pub fn number(&mut self, value: i64) -> NodeId {
        self.node(&[1, value as u64], Node::Number(value), &[])
    }

    pub fn structure(&mut self, symbol: Symbol, operands: &[NodeId]) -> NodeId {
        let mut key = SmallVec::<[u64; 4]>::from_slice(&[2 + u64::from(symbol.0)]);
        key.extend(operands.iter().map(|operand| u64::from(operand.0)));
        let functor = Functor { symbol, arity: operands.len() as u32 };
        self.node(&key, Node::Structure(functor, self.conjunction.operands.len() as u32), operands)
    }

    fn node(&mut self, key: &[u64], node: Node, operands: &[NodeId]) -> NodeId {
        let place = self.known.intern(key);
        if place == self.conjunction.nodes.len() {
            self.conjunction.nodes.push(node);
            self.conjunction.operands.extend(operands);
        }
        NodeId::new(place)
    }
}
