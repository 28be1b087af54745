//! The id of a configuration.

use crate::support::id;

id! {
    /// A configuration `<P, c>`.
    StateId
}
