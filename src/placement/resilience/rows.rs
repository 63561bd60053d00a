//! From a breach to rows that every plan keeps. Their columns are towers.
//!
//! **Deficit sets.** A set's *deficit* is its load less the capacity of the links that leave it. Its sites must take
//! all of that but what may be lost. A failed link, a dark tower, rain and peaks raise the deficit, and a failed fibre
//! asks for one site to spare.
//!
//! **Clauses.** Where some traffic may go unserved, a loss is a difference of two flows, and no such row holds. A
//! clause then says that one more tower of the set gets fibre, or that a site closes which made the loss possible.
//!
//! **The rows.** A site v lowers the deficit D of a set by at most m_v: the limit of its fibre, or what leaving v out
//! of the set would. With L the limit on a loss, a plan that serves everything keeps Σ m_v y_v ≥ R for every set.
//!
//! | case | R |
//! |---|---|
//! | nothing fails | D |
//! | a link fails | D − L + the largest link that leaves the set |
//! | a fibre fails | D − L, with any one site left out |
//! | a tower fails | D − L + its links that leave the set, with its site left out |
//! | rain | D under the capacities in rain, less what may be lost |
//! | peaks | D + the largest rises in the set, as many as may peak at once |
//!
//! A row a·y ≥ b that must hold with any one site left out becomes Σ a_v y_v / (a_v + b) ≥ 1. Hops and second paths
//! give covering rows.

use super::check::Breach;
use super::flow::{reach, with_excess};
use super::growth::Grown;
use super::instance::Instance;
use super::rounding::Knapsack;
use crate::graph::{Gather, Graph, HalfEdge, Pseudoflow};
use crate::milp::Row;
use crate::network::Fault;

const OUTSIDE: u32 = u32::MAX;
const BOTTOMLESS: i64 = 1 << 60;
/// Shrinking tries about this many towers, divided by the size of the set.
const SHRINKING: usize = 4000;
/// A large set is shrunk only now and then, and a small one is never filled.
const LARGE_SET: usize = 150;
const SMALL_SET: usize = 20;

pub(super) struct Rows<'a> {
    instance: &'a Instance,
    /// For each tower, its price. Cheap towers are the first to be left out of a set.
    prices: &'a [f64],
    /// For each tower, its place in the set at hand.
    place: Vec<u32>,
    count: u64,
    pub work: u64,
}

/// A set of towers while nothing fails.
pub(super) struct Balance {
    pub deficit: i64,
    /// For each of its towers, how much less the deficit is without it.
    relief: Vec<i64>,
    /// The same, or less where its gain is known. That holds only while the links and the loads stay as they are.
    pub gain: Vec<i64>,
    /// The largest link that leaves it, and the most capacity that leaves it at one tower: each with that tower's place.
    widest: [(i64, usize); 2],
}

impl<'a> Rows<'a> {
    pub fn new(instance: &'a Instance, prices: &'a [f64]) -> Self {
        Self { instance, prices, place: vec![OUTSIDE; instance.node_count()], count: 0, work: 0 }
    }

    /// The rows that `shares` violate. If they are the whole sites that the breach was found for, there is one.
    pub fn of(&mut self, breach: &Breach, shares: &[f64]) -> Vec<Row> {
        let (instance, set) = (self.instance, breach.towers());
        let at_least = |count: usize| {
            let sites = set.iter().filter(|&&tower| instance.may_be_site(tower as usize));
            let row = Row::at_least(sites.map(|&tower| (tower, 1.0)).collect(), count as f64);
            Vec::from_iter(Some(row).filter(|row| row.violation(shares) > 1e-4))
        };
        match breach {
            Breach::Hops(_) => at_least(1),
            Breach::Homing(_) => at_least(2_usize.saturating_sub(self.links_out_of(set))),
            _ => {
                let is_large = set.len() > LARGE_SET;
                let smaller =
                    (!is_large || self.count.is_multiple_of(8)).then(|| self.shrunk(breach, shares)).flatten();
                let larger = (set.len() > SMALL_SET).then(|| self.filled(breach)).flatten();
                self.count += 1;
                let mut rows: Vec<_> =
                    smaller.iter().chain(&larger).filter_map(|set| self.strongest(set, &[], breach, shares)).collect();
                if rows.is_empty() || !is_large {
                    let whole = self.strongest(set, &[], breach, shares);
                    rows.extend(whole.filter(|whole| rows.iter().all(|other| whole.0 > other.0)));
                }
                rows.into_iter().map(|it| it.1).collect()
            }
        }
    }

