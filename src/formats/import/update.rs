//! A second file's figures, laid over a network by id.

use std::collections::{HashMap, HashSet, VecDeque};

use super::numbers::is_missing;
use super::towers::ROLES;
use super::{Field, Mapping, Options, Purpose, Quantity};
use crate::formats::source::Source;
use crate::formats::text::quoted;
use crate::formats::{Error, ImportReport, Opened};
use crate::network::{ATTRIBUTES, Demand, Equipment, HasFigures, Link, Network, Provenance, Role, Tower, Value};

impl Source {
    /// `base` with all that these files state about its towers, links and demands. What they leave out stays as it is.
    ///
    /// Those that `base` lacks are added if the options say so, and else skipped with a warning.
    pub fn update(&self, base: &Network, options: &Options) -> Result<Opened, Error> {
        let add_new = options.add_new;
        let Opened { network: mut news, mut report, .. } = self.build(options, Purpose::Update)?;
        let layout = self.layout(options);
        let fail = |cause: String| Error::invalid(cause).in_file(self.path.display());
        let money = Field::attributes().filter(|(field, _)| field.quantity() == Some(Quantity::Money));
        let has_costs = news.towers.iter().any(|tower| money.clone().any(|(_, it)| tower.value(it).is_given()))
            || news.links.iter().any(|link| !link.options.is_empty());
        if has_costs && !news.currency.is_empty() && !base.currency.is_empty() && news.currency != base.currency {
            return Err(fail(format!(
                "its costs are in {}, but the network's are in {}",
                news.currency, base.currency
            )));
        }
        let is_stated = |role: Role| {
            let flag = ROLES.iter().find(|(_, own)| *own == role).map(|(flag, _)| *flag);
            self.document.is_some()
                || flag.is_some_and(|flag| layout.towers.as_ref().is_some_and(|towers| towers.has(flag)))
        };

        let mut network = base.clone();
        let scaled = news.estimates.rules().iter().filter(|rule| options.scales.contains_key(&rule.figure()));
        scaled.for_each(|rule| network.estimates.remember(rule.clone()));
        let is_placed = |network: &Network| network.towers.iter().any(|tower| tower.position.is_some());
        if !is_placed(base) && is_placed(&news) {
            network.coordinates = news.coordinates;
        }
        let takes_positions = network.coordinates == news.coordinates;
        if !takes_positions && is_placed(&news) {
            report.warn("the positions were left out, since one file has degrees and the other metres");
            news.links.iter_mut().for_each(|link| link.course.clear());
        }
        let (known, mut indices) = (base.tower_indices(), Vec::new());
        // Where zero is what a tower has anyway, only its cell shows that a zero is news. A document states all.
        let stating = |field| self.document.is_none().then(|| ids_that_state(layout.towers.as_ref(), field));
        let zeros = Field::attributes().filter(|(_, it)| Tower::new("").value(it) == Value::Default(0.0));
        let zeros: Vec<_> =
            zeros.filter(|(field, _)| !field.has_default()).map(|(field, it)| (it, stating(field))).collect();
        for mut tower in news.towers {
            tower.position = tower.position.filter(|_| takes_positions);
            let index = known.get(tower.id.as_str()).copied();
            indices.push(index.or(add_new.then_some(network.towers.len())));
            match index {
                Some(index) => {
                    for (attribute, ids) in &zeros {
                        if ids.as_ref().is_none_or(|ids| ids.contains(tower.id.as_str())) {
                            network.towers[index].set(attribute, 0.0, Provenance::Stated).ok();
                        }
                    }
                    lay_over(&mut network.towers[index], tower, is_stated, options, &mut report);
                }
                None if add_new => network.towers.push(tower),
                None => {
                    (report.towers.kept, report.towers.skipped) = (report.towers.kept - 1, report.towers.skipped + 1);
                    report.warn_at("a tower that the network lacks was skipped; it can be added (--add-new)", || {
                        quoted(&tower.id)
                    });
                }
            }
        }
        let matched = indices.iter().flatten().filter(|&&index| index < base.towers.len()).count();
        if matched == 0 && !add_new && (!indices.is_empty() || news.demands.is_empty()) {
            return Err(fail(
                "none of its ids is in the network; choose the column that holds them (--column id=NAME)".into(),
            ));
        } else if matched < base.towers.len() && layout.towers.is_some() {
            report.warn(format!(
                "{} of the network's towers are not in the file, and stay as they are",
                base.towers.len() - matched
            ));
        }
        update_links(&mut network, news.links, &indices, options, &mut report);
        let has_demands = !news.demands.is_empty();
        update_demands(&mut network, news.demands, add_new, &mut report);

        fn changed<T: PartialEq>(old: &[T], new: &[T]) -> usize {
            old.iter().zip(new).filter(|(old, new)| old != new).count()
        }
        report.inform(format!(
            "towers: {} changed, {} added; links: {} changed, {} added",
            changed(&base.towers, &network.towers),
            network.towers.len() - base.towers.len(),
            changed(&base.links, &network.links),
            network.links.len() - base.links.len(),
        ));
        if has_demands {
            let (old, new) = (&base.demands, &network.demands);
            report.inform(format!("demands: {} changed, {} added", changed(old, new), new.len() - old.len()));
        }
        Ok(Opened { network, plans: Vec::new(), report })
    }
}

