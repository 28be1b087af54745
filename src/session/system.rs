//! A graph that a command is about, of configurations or imported, and its states and transitions in words.

use crate::constraint::{Constraints, Decided, StoreId};
use crate::evidence::Wording;
use crate::folding::naming::visible_names;
use crate::graph::additions::Additions;
use crate::graph::automaton::{self, Automaton};
use crate::graph::closure::{self, Closure};
use crate::graph::imported::Reachable;
use crate::graph::{EdgeId, Label, Lts, Node};
use crate::logic::ways::{self, Sequel};
use crate::refinement::Refinement;
use crate::refinement::quotient::Quotient;
use crate::refinement::reasons::{self, Blocks, Reason};
use crate::semantics::{Engine, StateId};
use crate::session::report::{Origin, Proviso, Sense, State, Transition};
use crate::support::text::{cut, natural_order};
use crate::syntax::ast::Equivalence;
use crate::syntax::notation::Notation;
use rustc_hash::FxHashMap;

pub struct System {
    pub graph: Graph,
    pub equivalence: Equivalence,
    pub constraints: Option<Constraints>,
    /// What its labels take for granted.
    pub assumes: Option<Proviso>,
    /// The states whose transitions lie beyond the query's depth, in order.
    pub frontier: Vec<Node>,
}

pub enum Graph {
    /// The additions are those of a weak refinement.
    Configurations(Box<Closure>, Additions),
    Imported(Box<Reachable>),
    /// It is only ever listed and drawn.
    Folded(Box<Automaton>),
}

impl System {
    pub fn lts(&self) -> &Lts {
        match &self.graph {
            Graph::Configurations(closure, _) => &closure.lts,
            Graph::Imported(system) => &system.lts,
            Graph::Folded(automaton) => &automaton.lts,
        }
    }

    /// How many states and transitions the roots reach. Rule (rs) comes before (rd), so those are the first ones.
    pub fn reachable_size(&self) -> (usize, usize) {
        let is_derived = |node: &Node| self.origin(*node) == Origin::Derived;
        let reached = self.lts().nodes().take_while(|node| !is_derived(node));
        reached.fold((0, 0), |(states, transitions), node| (states + 1, transitions + self.lts().edges(node).len()))
    }

    pub fn roots(&self) -> &[Node] {
        match &self.graph {
            Graph::Configurations(closure, _) => &closure.roots,
            Graph::Imported(system) => &system.roots,
            Graph::Folded(automaton) => &automaton.roots,
        }
    }

    pub fn sense(&self) -> Sense {
        Sense::new(self.equivalence, self.constraints)
    }

    pub fn first_partition(&self, engine: &Engine) -> Decided<Refinement> {
        match &self.graph {
            Graph::Configurations(closure, additions) if self.equivalence.is_weak() => {
                Refinement::weakly(engine, closure, additions, self.equivalence == Equivalence::Full)
            }
            Graph::Configurations(closure, _) => Ok(Refinement::by_stores(engine, closure)),
            Graph::Imported(system) => Refinement::of_imported(system, self.equivalence, &engine.stores),
            Graph::Folded(_) => unreachable!("only `lts` folds"),
        }
    }

    /// Why two states are parted by the round after the partition `block`.
    pub fn reason(&self, engine: &Engine, pair: [Node; 2], block: Blocks) -> Decided<(Reason, [Node; 2])> {
        match &self.graph {
            Graph::Configurations(closure, additions) if self.equivalence.is_weak() => {
                reasons::additive(engine, (closure, additions), pair, block)
            }
            Graph::Configurations(closure, _) => reasons::strong(&closure.lts, pair, block),
            Graph::Imported(system) => reasons::imported(engine, system, self.equivalence, pair, block),
            Graph::Folded(_) => unreachable!("only `lts` folds"),
        }
    }

    pub fn quotient(&self, engine: &mut Engine) -> Decided<Quotient> {
        let lts = self.lts();
        let roots = self.roots();
        let reachable = self.reachable_size().0;
        let mut refinement = self.first_partition(engine)?;
        refinement.run(lts, &engine.stores, |_| false)?;
        match &self.graph {
            _ if !self.equivalence.is_weak() => Ok(Quotient::strong(lts, &refinement.history, roots, reachable)),
            Graph::Configurations(closure, _) => {
                let mut quotient = Quotient::weak(lts, &refinement.history, roots, reachable, |node, id, _| {
                    let label = engine.label(closure.states[node.index()], closure.causes[id.index()])?;
                    Ok((label != StoreId::TRUE).then(|| Label::new(label.index())))
                })?;
                // A root is best known as it was typed, unless its steps tell something.
                let store = |node: Node| engine.store(closure.states[node.index()]);
                let is_progress = |[first, last]: [Node; 2]| !roots.contains(&first) || store(first) != store(last);
                quotient.show_results(lts, |node, edge| closure.is_reduction(engine, node, edge), is_progress);
                Ok(quotient)
            }
            Graph::Imported(system) => Quotient::weak(lts, &refinement.history, roots, reachable, |_, _, edge| {
                Ok(Some(edge.label).filter(|&label| !system.is_silent(label)))
            }),
            Graph::Folded(_) => unreachable!("only `lts` folds"),
        }
    }