    /// The most violated row of any set.
    pub fn of_set(&mut self, set: Grown, in_rain: bool, shares: &[f64]) -> Option<Row> {
        let breach = if in_rain { Breach::Rain(set.towers) } else { Breach::Service(set.towers) };
        Some(self.strongest(breach.towers(), &set.gains, &breach, shares)?.1)
    }

    /// For a breach of the whole sites in `shares`, where not all traffic must be served.
    pub fn clause(&mut self, breach: &Breach, shares: &[f64]) -> Option<Row> {
        let (instance, set) = (self.instance, breach.towers());
        let is_open = |tower: usize| shares[tower] > 0.0;
        self.mark(set, true);
        let stay: Option<Vec<usize>> = match breach {
            Breach::Outage(loss) => Some(loss.site.map(|site| vec![site]).unwrap_or_else(|| {
                let is_needed = |tower: usize| self.place[tower] == OUTSIDE || loss.fault == Fault::Tower(tower);
                instance.free.iter().copied().filter(|&tower| is_open(tower) && is_needed(tower)).collect()
            })),
            Breach::Peaks(_) => Some(Vec::new()),
            _ => None,
        };
        self.mark(set, false);
        let new = set.iter().filter(|&&tower| instance.is_free(tower as usize) && !is_open(tower as usize));
        let entries = new.map(|&tower| (tower, 1.0)).chain(stay.as_ref()?.iter().map(|&tower| (tower as u32, -1.0)));
        Some(Row::at_least(entries.collect(), 1.0 - stay?.len() as f64))
    }

    fn mark(&mut self, set: &[u32], is_inside: bool) {
        set.iter()
            .zip(0..)
            .for_each(|(&tower, place)| self.place[tower as usize] = if is_inside { place } else { OUTSIDE });
        self.work += 12 * set.len() as u64;
    }

    fn links_out_of(&mut self, set: &[u32]) -> usize {
        self.mark(set, true);
        let halves = set.iter().flat_map(|&tower| self.instance.graph.halves_from(tower as usize));
        let count = halves.filter(|half| self.place[half.to as usize] == OUTSIDE).count();
        self.mark(set, false);
        count
    }

    pub fn balance(&mut self, set: &[u32], capacity: &[i64], gains: &[(u32, i64)]) -> Balance {
        let mut balance =
            Balance { deficit: 0, relief: Vec::with_capacity(set.len()), gain: Vec::new(), widest: [(0, 0); 2] };
        self.mark(set, true);
        for (place, &tower) in set.iter().enumerate() {
            let (load, mut within, mut leaving) = (self.instance.load[tower as usize], 0, 0);
            for half in self.instance.graph.halves_from(tower as usize) {
                let capacity = capacity[half.arc.edge()];
                if self.place[half.to as usize] == OUTSIDE {
                    leaving += capacity;
                    balance.widest[0] = balance.widest[0].max((capacity, place));
                } else {
                    within += capacity;
                }
            }
            balance.widest[1] = balance.widest[1].max((leaving, place));
            balance.deficit += load - leaving;
            balance.relief.push(load + within - leaving);
        }
        balance.gain.clone_from(&balance.relief);
        gains.iter().for_each(|&(tower, gain)| balance.gain[self.place[tower as usize] as usize] = gain);
        self.mark(set, false);
        balance
    }

    /// A site lowers the deficit by no more than its fibre takes, nor than leaving it out of the set would.
    pub fn sites(&self, set: &[u32], relief: impl Fn(usize) -> i64) -> Vec<(u32, i64)> {
        let sites = set.iter().enumerate().filter(|it| self.instance.may_be_site(*it.1 as usize));
        let sizes = sites.map(|(place, &tower)| (tower, relief(place).min(self.instance.fibre[tower as usize])));
        sizes.filter(|site| site.1 > 0).collect()
    }

