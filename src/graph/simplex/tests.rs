use fastrand::Rng;

use super::*;
use crate::network::Network;
use crate::network::testing::{extreme_network, small_network};

struct Case {
    graph: FlowNetwork,
    costs: Costs,
    fibres: Vec<Exit>,
}

impl Case {
    /// Every other case has costs of 1 to 3, for ties. The rest fill the whole allowed range.
    fn random(rng: &mut Rng) -> Self {
        let network: Network = if rng.u8(..4) == 0 { extreme_network(rng, 10) } else { small_network(rng, 14) };
        let loads = network.towers.iter().map(|tower| tower.load.kbps()).collect();
        let graph =
            FlowNetwork::of_links(loads, network.links.iter().map(|link| (link.from, link.to, link.capacity.kbps())));
        let dearest = if rng.bool() { 3 } else { MAX_COST_SUM / (graph.edge_count() as i64 + 4) };
        let mut costs = Costs {
            drop: (0..graph.node_count()).map(|_| rng.i64(1..=4 * dearest)).collect(),
            link: (0..graph.edge_count()).map(|_| rng.i64(1..=dearest)).collect(),
            rebate: Vec::new(),
        };
        if rng.bool() {
            costs.rebate = (0..2 * graph.edge_count()).map(|arc| rng.i64(0..costs.link[arc / 2])).collect();
        }
        let mut case = Self { graph, costs, fibres: Vec::new() };
        case.draw_fibres(rng);
        case
    }

    fn draw_fibres(&mut self, rng: &mut Rng) {
        let exit = |node: usize| Exit {
            cost: if rng.bool() { 0 } else { rng.i64(0..=self.costs.drop[node]) },
            capacity: if rng.u8(..4) == 0 { rng.i64(0..=self.graph.intake(node)) } else { 0 },
        };
        self.fibres = (0..self.graph.node_count()).map(exit).collect();
    }

    fn toggle(&mut self, simplex: &mut Simplex, node: usize) {
        let exit = &mut self.fibres[node];
        exit.capacity = if exit.capacity == 0 { self.graph.intake(node) + 1 } else { 0 };
        simplex.set_fibre_capacity(node, exit.capacity);
    }

    fn cold(&self) -> Simplex {
        let mut simplex = Simplex::new(&self.graph, &self.costs, |node| self.fibres[node]);
        simplex.solve();
        simplex
    }

    /// Successive shortest paths, by Bellman–Ford on a list of arcs.
    fn slow_cost(&self) -> i128 {
        let count = self.graph.node_count();
        let (source, root) = (count, count + 1);
        let mut arcs = Vec::new();
        let mut add = |from, to, room: i64, cost: i64| arcs.extend([(from, to, room, cost), (to, from, 0, -cost)]);
        for node in 0..count {
            add(source, node, self.graph.loads()[node], 0);
            add(node, root, self.graph.loads()[node], self.costs.drop[node]);
            add(node, root, self.fibres[node].capacity, self.fibres[node].cost);
            for half in self.graph.halves_from(node) {
                add(node, half.to as usize, half.capacity(), self.costs.of(half.arc)[0]);
            }
        }
        let mut total = 0;
        loop {
            let mut best: Vec<Option<(i128, usize)>> = vec![None; count + 2];
            best[source] = Some((0, usize::MAX));
            for _ in 0..count + 2 {
                for (index, &(from, to, room, cost)) in arcs.iter().enumerate() {
                    let Some((distance, _)) = best[from].filter(|_| room > 0) else { continue };
                    if best[to].is_none_or(|(known, _)| distance + i128::from(cost) < known) {
                        best[to] = Some((distance + i128::from(cost), index));
                    }
                }
            }
            let Some((distance, last)) = best[root] else { return total };
            let before = |&arc: &usize| Some(best[arcs[arc].0].unwrap().1).filter(|&arc| arc != usize::MAX);
            let path: Vec<usize> = std::iter::successors(Some(last), before).collect();
            let amount = path.iter().map(|&arc| arcs[arc].2).min().unwrap();
            for arc in path {
                arcs[arc].2 -= amount;
                arcs[arc ^ 1].2 += amount;
            }
            total += distance * i128::from(amount);
        }
    }

    /// The flow keeps every bound and balance, and costs what the simplex says.
    fn check_flow(&self, simplex: &Simplex) {
        let mut cost = 0;
        for node in 0..self.graph.node_count() {
            let (dropped, absorbed) = (simplex.dropped(node), simplex.absorbed(node));
            assert!((0..=self.graph.loads()[node]).contains(&dropped));
            assert!((0..=self.fibres[node].capacity).contains(&absorbed));
            let sent: i64 = self.graph.half_range(node).map(|half| simplex.half_flow(half)).sum();
            assert_eq!(sent + dropped + absorbed, self.graph.loads()[node]);
            cost += i128::from(dropped) * i128::from(self.costs.drop[node]);
            cost += i128::from(absorbed) * i128::from(self.fibres[node].cost);
        }
        for link in 0..self.graph.edge_count() {
            let flow = simplex.link_flow(&self.graph, link);
            assert!(flow.abs() <= self.graph.link_capacity(link));
            cost += i128::from(flow.abs()) * i128::from(self.costs.of(Arc::along(link))[usize::from(flow < 0)]);
        }
        assert_eq!(cost, simplex.cost());
    }
}

