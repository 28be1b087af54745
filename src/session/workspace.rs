//! Everything that the user would miss. A failed `load` puts all of it back.

use std::rc::Rc;

use super::commands::graphs::Shown;
use super::commands::stepping::Stepping;
use super::commands::walk::Walk;
use super::environment::Environment;
use super::environment::settings::Settings;
use crate::constraint::Constraints;
use crate::syntax::ast::Query;

/// A query that later commands go on with. Whatever was computed for it can be computed again.
#[derive(Clone)]
pub struct Request {
    pub query: Rc<Query>,
    pub revision: u64,
}

#[derive(Clone, Default)]
pub struct Workspace {
    pub environment: Environment,
    pub settings: Settings,
    pub last_compared: Option<Rc<Query>>,
    pub last_shown: Option<Shown>,
    pub stepping: Option<Stepping>,
    pub walk: Option<Walk>,
}

impl Workspace {
    pub fn least_constraints(&self) -> Constraints {
        let general = self.settings.always_general || self.environment.has_general_rules();
        if general { Constraints::General } else { Constraints::Conjunctive }
    }

    pub fn request(&self, query: &Rc<Query>) -> Request {
        Request { query: query.clone(), revision: self.environment.revision() }
    }
}
