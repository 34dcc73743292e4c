//! The cost-aware probability monad, over exact rationals.
//!
//! A [`Dist`] is a finite list of outcomes, each a value with what it cost and how likely it is.
//! Every combinator gives the same list, in the same order, as its namesake in
//! `lemmas/monad.xcert`, where its laws are proved.
//!
//! ```
//! use excert::monad::{BigRational, Dist, Error};
//!
//! let number = |top: i64, bottom: i64| BigRational::new(top.into(), bottom.into());
//!
//! // Roll a die at the cost of 1, and roll again after a six.
//! let roll = Dist::uniform(1, 6, Dist::unit)?.tick(&number(1, 1))?;
//! let game = roll.clone().bind(|face| if face == 6 { roll.clone() } else { Dist::unit(face) });
//!
//! assert_eq!(game.expect_cost(), number(7, 6));
//! assert_eq!(game.prob_of(&6), number(1, 36));
//! assert!(game.is_proper());
//! assert_eq!(game.tick(&number(-1, 1)), Err(Error::NegativeCost(number(-1, 1))));
//! # Ok::<(), Error>(())
//! ```

// The combinators and the merging of outcomes are written once, over any arithmetic. `dist` runs
// them on rationals, and the evaluator on its own values, with each operation counted.
pub(crate) mod arithmetic;
pub(crate) mod combinators;
mod dist;
pub(crate) mod merging;

pub use dist::{Dist, Error, Outcome};
pub use num_rational::BigRational;
