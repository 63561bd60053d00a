//! Every group as a tree that hangs from its concentrator, with moves that are priced before they are made.
//!
//! **Method.** The edge above a site carries all traffic between that site's subtree and the rest of the world. With L
//! the Laplacian of the demands and x the indicator of the subtree, that is xᵀLx; between two subtrees that share no
//! site it is −xᵀLy. A move gives a few sites new parents, so each new subtree is an old one plus or minus the old
//! subtrees of those few. A table of xᵀLy for all pairs of subtrees then gives each new load by a few look-ups.
//!
//! **Invariant.** The table and the sizes are those of the trees at the last `keep`. Traffic is whole numbers, so they
//! never drift.
//!
//! **Cost.** A trial takes time in the depth of the trees, however large the subtrees that it moves. To keep it takes
//! a row and a column for each subtree that changed.

use crate::hierarchy::matrix::SquareMatrix;
use crate::hierarchy::state::ROOT;
use crate::hierarchy::{Level, Problem};

/// The most sites that get a new parent in one move.
const MOST_MOVED: usize = 16;

/// How often the old subtree of each moved site is added to a subtree.
type Coefficients = [i8; MOST_MOVED];

/// What the trees cost, or what a trial adds to that.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(super) struct Totals {
    pub cost: f64,
    /// A barred edge counts as a whole capacity.
    pub overload: f64,
    /// Sites beyond the largest group.
    pub oversize: f64,
}

pub(super) struct Forest<'a> {
    problem: &'a Problem,
    /// With the trial, if one is open.
    pub parent: Vec<usize>,
    /// Without it.
    pub children: Vec<Vec<usize>>,
    pub totals: Totals,
    kept_parent: Vec<usize>,
    size: Vec<f64>,
    table: SquareMatrix,
    moved: Vec<usize>,
    touched: Vec<usize>,
    is_touched: Vec<bool>,
    coefficients: Vec<Coefficients>,
    /// Scratch for `keep`: for each subtree that changed, its new row and then its size.
    rows: Vec<f64>,
}

impl<'a> Forest<'a> {
    pub fn new(problem: &'a Problem, parent: Vec<usize>) -> Self {
        let sites = parent.len();
        let mut children = vec![Vec::new(); sites];
        let mut downwards = Vec::new();
        for (site, &above) in parent.iter().enumerate() {
            children.get_mut(above).unwrap_or(&mut downwards).push(site);
        }
        for place in 0..sites {
            downwards.extend_from_slice(&children[downwards[place]]);
        }
        let upwards = downwards.iter().rev().map(|&site| (site, parent[site])).filter(|&(_, above)| above != ROOT);
        let mut table =
            SquareMatrix::from_fn(sites, |a, b| if a == b { problem.traffic[a] } else { -problem.demand[a][b] });
        let mut size = vec![1.0; sites];
        for (site, above) in upwards.clone() {
            size[above] += size[site];
            let (sum, part) = table.two_rows(above, site);
            sum.iter_mut().zip(part).for_each(|(sum, part)| *sum += part);
        }
        for row in 0..sites {
            upwards.clone().for_each(|(site, above)| table[row][above] += table[row][site]);
        }
        let mut totals = Totals::default();
        (0..sites).for_each(|site| totals.add(1.0, share(problem, site, parent[site], table[site][site], size[site])));
        let (moved, touched, rows, kept_parent) = (Vec::new(), Vec::new(), Vec::new(), parent.clone());
        let (is_touched, coefficients) = (vec![false; sites], vec![Coefficients::default(); sites]);
        Self {
            problem,
            parent,
            children,
            totals,
            kept_parent,
            size,
            table,
            moved,
            touched,
            is_touched,
            coefficients,
            rows,
        }
    }

