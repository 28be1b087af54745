//! Table 1 on plain trees. Hiding is renaming to a fresh name, and a local store joins the global one at the first step.

use std::fmt;

use super::lattice::{Atom, FIRST_FRESH, Lattice, Name, SPELLINGS, Store};

/// What each written name stands for.
pub type Scope = [Name; FIRST_FRESH];
pub const AS_WRITTEN: Scope = [0, 1, 2, 3, 4];
/// Every definition has the parameters x and a.
pub const PARAMETERS: [Name; 2] = [0, 2];

#[derive(Clone, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Process {
    Tell(Vec<Atom>),
    Ask(Vec<Atom>, Box<Process>),
    Parallel(Vec<Process>),
    /// The empty one is `0`.
    Choice(Vec<Process>),
    Exists(Name, Vec<Atom>, Box<Process>),
    Call(usize, Scope),
}

pub const NIL: Process = Process::Choice(Vec::new());

impl Process {
    pub fn with_fresh_names(&self) -> Process {
        self.renamed(AS_WRITTEN, &mut FIRST_FRESH.clone())
    }

    fn renamed(&self, mut scope: Scope, fresh: &mut Name) -> Process {
        if let Process::Exists(name, ..) = self {
            scope[*name] = *fresh;
            *fresh += 1;
        }
        let atom = |atom: &Atom| match *atom {
            Atom::Token(name) => Atom::Token(scope[name]),
            Atom::AtMost(left, right, offset) => Atom::AtMost(left.map(|n| scope[n]), right.map(|n| scope[n]), offset),
        };
        let atoms = |atoms: &[Atom]| atoms.iter().map(atom).collect();
        match self {
            Process::Tell(told) => Process::Tell(atoms(told)),
            Process::Ask(guard, body) => Process::Ask(atoms(guard), body.renamed(scope, fresh).into()),
            Process::Parallel(parts) => {
                Process::Parallel(parts.iter().map(|part| part.renamed(scope, fresh)).collect())
            }
            Process::Choice(parts) => Process::Choice(parts.iter().map(|part| part.renamed(scope, fresh)).collect()),
            Process::Exists(name, local, body) => {
                Process::Exists(scope[*name], atoms(local), body.renamed(scope, fresh).into())
            }
            Process::Call(definition, names) => Process::Call(*definition, names.map(|name| scope[name])),
        }
    }

    /// Definitions have no `exists`, so unfolding needs no fresh names.
    pub fn reductions(&self, store: Store, definitions: &[Process], lattice: &mut Lattice) -> Vec<(Process, Store)> {
        match self {
            Process::Tell(told) => {
                let told = lattice.store(told);
                vec![(NIL, lattice.join(store, told))]
            }
            Process::Ask(guard, body) => {
                let guard = lattice.store(guard);
                lattice.entails(store, guard).then(|| (*body.clone(), store)).into_iter().collect()
            }
            Process::Parallel(parts) => {
                let mut steps = Vec::new();
                for (place, part) in parts.iter().enumerate() {
                    for (next, after) in part.reductions(store, definitions, lattice) {
                        let mut parts = parts.clone();
                        parts[place] = next;
                        steps.push((Process::Parallel(parts), after));
                    }
                }
                steps
            }
            Process::Choice(parts) => {
                parts.iter().flat_map(|part| part.reductions(store, definitions, lattice)).collect()
            }
            Process::Exists(_, local, body) => {
                let local = lattice.store(local);
                let inside = lattice.join(store, local);
                body.reductions(inside, definitions, lattice)
            }
            Process::Call(definition, scope) => {
                definitions[*definition].renamed(*scope, &mut 0).reductions(store, definitions, lattice)
            }
        }
    }
}

pub fn conjunction(atoms: &[Atom]) -> String {
    let side =
        |name: Option<Name>, offset: i64| format!("{}+{}", name.map_or("0", |name| SPELLINGS[name]), offset.max(0));
    let atom = |atom: &Atom| match *atom {
        Atom::Token(name) => SPELLINGS[name].to_owned(),
        Atom::AtMost(left, right, offset) => format!("{}<={}", side(left, -offset), side(right, offset)),
    };
    atoms
        .iter()
        .map(atom)
        .reduce(|all, next| format!("{all} & {next}"))
        .unwrap_or("true".to_owned())
        .replace("+0", "")
        .replace("0+", "")
}

impl fmt::Display for Process {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        let joined = |parts: &[Process], sign| parts.iter().map(Process::to_string).collect::<Vec<_>>().join(sign);
        match self {
            Process::Tell(told) => write!(out, "tell({})", conjunction(told)),
            Process::Ask(guard, body) => write!(out, "ask({}) -> {body}", conjunction(guard)),
            Process::Parallel(parts) | Process::Choice(parts) if parts.is_empty() => write!(out, "0"),
            Process::Parallel(parts) => write!(out, "({})", joined(parts, " || ")),
            Process::Choice(parts) => write!(out, "({})", joined(parts, " + ")),
            Process::Exists(name, local, body) => {
                write!(out, "(exists {} [{}]. {body})", SPELLINGS[*name], conjunction(local))
            }
            Process::Call(definition, scope) => {
                write!(out, "D{definition}({})", PARAMETERS.map(|name| SPELLINGS[scope[name]]).join(", "))
            }
        }
    }
}