fn ids_that_state<'a>(towers: Option<&Mapping<'a>>, field: Field) -> HashSet<&'a str> {
    let Some(towers) = towers else { return HashSet::new() };
    let Some((id, column)) = towers.column(Field::Id).zip(towers.column(field)) else { return HashSet::new() };
    let stating = towers.table.rows().filter(|row| row.get(column).is_some_and(|cell| !is_missing(cell.text)));
    stating.filter_map(|row| Some(row.get(id)?.text)).collect()
}

/// A default replaces nothing, and an estimate nothing that is stated.
fn lay_figures(own: &mut dyn HasFigures, news: &dyn HasFigures, options: &Options, report: &mut ImportReport) {
    for (attribute, number) in ATTRIBUTES.iter().filter_map(|it| Some((it, news.value(it).given()?))) {
        let of = |owner: &dyn HasFigures| attribute.figure.map_or(Provenance::Stated, |it| owner.provenance(it));
        if (of(news), of(own)) == (Provenance::Estimated, Provenance::Stated) && !options.replace_stated {
            report.warn(format!(
                "where the network states a {}, the file's estimate was left out; it can replace that (--replace)",
                attribute.name
            ));
        } else {
            own.set(attribute, number, of(news)).ok();
        }
    }
}

/// `is_stated` tells whether the file has a column for a role, so that its absence means no.
fn lay_over(
    tower: &mut Tower,
    news: Tower,
    is_stated: impl Fn(Role) -> bool,
    options: &Options,
    report: &mut ImportReport,
) {
    lay_figures(tower, &news, options, report);
    if news.role != Role::Candidate || is_stated(tower.role) {
        tower.role = news.role;
    }
    tower.name = news.name.or(tower.name.take());
    tower.position = news.position.or(tower.position);
    tower.attributes.extend(news.attributes);
}

/// Parallel links are matched in their order. `indices` gives the network's index for each tower of the file.
fn update_links(
    network: &mut Network,
    news: Vec<Link>,
    indices: &[Option<usize>],
    options: &Options,
    report: &mut ImportReport,
) {
    let mut waiting: HashMap<[usize; 2], VecDeque<usize>> = HashMap::new();
    for (index, link) in network.links.iter().enumerate().filter(|_| !news.is_empty()) {
        waiting.entry(link.pair()).or_default().push_back(index);
    }
    for (link, number) in news.into_iter().zip(1_usize..) {
        let ends = indices[link.from].zip(indices[link.to]);
        match (ends, ends.and_then(|(a, b)| waiting.get_mut(&crate::network::pair(a, b))?.pop_front())) {
            (_, Some(index)) => {
                let own = &mut network.links[index];
                let mut link = link;
                if Some(own.from) != indices[link.from] {
                    link.edit_equipment(Equipment::reverse);
                }
                lay_figures(own, &link, options, report);
                let Equipment { radio, offered, .. } = link.equipment();
                own.edit_equipment(|it| it.radio = radio.clone().or(it.radio.take()));
                if !offered.is_empty() {
                    own.edit_equipment(|it| it.offered.clone_from(offered));
                }
                if !link.options.is_empty() {
                    own.options = link.options;
                }
                if !link.course.is_empty() {
                    own.course = link.course;
                    if Some(own.from) != indices[link.from] {
                        own.course.reverse();
                    }
                }
                own.attributes.extend(link.attributes);
            }
            (Some((from, to)), None) if options.add_new => network.links.push(Link { from, to, ..link }),
            _ => {
                (report.links.kept, report.links.skipped) = (report.links.kept - 1, report.links.skipped + 1);
                report.warn_at("a link that the network lacks was skipped; it can be added (--add-new)", || {
                    format!("link {number}")
                });
            }
        }
    }
}

/// Demands are matched by their ends, in their direction and order.
fn update_demands(network: &mut Network, news: Vec<Demand>, add_new: bool, report: &mut ImportReport) {
    let mut demands = network.demands.clone();
    let mut waiting: HashMap<[&str; 2], VecDeque<usize>> = HashMap::new();
    for (index, Demand { from, to, .. }) in network.demands.iter().enumerate() {
        waiting.entry([from, to]).or_default().push_back(index);
    }
    let known = network.tower_indices();
    for (demand, number) in news.iter().zip(1_usize..) {
        let (ends, place) = ([demand.from.as_str(), demand.to.as_str()], || format!("demand {number}"));
        if let Some(index) = waiting.get_mut(&ends).and_then(VecDeque::pop_front) {
            demands[index].traffic = demand.traffic;
        } else if !ends.iter().all(|end| known.contains_key(end)) {
            report.warn_at("a demand of a tower that the network lacks was skipped", place);
        } else if add_new {
            demands.push(demand.clone());
        } else {
            report.warn_at("a demand that the network lacks was skipped; it can be added (--add-new)", place);
        }
    }
    network.demands = demands;
}