    /// The site and all above it.
    pub fn ancestors(&self, site: usize) -> impl Iterator<Item = usize> + Clone + '_ {
        std::iter::successors(Some(site), |&site| Some(self.parent[site]).filter(|&above| above != ROOT))
    }

    pub fn root(&self, site: usize) -> usize {
        self.ancestors(site).last().unwrap_or(site)
    }

    /// Opens a trial that gives each site its new parent, and prices it. `None` if that makes no forest.
    /// Either way it ends with [`keep`](Self::keep) or [`undo`](Self::undo).
    pub fn try_out(&mut self, changes: &[(usize, usize)]) -> Option<Totals> {
        for &(site, _) in changes {
            if self.moved.len() == MOST_MOVED || self.moved.contains(&site) {
                return None;
            }
            self.moved.push(site);
            self.touch(site);
            self.spread(self.moved.len() - 1, -1)?;
            self.parent[site] = ROOT;
        }
        for (place, &(site, above)) in changes.iter().enumerate() {
            self.parent[site] = above;
            self.spread(place, 1)?;
        }
        let mut change = Totals::default();
        for &site in &self.touched {
            let (before, after) = (self.kept_parent[site], self.parent[site]);
            if before != after || self.is_changed(site) {
                change.add(-1.0, share(self.problem, site, before, self.table[site][site], self.size[site]));
                change.add(1.0, share(self.problem, site, after, self.product(site, site), self.new_size(site)));
            }
        }
        Some(change)
    }

    /// The concentrators whose groups the trial changes.
    pub fn changed_roots(&self) -> impl Iterator<Item = usize> + '_ {
        self.touched.iter().copied().filter(|&site| self.parent[site] == ROOT && self.is_changed(site))
    }

    /// The traffic between two concentrators' groups, with the trial.
    pub fn traffic_between(&self, a: usize, b: usize) -> f64 {
        0.0 - self.product(a, b)
    }

    pub fn undo(&mut self) {
        self.moved.iter().for_each(|&site| self.parent[site] = self.kept_parent[site]);
        self.close();
    }

    /// Makes the trial, which `try_out` priced at `change`, and gives the work that it took.
    pub fn keep(&mut self, change: Totals) -> f64 {
        self.totals.add(1.0, change);
        let sites = self.parent.len();
        let mut rows = std::mem::take(&mut self.rows);
        rows.clear();
        let changed =
            || self.touched.iter().copied().filter(|&site| self.coefficients[site] != Coefficients::default());
        for site in changed() {
            let start = rows.len();
            rows.extend_from_slice(&self.table[site]);
            for (moved, times) in self.terms(site) {
                rows[start..].iter_mut().zip(&self.table[moved]).for_each(|(sum, part)| *sum += times * part);
            }
            changed().for_each(|other| rows[start + other] = self.product(site, other));
            rows.push(self.new_size(site));
        }
        for (site, row) in changed().zip(rows.chunks(sites + 1)) {
            self.size[site] = row[sites];
            self.table[site].copy_from_slice(&row[..sites]);
            (0..sites).for_each(|other| self.table[other][site] = row[other]);
        }
        for &site in &self.moved {
            let before = std::mem::replace(&mut self.kept_parent[site], self.parent[site]);
            self.children.get_mut(before).into_iter().for_each(|siblings| siblings.retain(|&child| child != site));
            self.children.get_mut(self.parent[site]).into_iter().for_each(|siblings| siblings.push(site));
        }
        self.rows = rows;
        self.close();
        1.0 + self.rows.len() as f64 / 100.0
    }

    /// Adds the subtree of a moved site, times `sign`, to all above it. `None` if that leads round to itself.
    fn spread(&mut self, place: usize, sign: i8) -> Option<()> {
        let site = self.moved[place];
        let mut subtree = self.coefficients[site];
        subtree[place] += 1;
        let subtree = subtree.map(|times| sign * times);
        let mut above = self.parent[site];
        while above != ROOT {
            if above == site {
                return None;
            }
            self.touch(above);
            self.coefficients[above].iter_mut().zip(subtree).for_each(|(sum, times)| *sum += times);
            above = self.parent[above];
        }
        Some(())
    }

    fn touch(&mut self, site: usize) {
        if !std::mem::replace(&mut self.is_touched[site], true) {
            self.touched.push(site);
        }
    }

    fn close(&mut self) {
        self.moved.clear();
        for site in self.touched.drain(..) {
            (self.is_touched[site], self.coefficients[site]) = (false, Coefficients::default());
        }
    }

    fn is_changed(&self, site: usize) -> bool {
        self.coefficients[site] != Coefficients::default()
    }

    /// The old subtrees that the trial adds to this site's, and how often.
    fn terms(&self, site: usize) -> impl Iterator<Item = (usize, f64)> + '_ {
        let terms = self.moved.iter().zip(&self.coefficients[site]).filter(|(_, times)| **times != 0);
        terms.map(|(&moved, &times)| (moved, f64::from(times)))
    }

    fn new_size(&self, site: usize) -> f64 {
        self.terms(site).fold(self.size[site], |size, (moved, times)| size + times * self.size[moved])
    }

    /// xᵀLy for the two sites' subtrees, with the trial.
    fn product(&self, a: usize, b: usize) -> f64 {
        let with_b = |old: usize| {
            let row = &self.table[old];
            self.terms(b).fold(row[b], |sum, (moved, times)| sum + times * row[moved])
        };
        self.terms(a).fold(with_b(a), |sum, (moved, times)| sum + times * with_b(moved))
    }
}

/// What one site adds to the totals: the edge above it, or else its group's size.
fn share(problem: &Problem, site: usize, parent: usize, load: f64, size: f64) -> Totals {
    let rates = problem.secondary;
    match parent {
        ROOT => Totals { oversize: (size - problem.largest_group() as f64).max(0.0), ..Totals::default() },
        _ => {
            let barred = if problem.is_barred(Level::Secondary, site, parent) { rates.capacity } else { 0.0 };
            let cost = problem.trunk_cost(Level::Secondary, site, parent, load);
            Totals { cost, overload: rates.overload(load) + barred, oversize: 0.0 }
        }
    }
}

impl Totals {
    fn add(&mut self, times: f64, other: Self) {
        self.cost += times * other.cost;
        self.overload += times * other.overload;
        self.oversize += times * other.oversize;
    }
}
