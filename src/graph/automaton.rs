//! The automaton of a process that repeats: its folded states, once their determinate steps are taken.

use std::collections::BTreeMap;

use rustc_hash::{FxHashMap, FxHashSet};

use super::lts::{Edge, Label, Lts, Node};
use crate::constraint::{Decided, Name, StoreId, Undecided};
use crate::folding::Folder;
use crate::folding::forgetting::forget;
use crate::folding::naming::{self, Named, visible_names};
use crate::folding::queues::{self, Queues};
use crate::folding::renaming::{Renamings, continue_streams};
use crate::semantics::{Engine, MoveSet, StateId, ordered_moves};
use crate::support::budget::Halt;

/// How many states are looked at to see whether a process repeats.
const STATES_TO_A_CYCLE: usize = 256;

pub struct Transition {
    /// What the environment adds, and what the process then tells.
    pub label: StoreId,
    pub told: StoreId,
    /// The names of those two that the source does not have, each with what the target calls it.
    pub primed: FxHashMap<Name, Name>,
    /// The names of the source that the target calls otherwise: each new name, with the old one.
    pub passed: Vec<[Name; 2]>,
    /// Where its first step leads, before the determinate ones. Several steps may come to the same.
    pub first_steps: Vec<StateId>,
    has_grown: bool,
}

pub struct Automaton {
    pub lts: Lts,
    pub roots: Vec<Node>,
    pub states: Vec<StateId>,
    /// One for each edge.
    pub transitions: Vec<Transition>,
    /// The states whose transitions lie beyond the depth that was asked for.
    pub frontier: Vec<Node>,
}

struct Builder {
    automaton: Automaton,
    set: MoveSet,
    folder: Folder,
    renamings: Renamings,
    /// The names whose rests have had their names.
    streams: FxHashSet<Name>,
    /// The roots that tell something before anything else happens. That is their one transition.
    eager: FxHashSet<Node>,
    nodes: FxHashMap<StateId, Node>,
}

impl Automaton {
    pub fn new(engine: &mut Engine, roots: &[StateId], set: MoveSet, depth: Option<usize>) -> Decided<Self> {
        // The given streams may not trade places, and only building shows which names are streams.
        let given = visible_names(engine, roots)?;
        let mut pinned = FxHashSet::default();
        loop {
            let mut builder = Builder::new(engine, roots, set, pinned.clone())?;
            builder.build(engine, depth)?;
            builder.streams.retain(|stream| given.contains(stream));
            if builder.streams.is_subset(&pinned) {
                return Ok(builder.automaton);
            }
            pinned.extend(builder.streams);
        }
    }
}

/// Whether the first states show a cycle on which the store grows. The states that are not folded then have no end.
pub fn repeats(engine: &mut Engine, roots: &[StateId], set: MoveSet) -> Decided<bool> {
    let mut builder = Builder::new(engine, roots, set, FxHashSet::default())?;
    for done in 1..=STATES_TO_A_CYCLE {
        builder.expand(engine)?;
        let Automaton { lts, states, transitions, .. } = &builder.automaton;
        let is_complete = done == states.len();
        if done.is_power_of_two() || is_complete {
            let mut growing =
                lts.nodes().flat_map(|node| lts.edge_ids(node)).filter(|id| transitions[id.index()].has_grown);
            let is_expanded = |node: Node| node.index() < done;
            let reached = |node| lts.search(&[node], |_, edge| is_expanded(edge.target));
            if growing
                .any(|id| is_expanded(lts.edge(id).target) && reached(lts.edge(id).target).contains(&lts.source(id)))
            {
                return Ok(true);
            }
        }
        if is_complete {
            break;
        }
    }
    Ok(false)
}

impl Builder {
    fn new(engine: &mut Engine, roots: &[StateId], set: MoveSet, pinned: FxHashSet<Name>) -> Decided<Self> {
        let automaton = Automaton {
            lts: Lts::default(),
            roots: Vec::new(),
            states: Vec::new(),
            transitions: Vec::new(),
            frontier: Vec::new(),
        };
        let mut builder = Self {
            automaton,
            set,
            folder: Folder::default(),
            renamings: Renamings::pinning(pinned),
            streams: FxHashSet::default(),
            eager: FxHashSet::default(),
            nodes: FxHashMap::default(),
        };
        for &root in roots {
            let node = builder.add_root(engine, root)?;
            builder.automaton.roots.push(node);
        }
        Ok(builder)
    }

    fn add_root(&mut self, engine: &mut Engine, root: StateId) -> Decided<Node> {
        let (start, settled) = self.transition(engine, root, engine.store(root), root)?;
        let as_it_is = naming::name(engine, &[root], &[])?;
        if !start.has_grown || self.fold(engine, &as_it_is)?.0 == settled {
            return Ok(self.node(settled));
        }
        self.automaton.states.push(as_it_is.states[0]);
        let node = Node::new(self.automaton.states.len() - 1);
        self.eager.insert(node);
        Ok(node)
    }

    fn node(&mut self, state: StateId) -> Node {
        *self.nodes.entry(state).or_insert_with(|| {
            self.automaton.states.push(state);
            Node::new(self.automaton.states.len() - 1)
        })
    }

