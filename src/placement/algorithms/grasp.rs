//! `grasp` (§3.4): build a `greedy-random` plan, run `exchange-random` until a whole pass gains nothing, and repeat.

use super::exchange::Exchange;
use super::parameters::RESTARTS;
use super::{Method, greedy};
use crate::placement::{Error, Plan, Problem};
use crate::search::Run;

pub(super) fn solve(problem: &Problem, method: &Method, run: &Run<Plan>) -> Result<(), Error> {
    let mut rng = run.rng(0);
    for _ in 0..method.count(&RESTARTS[0]) {
        let chosen = greedy::choose_at_random(problem, method, &mut rng, run);
        let Some(mut exchange) = Exchange::new(problem, method, chosen, run) else { break };
        while exchange.pass(None, &mut rng) {}
        if run.should_stop() {
            break;
        }
    }
    Ok(())
}
