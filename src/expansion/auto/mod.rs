//! The default method.

use super::routing::{Manner, Pricing, Routing};
use super::task::Task;

pub(super) fn run(task: &Task) {
    let mut routing = Routing::new(task.instance());
    routing.fine = 1e30;
    let pricing = Pricing::plain(Manner::SpareFirst);
    if routing.needy().into_iter().all(|node| routing.supply(node, &pricing)) {
        task.offer(&routing.levels());
    }
}