    fn build(&mut self, engine: &mut Engine, depth: Option<usize>) -> Decided<()> {
        let mut queues = Queues::default();
        for _ in 0..depth.unwrap_or(usize::MAX) {
            let level = self.automaton.lts.node_count()..self.automaton.states.len();
            if level.is_empty() {
                break;
            }
            for node in level {
                queues.note(engine, &[self.automaton.states[node]])?;
                let is_overdue = depth.is_none() && engine.budget().work() > queues::patience(engine.budget()) / 4;
                match (self.expand(engine), queues.growth()) {
                    (Ok(()), Some(growth)) if is_overdue => return Err(Undecided::Growth(growth)),
                    (Err(Undecided::Halt(Halt::Time | Halt::States | Halt::Memory)), Some(growth)) => {
                        return Err(Undecided::Growth(growth));
                    }
                    (outcome, _) => outcome?,
                }
            }
        }
        for node in self.automaton.lts.node_count()..self.automaton.states.len() {
            let has_moves = !self.first_steps(engine, Node::new(node))?.is_empty();
            self.automaton.frontier.extend(has_moves.then_some(Node::new(node)));
            self.automaton.lts.end_node()?;
        }
        Ok(())
    }

    /// Each enabling store, with the state that the step leads to.
    fn first_steps(&self, engine: &mut Engine, node: Node) -> Decided<Vec<(StoreId, StateId)>> {
        let state = self.automaton.states[node.index()];
        if self.eager.contains(&node) {
            return Ok(vec![(engine.store(state), state)]);
        }
        Ok(ordered_moves(engine, state, self.set)?.iter().map(|step| (step.enabling, step.target)).collect())
    }

    /// Gives the next state its transitions.
    fn expand(&mut self, engine: &mut Engine) -> Decided<()> {
        let node = Node::new(self.automaton.lts.node_count());
        let source = self.automaton.states[node.index()];
        let mut places = FxHashMap::default();
        for (enabling, first_step) in self.first_steps(engine, node)? {
            let (transition, target) = self.transition(engine, source, enabling, first_step)?;
            let target = self.node(target);
            let Automaton { lts, transitions, .. } = &mut self.automaton;
            let primed = BTreeMap::from_iter(transition.primed.clone());
            let key = (transition.label, transition.told, primed, transition.passed.clone(), target);
            let place = *places.entry(key).or_insert(transitions.len());
            match transitions.get_mut(place) {
                Some(known) => known.first_steps.push(first_step),
                None => {
                    lts.push_edge(Edge { label: Label::default(), target });
                    transitions.push(transition);
                }
            }
        }
        engine.budget().count_states(self.automaton.states.len())?;
        Ok(self.automaton.lts.end_node()?)
    }

    /// The label's variables are named before anything is told, so that what is told can speak of them.
    fn transition(
        &mut self,
        engine: &mut Engine,
        source: StateId,
        enabling: StoreId,
        first_step: StateId,
    ) -> Decided<(Transition, StateId)> {
        let enabled = engine.state(engine.process(first_step), enabling);
        let asked = naming::name_trees(engine, &[enabled], &[source])?;
        let enabling = engine.store(asked.states[0]);
        let moved = engine.adding(first_step, enabling)?;
        let settled = self.folder.settle(engine, moved)?;
        let mut named = naming::name(engine, &[settled], &[source, asked.states[0]])?;
        named.rests.extend(&asked.rests);

        let old_names = visible_names(engine, &[source])?;
        let (target, images) = self.fold(engine, &named)?;
        self.streams.extend(named.rests.iter().map(|rest| rest[0]).filter(|stream| old_names.contains(stream)));
        let (old, primed): (FxHashMap<_, _>, _) = images.into_iter().partition(|(name, _)| old_names.contains(name));
        let mut passed = Vec::from_iter(old.into_iter().filter(|(old, new)| old != new).map(|(old, new)| [new, old]));
        passed.sort_unstable();

        let label = beyond(engine, engine.store(source), enabling)?;
        let told = beyond(engine, enabling, engine.store(named.states[0]))?;
        // A name that nothing else has is better shown as `_`.
        let [in_label, in_told] = [label, told].map(|store| engine.stores.names_of(store));
        let lasts = |name: Name| old_names.contains(&name) || primed.contains_key(&name);
        let label = engine.stores.forget(label, &|name| lasts(name) || in_told.contains(&name))?;
        let label = engine.stores.label(engine.store(source), label)?;
        let told = engine.stores.forget(told, &|name| lasts(name) || in_label.contains(&name))?;
        let has_grown = engine.store(settled) != engine.store(source);
        Ok((Transition { label, told, primed, passed, first_steps: vec![first_step], has_grown }, target))
    }

    /// The folded state, and what it calls each name that it has kept.
    fn fold(&mut self, engine: &mut Engine, named: &Named) -> Decided<(StateId, FxHashMap<Name, Name>)> {
        let remaining = forget(engine, named)?;
        let continued = continue_streams(engine, &remaining, &named.rests)?;
        let renamed = self.renamings.rename(engine, &continued.states)?;
        let image = |name: Name| {
            let name = *continued.replacements.get(&name).unwrap_or(&name);
            *renamed.replacements.get(&name).unwrap_or(&name)
        };
        let images = visible_names(engine, &remaining)?.into_iter().map(|name| (name, image(name)));
        Ok((renamed.states[0], images.collect()))
    }
}

/// What a store says beyond a weaker one. A tree that the weaker one has is left out, if the names of its parts say all that is new.
fn beyond(engine: &mut Engine, weaker: StoreId, store: StoreId) -> Decided<StoreId> {
    let stores = &mut engine.stores;
    let mut news = store;
    for (name, _) in stores.conjunction(weaker)?.values() {
        let without = stores.forget(news, &|own| own != name)?;
        if stores.join(weaker, without)? == store {
            news = without;
        }
    }
    stores.label(weaker, news)
}
