//! Named numbers. One that is given by others follows them.

use std::rc::Rc;

use indexmap::IndexMap;
use rustc_hash::FxBuildHasher;
use smol_str::SmolStr;

use super::text::Text;
use crate::session::error::{Cause, Outcome};
use crate::syntax::error::{Fault, SyntaxError};
use crate::syntax::family::{self, Writer};
use crate::syntax::template::Expression;

/// Room for the conditions in one constant.
const ROOM: usize = 1 << 20;

#[derive(Clone, Default)]
pub struct Constants {
    given: IndexMap<SmolStr, (Rc<Expression>, Text), FxBuildHasher>,
    /// Each after those that it needs.
    pub values: family::Constants,
}

impl Constants {
    /// The commands that define them, in an order in which they can be run.
    pub fn texts(&self) -> impl Iterator<Item = &Text> {
        self.values.keys().filter_map(|name| self.text(name))
    }

    pub fn text(&self, name: &str) -> Option<&Text> {
        self.given.get(name).map(|(_, text)| text)
    }

    /// Returns whether any value has changed. An error changes nothing.
    pub fn set(&mut self, name: &SmolStr, expression: Expression, text: Text) -> Outcome<bool> {
        let value = Writer::new(&self.values, ROOM).number(&expression)?;
        if !self.given.contains_key(name) {
            self.given.insert(name.clone(), (Rc::new(expression), text));
            self.values.insert(name.clone(), value);
            return Ok(true);
        }
        let mut changed = self.clone();
        changed.given.insert(name.clone(), (Rc::new(expression), text));
        changed.work_out()?;
        Ok(std::mem::replace(self, changed).values != self.values)
    }

    pub fn remove(&mut self, name: &str) -> Outcome<()> {
        let mut changed = self.clone();
        changed.given.shift_remove(name);
        changed.work_out().map(|()| *self = changed)
    }

    fn work_out(&mut self) -> Outcome<()> {
        self.values.clear();
        let mut pending = Vec::from_iter((0..self.given.len()).rev());
        let mut is_waiting = vec![false; self.given.len()];
        while let Some(&place) = pending.last() {
            let Some((name, (expression, text))) = self.given.get_index(place) else { break };
            is_waiting[place] = true;
            match Writer::new(&self.values, ROOM).number(expression) {
                Ok(value) => drop((self.values.insert(name.clone(), value), pending.pop())),
                Err(SyntaxError { fault: Fault::UnknownNumber(needed), .. }) => {
                    match self.given.get_index_of(&needed) {
                        Some(other) if !is_waiting[other] => pending.push(other),
                        Some(_) => return Err(Cause::CircularConstant(needed).into()),
                        None => return Err(Cause::NeededConstant { needed, by: name.clone() }.into()),
                    }
                }
                Err(error) => return Err(text.failure(error)),
            }
        }
        Ok(())
    }
}
