//! All that is asked of a solver.

use std::collections::BTreeMap;
use std::ops::RangeInclusive;

use super::{Question, SavedPlan};
use crate::expansion::Bound;
use crate::hierarchy::{Prices, Protection};
use crate::network::{Bandwidth, Conditions, LinkClass, Network, Requirements};
use crate::placement::{self, Method, Weights};

/// The whole question. A plan keeps it, so that solving again asks the same.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Request {
    /// What is sought.
    pub question: Question,
    /// The headroom and the forecast to plan for.
    pub conditions: Conditions,
    /// The weights of the score. Only [`Question::Sinks`] has one.
    pub weights: Weights,
    /// One of the [question's algorithms](Question::algorithms), and after a `+` any local search.
    pub algorithm: String,
    /// What only some questions and algorithms take.
    pub options: Options,
    /// Whether a share that is out of reach is lowered, rather than refused. The plan keeps the lowered question.
    pub(crate) settles_for_less: bool,
    pub(crate) rivals: Vec<SavedPlan>,
}

/// The parts of a [`Request`] that are usually left out.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Options {
    /// The algorithm's parameters, by name.
    pub parameters: BTreeMap<String, f64>,
    /// The ids of the sites that a search for sites continues from.
    pub start: Option<Vec<String>>,
    /// How many groups a backbone may have, whatever its brief says.
    pub groups: Option<RangeInclusive<usize>>,
    /// The ids of the sites that a backbone joins, each with its traffic before any forecast; all towers if `None`.
    pub sites: Option<Vec<(String, Bandwidth)>>,
    /// The trunks of which a backbone must outlast any one cut.
    pub protection: Option<Protection>,
    /// A backbone's prices besides the tariffs of its brief.
    pub prices: Prices,
    /// The only class of link on which a plan of links may buy anything.
    pub only: Option<LinkClass>,
    /// Where the bound of a plan of links comes from.
    pub bound: Bound,
    /// What the plan must survive.
    pub requirements: Requirements,
}

impl Request {
    /// For the network as it is, with the balanced weights and the default algorithm.
    pub fn new(question: Question) -> Self {
        let (conditions, options, settles_for_less, rivals) = Default::default();
        let algorithm = Method::default().to_string();
        Self { question, conditions, weights: Weights::BALANCED, algorithm, options, settles_for_less, rivals }
    }

    /// The algorithm of a question about sites, with its parameters.
    pub(crate) fn method(&self) -> Result<Method, placement::Error> {
        let mut names = self.algorithm.split('+');
        let method = Method::named(names.next().unwrap_or_default())?;
        let method = names.try_fold(method, Method::improved_by)?;
        self.options.parameters.iter().try_fold(method, |method, (name, &value)| method.with_parameter(name, value))
    }

    /// Whether it asks for sites that meet requirements, which only the default algorithm can find.
    pub(crate) fn has_site_requirements(&self) -> bool {
        !self.question.builds_links() && !self.options.requirements.is_empty()
    }

    pub(crate) fn set_method(&mut self, method: &Method) {
        let changed = method.parameters().into_iter().filter(|it| method.value(it) != it.default);
        self.options.parameters = changed.map(|it| (it.name.into(), method.value(it))).collect();
        self.algorithm = method.to_string();
    }

    /// The same, less the towers that `network` no longer has.
    pub(crate) fn fitted_to(mut self, network: &Network) -> Self {
        let Options { start, sites, prices, .. } = &mut self.options;
        let names_towers = start.is_some() || sites.is_some() || !prices.quotes.is_empty();
        let known = if names_towers { network.tower_indices() } else { Default::default() };
        prices.quotes.retain(|quote| quote.ends.iter().all(|id| known.contains_key(id.as_str())));
        start.iter_mut().for_each(|ids| ids.retain(|id| known.contains_key(id.as_str())));
        sites.iter_mut().for_each(|sites| sites.retain(|(id, _)| known.contains_key(id.as_str())));
        self.options.requirements = self.options.requirements.fitted_to(network);
        Self { conditions: self.conditions.fitted_to(network), ..self }
    }
}
