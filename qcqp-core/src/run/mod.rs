//! What belongs to one run: its options, what is left of its limits, and the record of what it did.

mod budget;
mod options;
mod reason;
mod record;
mod statistics;

pub(crate) use budget::{Budget, OPERATIONS_A_SECOND, Voice};
pub(crate) use options::Question;
pub use options::{Backend, Options, Progress};
pub use reason::Reason;
pub(crate) use record::Record;
pub use statistics::{Ending, Stage, Statistics};
