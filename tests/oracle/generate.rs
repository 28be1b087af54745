//! Seeded pairs of configurations that are close enough for either verdict.

use fastrand::Rng;

use super::lattice::{Atom, Name, Rule, SPELLINGS};
use super::process::{AS_WRITTEN, NIL, PARAMETERS, Process, conjunction};

/// What a case may use. `binders` is the most `exists` on one side.
#[derive(Clone, Copy, Default)]
pub struct Profile {
    pub tokens: usize,
    pub rules: bool,
    pub bounds: bool,
    pub relations: bool,
    pub choice: bool,
    pub recursion: bool,
    pub binders: usize,
    pub local_stores: bool,
    /// The two sides are parallel compositions at the top.
    pub parallel: bool,
    /// One side tells before a choice what the other tells with it.
    pub early: bool,
}

pub struct Case {
    pub profile: Profile,
    pub rules: Vec<Rule>,
    pub definitions: Vec<Process>,
    pub sides: [(Process, Vec<Atom>); 2],
}

impl Case {
    pub fn new(profile: Profile, seed: u64) -> Self {
        let mut maker = Maker { profile, random: Rng::with_seed(seed), binders: 0, calls: 0 };
        let rules = (0..if profile.rules { maker.random.usize(1..4) } else { 0 }).map(|_| maker.rule()).collect();
        let mut definitions = Vec::new();
        if profile.recursion {
            definitions = vec![maker.definition(), maker.definition()];
            definitions.extend([0, 1].map(|original| maker.vary(&definitions[original])));
            maker.calls = 4;
        }
        maker.binders = profile.binders;
        let left = match profile.parallel {
            true => Process::Parallel((0..3).map(|_| maker.process(2)).collect()),
            false => maker.process(3),
        };
        let store = if maker.one_in(2) { Vec::new() } else { maker.constraint() };
        let other_store = if maker.one_in(12) { maker.constraint() } else { store.clone() };
        let right = (0..5).map(|_| maker.vary(&left)).find(|right| *right != left).unwrap_or(NIL);
        // Neighbours mask most single changes.
        let right = if profile.parallel && maker.one_in(2) { maker.vary(&right) } else { right };
        let [left, right] = if profile.early { maker.early_and_late() } else { [left, right] };
        Self { profile, rules, definitions, sides: [(left, store), (right, other_store)] }
    }

    /// The atoms that contexts are made of.
    pub fn environment(&self) -> Vec<Atom> {
        let mut atoms: Vec<Atom> = (2..2 + self.profile.tokens).map(Atom::Token).collect();
        atoms.push(Atom::AtMost(None, None, -1));
        let top = if self.profile.relations { 4 } else { 3 };
        for (variable, other) in [(Some(0), Some(1)), (Some(1), Some(0))].into_iter().filter(|_| self.profile.bounds) {
            atoms
                .extend((0..top).flat_map(|k| [Atom::AtMost(variable, None, k), Atom::AtMost(None, variable, -k - 1)]));
            atoms.extend((-2..2).map(|k| Atom::AtMost(variable, other, k)).filter(|_| self.profile.relations));
        }
        atoms
    }

    /// The rules and definitions, and the configurations L and R.
    pub fn script(&self) -> String {
        let rules = self.rules.iter().map(|(premises, conclusion)| {
            let premises: Vec<&str> = premises.iter().map(|&name| SPELLINGS[name]).collect();
            format!("rule {} |- {}\n", premises.join(" & "), conclusion.map_or("false", |name| SPELLINGS[name]))
        });
        let definitions =
            self.definitions.iter().enumerate().map(|(number, body)| format!("def D{number}(x, a) = {body}\n"));
        let sides = ["L", "R"]
            .iter()
            .zip(&self.sides)
            .map(|(name, (process, store))| format!("conf {name} = <{process}, {}>\n", conjunction(store)));
        rules.chain(definitions).chain(sides).collect()
    }
}

struct Maker {
    profile: Profile,
    random: Rng,
    binders: usize,
    /// How many definitions may be called here.
    calls: usize,
}

impl Maker {
    fn one_in(&mut self, chances: usize) -> bool {
        self.random.usize(..chances) == 0
    }

    fn token(&mut self) -> Name {
        2 + self.random.usize(..self.profile.tokens.max(1))
    }

    fn rule(&mut self) -> Rule {
        ((0..self.random.usize(1..3)).map(|_| self.token()).collect(), (!self.one_in(4)).then(|| self.token()))
    }

    fn atom(&mut self) -> Atom {
        let variable = self.random.usize(..2);
        if !self.profile.bounds || (self.profile.tokens > 0 && self.one_in(3)) {
            Atom::Token(self.token())
        } else if self.profile.relations && self.one_in(2) {
            Atom::AtMost(Some(variable), Some(1 - variable), self.random.i64(-1..1))
        } else if self.one_in(2) {
            Atom::AtMost(Some(variable), None, self.random.i64(0..3))
        } else {
            Atom::AtMost(None, Some(variable), self.random.i64(-3..0))
        }
    }

    fn constraint(&mut self) -> Vec<Atom> {
        (0..[0, 1, 1, 1, 1, 2, 2][self.random.usize(..7)]).map(|_| self.atom()).collect()
    }