    pub fn origin(&self, node: Node) -> Origin {
        match &self.graph {
            Graph::Configurations(closure, _) => match closure.origins[node.index()] {
                closure::Origin::Initial => Origin::Initial,
                closure::Origin::Reached => Origin::Reached,
                closure::Origin::Added | closure::Origin::Derived { .. } => Origin::Derived,
            },
            Graph::Imported(_) | Graph::Folded(_) if self.roots().contains(&node) => Origin::Initial,
            Graph::Imported(_) | Graph::Folded(_) => Origin::Reached,
        }
    }

    pub fn state(&self, engine: &mut Engine, node: Node, wording: Wording) -> Decided<State> {
        engine.budget().spend(8)?;
        let mut derived_from = None;
        let origin = self.origin(node);
        if let Graph::Configurations(closure, _) = &self.graph
            && let closure::Origin::Derived { by, against } = closure.origins[node.index()]
        {
            derived_from =
                Some(Box::new([self.transition(engine, by, wording)?, self.transition(engine, against, wording)?]));
        }
        let describe = |state: StateId| {
            let store = cut(engine.stores.print(engine.store(state), wording.notation)?, wording.room);
            Decided::Ok((engine.print_process(engine.process(state), wording.notation, wording.room)?, store))
        };
        let (process, store) = match &self.graph {
            Graph::Configurations(closure, _) => describe(closure.states[node.index()])?,
            Graph::Folded(automaton) => describe(automaton.states[node.index()])?,
            Graph::Imported(system) => (system.name(node), "true".to_owned()),
        };
        let imported = matches!(self.graph, Graph::Imported(_));
        Ok(State {
            id: node.index(),
            process,
            store,
            origin,
            derived_from,
            members: None,
            more: self.frontier.binary_search(&node).is_ok(),
            imported,
        })
    }

    pub fn transition(
        &self,
        engine: &mut Engine,
        edge: EdgeId,
        Wording { notation, room, .. }: Wording,
    ) -> Decided<Transition> {
        engine.budget().spend(8)?;
        let from = self.lts().source(edge).index();
        let mut told = None;
        let mut choice = None;
        let label = match &self.graph {
            Graph::Configurations(closure, _) => {
                let label = engine.label(closure.source(edge), closure.causes[edge.index()])?;
                engine.stores.print(label, notation)?
            }
            Graph::Imported(system) => system.labels[system.lts.edge(edge).label.index()].clone(),
            Graph::Folded(automaton) => {
                let own = &automaton.transitions[edge.index()];
                let mut branches = Vec::new();
                for &target in own.first_steps.iter().filter(|_| own.label == StoreId::TRUE) {
                    let reduction = [automaton.states[from], target];
                    branches.extend(ways::choice(engine, reduction, Sequel::IfGuardIsShared, notation, room)?);
                }
                choice = (!branches.is_empty()).then(|| branches.join(" + "));
                let [label, tells] = with_primes(engine, automaton.states[from], own, notation)?;
                told = Some(cut(tells, room));
                label
            }
        };
        Ok(Transition { from, label: cut(label, room), told, choice, to: self.lts().edge(edge).target.index() })
    }
}

/// The label and what is told, in which a name of the target has a prime.
fn with_primes(
    engine: &mut Engine,
    source: StateId,
    transition: &automaton::Transition,
    notation: Notation,
) -> Decided<[String; 2]> {
    let old = visible_names(engine, &[source])?;
    let names = &engine.stores.names;
    // The names of the source may have primes of their own.
    let count_primes = |&name| names.spelling(name).bytes().filter(|&byte| byte == b'\'').count();
    let mark = "'".repeat(1 + old.iter().map(count_primes).max().unwrap_or(0));
    let prime = |name| format!("{}{mark}", names.spelling(name));
    let mut primed = FxHashMap::from_iter(transition.primed.iter().map(|(&name, &image)| (name, prime(image))));
    // The rest of a stream that the target does not have must not look as if it did.
    for name in [transition.label, transition.told].into_iter().flat_map(|store| engine.stores.names_of(store)) {
        if names.spelling(name).ends_with('\'') && !old.contains(&name) {
            primed.entry(name).or_insert_with(|| format!("{}_rest", names.spelling(name).trim_end_matches('\'')));
        }
    }
    let spell = |name| primed.get(&name).map_or(names.spelling(name), String::as_str);
    let mut told =
        Vec::from_iter(transition.passed.iter().map(|&[new, old]| format!("{}={}", prime(new), names.spelling(old))));
    told.sort_by(|a, b| natural_order(a, b));
    if transition.told != StoreId::TRUE || told.is_empty() {
        told.insert(0, engine.stores.print_with(transition.told, notation, &spell)?);
    }
    Ok([engine.stores.print_with(transition.label, notation, &spell)?, told.join(notation.signs().join)])
}
