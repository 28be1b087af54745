//! `show`, `entails` and `run`.

use std::cell::RefCell;
use std::rc::Rc;

use smol_str::SmolStr;

use crate::constraint::Stores;
use crate::logic::endings;
use crate::session::Session;
use crate::session::environment::Meaning;
use crate::session::error::Outcome;
use crate::session::files::save;
use crate::session::report::{Body, Run};
use crate::support::budget::Budget;
use crate::support::text::{cut, natural_order};
use crate::syntax::ast::{Configuration, Constraint, Word};
use crate::syntax::print::{Printer, as_typed};

impl Session {
    pub fn show(&self, name: Option<Word>) -> Outcome<Body> {
        // Rules are left out, since a name here may be a parameter and stand for another.
        let stores =
            RefCell::new(Stores::new([], Rc::new(Budget::new(self.workspace.settings.limits, self.observer.clone()))));
        let canonical = |constraint: &Constraint, notation| {
            let mut stores = stores.borrow_mut();
            let store = stores.read(constraint, |name| name);
            let printed = stores.print(store, notation);
            if stores.budget.sound().is_ok() { printed } else { as_typed(constraint, notation) }
        };
        let printer = Printer { notation: self.workspace.settings.notation, constraint: &canonical };
        let (environment, wording) = (&self.workspace.environment, self.wording());
        let line = |(name, meaning): (&SmolStr, &Meaning)| save::entry_line(&printer, name, meaning, None);
        let Some(name) = name else {
            let lines = environment.rules().map(|rule| printer.rule(rule)).chain(environment.entries().map(line));
            let lines =
                (!self.detail.quiet).then(|| lines.take(wording.rows).map(|line| cut(line, wording.room)).collect());
            return Ok(Body::Show { count: environment.rules().len() + environment.entries().count(), lines });
        };
        let entry = environment.get(&name.text).ok_or_else(|| self.undefined(&name))?;
        Ok(Body::Show { count: 1, lines: (!self.detail.quiet).then(|| vec![line((&name.text, &entry.meaning))]) })
    }

    pub fn entails(&mut self, store: &Constraint, wanted: &Constraint) -> Body {
        let (notation, room, engine) = (self.workspace.settings.notation, self.wording().room, self.engine());
        let [store, wanted] = [store, wanted].map(|constraint| engine.constraint(constraint));
        let holds = engine.stores.entails(store, wanted);
        let [store, wanted] = [store, wanted].map(|store| cut(engine.stores.print(store, notation), room));
        Body::Holds { holds, claim: format!("{store} {} {wanted}", if holds { "entails" } else { "does not entail" }) }
    }

    pub fn endings(&mut self, configuration: &Configuration) -> Outcome<Body> {
        let (state, features) = self.configuration(configuration, "run")?;
        let (wording, quiet, engine) = (self.wording(), self.detail.quiet, self.engine());
        let endings = endings(engine, state, features)?;
        let stores = (!quiet).then(|| {
            let mut stores: Vec<String> =
                endings.stores.iter().map(|&store| engine.stores.print(store, wording.notation)).collect();
            stores.sort_by(|a, b| natural_order(a, b));
            stores.into_iter().take(wording.rows).map(|store| cut(store, wording.room)).collect()
        });
        Ok(Body::Run(Run { store_count: endings.stores.len(), stores, endless: endings.endless }))
    }
}