    fn call(&mut self, definitions: usize) -> Process {
        let mut scope = AS_WRITTEN;
        (scope[PARAMETERS[0]], scope[PARAMETERS[1]]) = (self.random.usize(..2), self.token());
        Process::Call(self.random.usize(..definitions), scope)
    }

    /// Calls come last and are guarded, so the states are finitely many.
    fn definition(&mut self) -> Process {
        let again = Process::Ask(self.constraint(), self.call(2).into());
        match self.profile.choice {
            true => Process::Choice(vec![again, self.process(1)]),
            false => Process::Ask(self.constraint(), if self.one_in(2) { again } else { self.process(2) }.into()),
        }
    }

    fn process(&mut self, depth: usize) -> Process {
        if depth > 1 && self.binders > 0 && self.one_in(2) {
            self.binders -= 1;
            let name = if self.profile.bounds && !self.one_in(4) { self.random.usize(..2) } else { self.token() };
            let local = if self.profile.local_stores { self.constraint() } else { Vec::new() };
            return Process::Exists(name, local, self.process(depth).into());
        }
        match self.random.usize(..if depth == 0 { 3 } else { 10 }) {
            0 if self.calls > 0 => self.call(self.calls),
            0 if depth == 0 => NIL,
            1 | 2 if depth < 3 => Process::Tell(self.constraint()),
            3..=5 if self.profile.choice => Process::Choice(vec![self.process(depth - 1), self.process(depth - 1)]),
            3..=7 => Process::Parallel(vec![self.process(depth - 1), self.process(depth - 1)]),
            _ => Process::Ask(self.constraint(), self.process(depth - 1).into()),
        }
    }

    /// Random edits hardly ever separate full from weak bisimilarity. These pairs often do.
    fn early_and_late(&mut self) -> [Process; 2] {
        let told = vec![self.atom()];
        let (mut plain, mut late) = (Vec::new(), Vec::new());
        for _ in 0..2 {
            let (guard, own) = (if self.one_in(3) { self.constraint() } else { Vec::new() }, vec![self.atom()]);
            late.push(Process::Ask(guard.clone(), Process::Tell([&told[..], &own].concat()).into()));
            plain.push(Process::Ask(guard, Process::Tell(own).into()));
        }
        let early = Process::Parallel(vec![Process::Tell(told), Process::Choice(plain)]);
        if self.one_in(3) {
            late.push(Process::Ask(self.constraint(), early.clone().into()));
        }
        let (guard, other, kind) = (self.constraint(), self.process(1), self.random.usize(..4));
        [early, Process::Choice(late)].map(|side| match kind {
            0 => Process::Ask(guard.clone(), side.into()),
            1 => Process::Parallel(vec![side, other.clone()]),
            _ => side,
        })
    }

    /// Changes some parts, mostly in ways that one equivalence or another cannot see.
    fn vary(&mut self, original: &Process) -> Process {
        let stronger = |maker: &mut Self, atoms: &[Atom]| [atoms, &[maker.atom()]].concat();
        let process = match original {
            Process::Ask(guard, body) => Process::Ask(guard.clone(), self.vary(body).into()),
            Process::Parallel(parts) => Process::Parallel(parts.iter().rev().map(|part| self.vary(part)).collect()),
            Process::Choice(parts) => Process::Choice(parts.iter().map(|part| self.vary(part)).collect()),
            Process::Exists(name, local, body) => Process::Exists(*name, local.clone(), self.vary(body).into()),
            Process::Call(definition, scope) => Process::Call(definition % 2 + 2, *scope),
            Process::Tell(_) => original.clone(),
        };
        // Copying an `exists` would need more fresh names than the oracle has.
        let may_copy = self.profile.choice && !process.to_string().contains("exists");
        match (self.random.usize(..14), &process) {
            (0..=4, Process::Ask(guard, _)) if may_copy => {
                let Process::Ask(_, body) = original else { unreachable!() };
                let branch = Process::Ask(stronger(self, guard), self.vary(body).into());
                Process::Choice(vec![process, branch])
            }
            (0..=2, Process::Tell(told)) if may_copy => {
                let branch = Process::Ask(stronger(self, told), NIL.into());
                Process::Choice(vec![process, branch])
            }
            (5, Process::Ask(guard, body)) => Process::Ask(stronger(self, guard), body.clone()),
            (5, Process::Tell(told)) => Process::Tell(stronger(self, told)),
            (6 | 7, Process::Ask(guard, body)) if guard.len() == 2 => {
                Process::Ask(vec![guard[0]], Process::Ask(vec![guard[1]], body.clone()).into())
            }
            (6, Process::Tell(told)) => Process::Parallel(told.iter().map(|&atom| Process::Tell(vec![atom])).collect()),
            (0..=3, Process::Exists(_, _, body)) if self.one_in(2) => *body.clone(),
            (4, Process::Exists(name, local, body)) => Process::Exists(
                *name,
                Vec::new(),
                Process::Parallel(vec![Process::Tell(local.clone()), *body.clone()]).into(),
            ),
            (8, _) if self.one_in(3) => Process::Ask(Vec::new(), process.into()),
            _ => process,
        }
    }
}
