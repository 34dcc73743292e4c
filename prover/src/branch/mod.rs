//! One case of a search. A theory sees a [`Branch`] and nothing else of the search.

mod extract;
mod propagate;
mod state;
mod states;
mod task;

pub(crate) use extract::simplest_form;
pub(crate) use propagate::propagate;
pub(crate) use state::{Branch, Quota, Split, Strategy};
pub use task::Instance;
pub(crate) use task::{Linearity, Log, Task};