#[test]
fn cold_equals_the_slow_solver() {
    let mut rng = Rng::with_seed(1);
    for _ in 0..4000 {
        let case = Case::random(&mut rng);
        let simplex = case.cold();
        case.check_flow(&simplex);
        assert_eq!(simplex.cost(), case.slow_cost());
    }
}

#[test]
fn warm_equals_cold_after_any_run_of_moves() {
    let mut rng = Rng::with_seed(2);
    for _ in 0..1500 {
        let mut case = Case::random(&mut rng);
        let mut simplex = case.cold();
        let mut trials = Vec::new();
        for _ in 0..30 {
            match rng.u8(..8) {
                0 | 1 => trials.push((simplex.checkpoint(), case.fibres.clone())),
                2 | 3 if !trials.is_empty() => {
                    // A trial may be given up half-way.
                    case.toggle(&mut simplex, rng.usize(..case.fibres.len()));
                    simplex.solve_within(i128::MAX, rng.u64(..20));
                    let (checkpoint, fibres) = trials.pop().unwrap();
                    simplex.rollback(checkpoint);
                    case.fibres = fibres;
                }
                4 if !trials.is_empty() => simplex.commit(trials.pop().unwrap().0),
                5 if trials.is_empty() => {
                    case.draw_fibres(&mut rng);
                    simplex.replace_fibres(|node| case.fibres[node]);
                    simplex.solve();
                }
                _ => {
                    for _ in 0..rng.u8(1..=3) {
                        case.toggle(&mut simplex, rng.usize(..case.fibres.len()));
                    }
                    while simplex.solve_within(i128::MAX, 10) == Solved::Paused {}
                }
            }
            case.check_flow(&simplex);
            assert_eq!(simplex.cost(), case.cold().cost());
        }
    }
}

#[test]
fn a_trial_is_cut_off_exactly_when_its_optimum_passes_the_cutoff() {
    let mut rng = Rng::with_seed(3);
    for _ in 0..2000 {
        let mut case = Case::random(&mut rng);
        let mut simplex = case.cold();
        case.toggle(&mut simplex, rng.usize(..case.fibres.len()));
        let optimum = case.cold().cost();
        assert_eq!(simplex.clone().solve_within(optimum - 1, u64::MAX), Solved::CutOff);
        assert_eq!(simplex.solve_within(optimum, u64::MAX), Solved::Optimal);
    }
}

#[test]
fn a_probe_saves_what_the_simplex_saves_and_says_how() {
    let mut rng = Rng::with_seed(4);
    let mut probe = Probe::default();
    for _ in 0..2000 {
        let mut case = Case::random(&mut rng);
        let odds = [0, 2, 4][rng.usize(..3)];
        let limit = |node| (rng.u8(..4) < odds).then(|| 1 + rng.i64(0..=case.graph.intake(node)) / rng.i64(1..=8));
        let limits: Vec<Option<i64>> = (0..case.fibres.len()).map(limit).collect();
        case.graph = case.graph.with_sink_limits(limits.iter().copied());
        let open = |node: usize| limits[node].unwrap_or(case.graph.intake(node) + 1);
        for (node, exit) in case.fibres.iter_mut().enumerate() {
            *exit = Exit { cost: 0, capacity: if exit.capacity > 0 { open(node) } else { 0 } };
        }
        let simplex = case.cold();
        probe.copy_from(&simplex, &case.graph);
        for sink in (0..case.fibres.len()).filter(|&sink| case.fibres[sink].capacity == 0) {
            let mut opened = simplex.clone();
            opened.set_fibre_capacity(sink, open(sink));
            opened.solve();
            let saved = simplex.cost() - opened.cost();

            let mut by_changes = 0;
            let found = probe.saving(sink, 0.0, |change| {
                let (rate, more) = match change {
                    Change::Served { node, more } => (case.costs.drop[node], more),
                    Change::Carried { half, more } => (-case.costs.of(case.graph.halves()[half].arc)[0], more),
                };
                by_changes += i128::from(rate) * i128::from(more);
            });
            let saved_roughly = saved as f64;
            assert_eq!(by_changes, saved);
            assert!((found.unwrap() - saved_roughly).abs() <= 1e-12 * saved_roughly);
            let limit = probe.saving(sink, 1.5 * saved_roughly, |_| {}).unwrap_or_else(|limit| limit);
            assert!(limit >= saved_roughly * (1.0 - 1e-12));
        }
    }
}
