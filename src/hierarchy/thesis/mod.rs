//! The heuristics of Thomadsen's thesis, as it describes them. They are the yardstick for `auto`.

pub(super) mod annealing;
pub(super) mod heuristic;
pub(super) mod starts;