    /// The most violated row of the set, under any failure.
    fn strongest(&mut self, set: &[u32], gains: &[(u32, i64)], breach: &Breach, shares: &[f64]) -> Option<(f64, Row)> {
        let instance = self.instance;
        let rain = instance.rain.as_ref().filter(|_| matches!(breach, Breach::Rain(_)));
        let may_lose = rain.map(|rain| rain.may_lose).or(instance.may_lose)?;
        let Balance { deficit, relief, gain, widest } =
            self.balance(set, rain.map_or(&instance.capacity, |rain| &rain.capacity), gains);
        let mut knapsacks = Vec::new();
        let mut add = |more: i64, needs_spare: bool, size: &dyn Fn(usize) -> i64| {
            let demand = deficit + more - may_lose;
            let sites = || self.sites(set, size);
            knapsacks.extend((demand > 0).then(|| Knapsack { sites: sites(), demand, needs_spare }));
        };
        add(0, false, &|place| gain[place]);
        if let Some(limit) = instance.max_loss.filter(|_| rain.is_none()) {
            let (failures, [(link, at_link), (links, at_links)]) = (instance.failures, widest);
            if (failures.links || failures.towers) && link > limit {
                add(link - limit, false, &|place| relief[place] + if place == at_link { link } else { 0 });
            }
            let relief = &relief;
            let without = |gone: usize| move |place: usize| if place == gone { 0 } else { relief[place] };
            if failures.towers {
                add(links - limit, false, &without(at_links));
            }
            if failures.fibre || failures.towers {
                add(-limit, true, &|place| gain[place]);
            }
            if let Breach::Outage(loss) = breach
                && let Fault::Fibre(tower) | Fault::Tower(tower) = loss.fault
                && let Some(place) = set.iter().position(|&it| it as usize == tower)
            {
                let halves = instance.graph.halves_from(tower).iter().filter(|half| !set.contains(&half.to));
                let leaving: i64 = halves.map(|half| instance.capacity[half.arc.edge()]).sum();
                add(if loss.fault == Fault::Tower(tower) { leaving } else { 0 } - limit, false, &without(place));
            }
        }
        if instance.peaks > 0 && rain.is_none() {
            let mut rises: Vec<i64> = set.iter().map(|&tower| instance.rise[tower as usize]).collect();
            rises.sort_unstable_by(|a, b| b.cmp(a));
            let count = if let Breach::Peaks(surge) = breach { surge.peaking.len() } else { 0 }.max(instance.peaks);
            add(rises.iter().take(count).sum(), false, &|place| relief[place] + instance.rise[set[place] as usize]);
        }
        self.work += knapsacks.iter().map(|knapsack| 300 + 10 * knapsack.sites.len() as u64).sum::<u64>();
        let rounded = knapsacks.iter().filter_map(|knapsack| knapsack.most_violated(shares, 0.0));
        rounded.map(|it| (it.distance, it.row)).max_by(|a, b| a.0.total_cmp(&b.0))
    }

    /// The breach's set with each neighbour that adds to its deficit. Those are the sites that it has filled up, and
    /// a row that leaves them out would let the next solution use others like them.
    fn filled(&mut self, breach: &Breach) -> Option<Vec<u32>> {
        let (instance, mut set) = (self.instance, breach.towers().to_vec());
        let capacity = instance
            .rain
            .as_ref()
            .filter(|_| matches!(breach, Breach::Rain(_)))
            .map_or(&instance.capacity, |it| &it.capacity);
        let has_failed = |link: usize| matches!(breach, Breach::Outage(loss) if loss.fault == Fault::Link(link));
        self.mark(&set, true);
        let mut next = 0;
        while let Some(&inside) = set.get(next) {
            next += 1;
            for &HalfEdge { to, .. } in instance.graph.halves_from(inside as usize) {
                let halves = instance.graph.halves_from(to as usize);
                let gain = |half: &HalfEdge<()>| {
                    capacity[half.arc.edge()] * if self.place[half.to as usize] == OUTSIDE { -1 } else { 1 }
                };
                if self.place[to as usize] == OUTSIDE
                    && halves.iter().map(gain).sum::<i64>() + instance.load[to as usize] > 0
                    && !halves.iter().any(|half| has_failed(half.arc.edge()))
                {
                    self.place[to as usize] = 0;
                    set.push(to);
                }
            }
        }
        self.mark(&set, false);
        (set.len() > breach.towers().len()).then_some(set)
    }

