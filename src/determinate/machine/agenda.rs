//! Which component the machine looks at next.

use super::{Machine, Purpose};
use crate::determinate::bindings::ComponentId;
use crate::determinate::component::Component;

/// The reader of a stream is woken only every so many steps. It then finds many items, and need not wait for each.
const BATCH: u64 = 1 << 18;

/// A component, while it is there.
pub(super) struct Seat {
    pub(super) component: Option<Component>,
    pub(super) is_on_agenda: bool,
    /// Whether its last test went through large trees. It is then looked at again only when nothing else can move.
    pub(super) is_dear: bool,
}

impl Machine {
    pub(super) fn seat(&mut self, component: Component, is_tell: bool) {
        let id = self.vacant.pop().unwrap_or_else(|| {
            self.seats.push(Seat { component: None, is_on_agenda: false, is_dear: false });
            ComponentId::new(self.seats.len() - 1)
        });
        self.seats[id.index()] = Seat { component: Some(component), is_on_agenda: true, is_dear: false };
        if is_tell && self.purpose != Purpose::Fair { self.tells.push(id) } else { self.asks.push_back(id) }
    }

    pub(super) fn next_on_agenda(&mut self) -> Option<ComponentId> {
        let is_busy = !self.tells.is_empty() || !self.asks.is_empty();
        let is_in_batch =
            self.bindings.has_trees && self.purpose != Purpose::Fair && is_busy && !self.steps.is_multiple_of(BATCH);
        while !is_in_batch && let Some(id) = self.bindings.woken.pop() {
            match &mut self.seats[id.index()] {
                Seat { is_on_agenda: true, .. } => {}
                Seat { is_dear: true, .. } if self.purpose != Purpose::Fair => self.asks.push_front(id),
                Seat { .. } => self.asks.push_back(id),
            }
            self.seats[id.index()].is_on_agenda = true;
        }
        let id = if self.purpose == Purpose::Fair {
            self.asks.pop_front()?
        } else {
            self.tells.pop().or_else(|| self.asks.pop_back())?
        };
        self.seats[id.index()].is_on_agenda = false;
        Some(id)
    }
}
