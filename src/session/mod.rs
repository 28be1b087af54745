//! The environment. Runs a command and returns a report as data; prints nothing.

mod calls;
mod clash;
pub mod commands;
mod context;
mod echo;
pub mod environment;
pub mod error;
pub mod files;
mod memory;
pub mod report;
mod resolve;
mod script;
mod system;
mod view;
mod workspace;

pub use context::{Detail, Event};
pub use echo::Echo;
pub use script::{Flow, Session, Showing, Sink};