    /// A part of the breach's set that is still short when the rest has fibre. The most open towers go first.
    fn shrunk(&mut self, breach: &Breach, shares: &[f64]) -> Option<Vec<u32>> {
        let (instance, set) = (self.instance, breach.towers());
        let rain = instance.rain.as_ref().filter(|_| matches!(breach, Breach::Rain(_)));
        (set.len() > 1 && rain.map(|rain| rain.may_lose).or(instance.may_lose) == Some(0)).then_some(())?;
        let (fault, limit, peaking) = match breach {
            Breach::Outage(loss) => (Some(loss.fault), instance.max_loss?, &[][..]),
            Breach::Peaks(surge) => (None, 0, &surge.peaking[..]),
            _ => (None, 0, &[][..]),
        };
        let is_dark = |tower: u32| fault == Some(Fault::Tower(tower as usize));
        let has_failed = |tower: u32| is_dark(tower) || fault == Some(Fault::Fibre(tower as usize));
        let (mut excess, mut edges, mut room) = (Vec::new(), Vec::new(), Vec::new());
        self.mark(set, true);
        for (place, &tower) in set.iter().enumerate() {
            let has_fibre = instance.is_fixed(tower as usize) && !has_failed(tower);
            excess.push(instance.load[tower as usize] - i64::from(has_fibre) * instance.fibre[tower as usize]);
            for half in instance.graph.halves_from(tower as usize) {
                let capacity = rain.map_or(&instance.capacity, |rain| &rain.capacity)[half.arc.edge()];
                match self.place[half.to as usize] {
                    _ if is_dark(tower) || is_dark(half.to) || fault == Some(Fault::Link(half.arc.edge())) => {}
                    OUTSIDE => excess[place] -= capacity,
                    other if half.arc.is_along() => {
                        edges.push(Some((place, other as usize, ())));
                        room.extend([capacity; 2]);
                    }
                    _ => {}
                }
            }
        }
        for &tower in peaking.iter().filter(|&&tower| self.place[tower as usize] != OUTSIDE) {
            excess[self.place[tower as usize] as usize] += instance.rise[tower as usize];
        }
        self.mark(set, false);

        let graph = std::sync::Arc::new(Graph::new(vec![(); set.len()], edges.into_iter()));
        let mut flow = Pseudoflow::new(&graph, room, excess);
        let mut spare = flow.maximise() - limit;
        let mut order: Vec<usize> =
            (0..set.len()).filter(|&it| instance.is_free(set[it] as usize) && !has_failed(set[it])).collect();
        let key = |place: usize| (-shares[set[place] as usize], self.prices[set[place] as usize]);
        order.sort_by(|&a, &b| key(a).partial_cmp(&key(b)).unwrap_or(std::cmp::Ordering::Equal));
        for place in order.into_iter().take((SHRINKING / set.len()).max(8)) {
            let own = flow.excess[place].max(0);
            let gain = own + flow.gather(&[place as u32], Gather::Excess, spare - own, usize::MAX);
            if gain < spare {
                flow.keep();
                (flow.excess[place], spare) = (-BOTTOMLESS, spare - gain);
            } else {
                flow.undo();
            }
        }
        let roots = with_excess(&flow).into_iter();
        let dark = (0..set.len() as u32).filter(|&it| is_dark(set[it as usize]) && flow.excess[it as usize] <= 0);
        let roots: Vec<u32> = roots.chain(dark).collect();
        let smaller: Vec<u32> = reach(&graph, &mut flow, roots).into_iter().map(|place| set[place as usize]).collect();
        self.work += flow.work + 300;
        (spare > 0 && smaller.len() < set.len()).then_some(smaller)
    }
}
