//! A proven upper bound on the score.
//!
//! **Idea.** Lower what any load earns, and put a toll on any link, refunded for its whole capacity:
//! no plan then loses more than it really does. What a set of sinks saves is submodular, so it is at
//! most the sum of what each saves alone, beside the sinks that are certain. So at *any* prices, the k
//! best of those lone values bound every plan. [`Descent`] looks for the prices that make that least.
//!
//! **Cost.** A step takes a small local flow for each candidate that could be among the k best.

mod choice;
mod descent;
mod market;
mod prices;

pub(super) use descent::{Descent, Pass};
pub(super) use market::Market;
