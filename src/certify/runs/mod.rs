//! What `auto` does about runs, before it searches.
//!
//! It takes the goal's claims about runs one at a time, and picks a method for each. A method applies
//! theorems of the library, hands their conditions to the search, and leaves its result as a fact.
//! The search for the goal itself then starts from those facts.
//!
//! | Claim | Methods, in turn |
//! |---|---|
//! | `always` | Induction on the stages (`park`), over a `family` of states or a `finite` chain |
//! | An upper bound | Park induction with that bound, by the `calculus`; a finite chain; `guesses` |
//! | A finite cost | A finite chain; guesses |
//! | `terminates` | A bound on the cost, or a guess, as a ranking function; the equations; a variant |
//! | A lower bound | The equations of a finite chain; optional `stopping` |
//! | An infinite cost | The equations of a finite chain; a level that does not fall |

mod always;
mod calculus;
mod claims;
mod equation;
mod evaluation;
mod family;
mod finite;
mod guesses;
mod park;
mod paths;
mod session;
mod stopping;
mod strategy;
mod vocabulary;

pub(super) use equation::{Member, equations};
pub(crate) use session::{Obstacle, Purpose, Session};
pub(super) use strategy::{Study, session};
pub(crate) use vocabulary::Word;
pub(super) use vocabulary::{laws_of_calls, rules};
