//! Every public item of version 0.1.0, used as a program may use it. Nothing here runs: the test is that it compiles.
//!
//! A change that needs an edit to this file breaks other people's programs.
#![allow(dead_code, deprecated, clippy::init_numbered_fields)]

use std::collections::{BTreeMap, HashMap};
use std::error::Error as StdError;
use std::fmt::{Debug, Display};
use std::hash::Hash;
use std::io;
use std::iter::Sum;
use std::ops::{Add, Neg, RangeInclusive, Sub};
use std::panic::{RefUnwindSafe, UnwindSafe};
use std::path::{Path, PathBuf};
use std::process::ExitCode;
use std::str::FromStr;
use std::sync::Arc;
use std::time::{Duration, Instant};

use backhaul::{expansion, formats, hierarchy, network, placement, search};

const fn any<T>() -> T {
    unreachable!()
}

trait Usual: Debug + Send + Sync + Unpin + UnwindSafe + RefUnwindSafe {}
impl<T: Debug + Send + Sync + Unpin + UnwindSafe + RefUnwindSafe> Usual for T {}

macro_rules! implements {
    ($type:ty: $($bound:path),+) => {{
        fn check<T>() where $(T: $bound),+ {}
        check::<$type>();
    }};
}

/// Each function takes those arguments, and gives that result.
macro_rules! calls {
    ($($($function:ident)::+($($argument:ty),*) -> $result:ty;)+) => {
        $(let _: $result = $($function)::+($(any::<$argument>()),*);)+
    };
}

/// The function can be called in a constant.
macro_rules! constant {
    ($($function:ident)::+($($argument:ty),*)) => {{
        const fn check() {
            let _ = std::mem::ManuallyDrop::new($($function)::+($(any::<$argument>()),*));
        }
    }};
}

/// The struct has at least these fields.
macro_rules! fields {
    ($type:ty { $($field:tt: $of:ty),+ $(,)? }) => { $(let _: &mut $of = &mut any::<$type>().$field;)+ };
}

/// The struct has exactly these fields, so it can be built field by field.
macro_rules! literal {
    ($type:ty { $($field:tt: $of:ty),+ $(,)? }) => {{
        type Built = $type;
        let _ = Built { $($field: any::<$of>()),+ };
    }};
}

/// The enum has at least these variants.
macro_rules! variants {
    ($type:ty { $($variant:ident $({ $($field:tt: $of:ty),+ })?),+ $(,)? }) => {{
        type Enum = $type;
        $(let _ = Enum::$variant $({ $($field: any::<$of>()),+ })?;)+
    }};
}

/// The enum has exactly these variants, so a match needs no other arm.
macro_rules! exhaustive {
    ($type:ty { $($variant:ident $({ $($field:tt: $of:ty),+ })?),+ $(,)? }) => {{
        variants!($type { $($variant $({ $($field: $of),+ })?),+ });
        type Enum = $type;
        match any::<Enum>() {
            $(Enum::$variant { .. } => {})+
        }
    }};
}

#[cfg(feature = "gui")]
fn app() {
    use backhaul::app::{headless, run};
    calls! {
        run(Option<PathBuf>) -> ExitCode;
    }
    let _: Box<dyn FnMut(&mut egui::Ui) -> bool> = Box::new(headless(any::<&egui::Context>(), any::<PathBuf>()));
}

fn cli() {
    use backhaul::cli::{Next, refuse_window, run};
    exhaustive!(Next { Exit { 0: ExitCode }, OpenWindow { 0: Option<PathBuf> } });
    implements!(Next: Usual);
    calls! {
        refuse_window() -> ExitCode;
        run() -> Next;
    }
}

fn expansion() {
    use backhaul::expansion::{Brief, Error, Goal, Method, Plan, Problem, Purchase, solve};
    literal!(Brief { goal: Goal, ordering: bool, new_sinks: bool });
    implements!(Brief: Usual, Copy, Default, PartialEq);
    variants!(Error {
        Network { 0: network::InvalidNetwork }, Share, NoSink, TooLarge,
        Unservable { tower: usize, cut: Vec<usize>, message: String }, Purchases { 0: String }, Method { 0: String },
        NoAnswer { 0: String },
    });
    implements!(Error: Usual, Clone, PartialEq, StdError, From<network::InvalidNetwork>);
    variants!(Goal { ServeAll, Cover { percent: f64 }, Profit });
    implements!(Goal: Usual, Copy, Default, PartialEq);
    variants!(Method { Auto, Putz, PutzLp, Prinz, PrinzLp, Milp });
    implements!(Method: Usual, Copy, Default, Eq, Hash, Display, FromStr<Err = Error>);
    fields!(Plan {
        bought: Vec<Purchase>, new_sinks: Vec<usize>, customers: Vec<usize>, on_legacy: Vec<usize>,
        served: Vec<network::Bandwidth>, flow: Vec<network::Bandwidth>, link_cost: f64, sink_cost: f64,
        setup_cost: f64, cost: f64, prize: f64,
    });
    implements!(Plan: Usual, Clone, PartialEq);
    implements!(Problem: Usual, Clone);
    literal!(Purchase { link: usize, option: usize });
    implements!(Purchase: Usual, Copy, Ord, Hash);
    calls! {
        Method::name(Method) -> &'static str;
        Method::description(Method) -> &'static str;
        Plan::profit(&Plan) -> f64;
        Plan::measure(&Plan, Goal) -> f64;
        Plan::served_load(&Plan) -> network::Bandwidth;
        Problem::evaluate(&Problem, &[Purchase], &[usize], &[usize]) -> Result<Plan, Error>;
        Problem::new(Arc<network::Network>, Brief) -> Result<Problem, Error>;
        Problem::network(&Problem) -> &Arc<network::Network>;
        Problem::brief(&Problem) -> Brief;
        Problem::is_ordered(&Problem) -> bool;
        Problem::total_prize(&Problem) -> f64;
        solve(&Problem, &Method, &search::Settings, fn(search::Progress<Plan>)) -> Result<search::Outcome<Plan>, Error>;
    }
    let _: &[Method] = Method::ALL;
}

fn formats() {
    use backhaul::formats::{
        DOCUMENT_EXTENSION, Error, ErrorKind, Fingerprint, ImportReport, Note, Opened, Question, READ_EXTENSIONS,
        SavedPlan, Severity, Tally, WRITE_FORMATS, open, open_bytes, read, read_demands, save, write, write_atomically,
    };
    fields!(Error { kind: ErrorKind, file: String, place: String, cause: String });
    implements!(Error: Usual, Clone, Eq, StdError);
    variants!(ErrorKind { Io, Unsupported, Invalid, Ambiguous, TooLarge, NewerVersion });
    implements!(ErrorKind: Usual, Copy, Eq);
    implements!(Fingerprint: Usual, Copy, Eq, Hash);
    fields!(ImportReport { format: &'static str, towers: Tally, links: Tally, notes: Vec<Note> });
    implements!(ImportReport: Usual, Clone, Default, PartialEq);
    fields!(Note { severity: Severity, text: String, places: Vec<String>, count: usize });
    implements!(Note: Usual, Clone, Eq, Display);
    fields!(Opened { network: network::Network, plans: Vec<SavedPlan>, report: ImportReport });
    implements!(Opened: Usual, Clone, PartialEq);
    variants!(Question {
        Sinks { k: usize }, Budget { money: f64 }, Serve { percent: f64, fewest: bool }, Links { 0: expansion::Brief },
        Backbone { 0: hierarchy::Brief },
    });
    implements!(Question: Usual, Copy, PartialEq);
    fields!(SavedPlan {
        name: String, note: String, chosen: bool, question: Question, conditions: network::Conditions,
        weights: placement::Weights, algorithm: String, seed: u64, seconds: f64, status: search::Status,
        bound: Option<f64>, sinks: Vec<String>, fingerprint: Fingerprint,
    });
    implements!(SavedPlan: Usual, Clone, PartialEq);
    variants!(Severity { Info, Warning });
    implements!(Severity: Usual, Copy, Eq);
    fields!(Tally { read: usize, kept: usize, merged: usize, skipped: usize });
    implements!(Tally: Usual, Copy, Default, Eq, serde::Serialize, Display);
    calls! {
        Fingerprint::of(&network::Network) -> Fingerprint;
        SavedPlan::new(&str, &placement::Problem, &str, u64, &search::Outcome<placement::Plan>) -> SavedPlan;
        SavedPlan::is_current(&SavedPlan, &network::Network) -> bool;
        SavedPlan::restore(&SavedPlan, Arc<network::Network>)
            -> Result<(placement::Problem, search::Outcome<placement::Plan>), placement::Error>;
        open(&Path) -> Result<Opened, Error>;
        open_bytes(&str, &[u8]) -> Result<Opened, Error>;
        read(&Path) -> Result<network::Network, Error>;
        read_demands(&Path, &network::Network) -> Result<Vec<network::Demand>, Error>;
        save(&network::Network, &[SavedPlan], &Path) -> Result<(), Error>;
        write(&network::Network, &Path) -> Result<(), Error>;
        write_atomically(&Path, fn(&mut dyn io::Write) -> io::Result<()>) -> Result<(), Error>;
    }
    let _: &&str = &DOCUMENT_EXTENSION;
    let _: Box<dyn Iterator<Item = &Note>> = Box::new(ImportReport::warnings(any::<&ImportReport>()));
    let _: &&[&str] = &READ_EXTENSIONS;
    let _: &&[(&str, &str)] = &WRITE_FORMATS;
}

fn formats_samples() {
    use backhaul::formats::samples::{SAMPLES, Sample};
    fields!(Sample { name: &'static str, summary: &'static str, suggested_k: usize });
    implements!(Sample: Usual);
    calls! {
        Sample::open(&Sample) -> formats::Opened;
    }
    let _: &&[Sample] = &SAMPLES;
}

fn hierarchy() {
    use backhaul::hierarchy::{Brief, Design, Error, Group, Level, Method, Problem, Site, Tariff, Trunk, solve};
    literal!(Brief { groups: Option<usize>, largest_group: Option<usize>, primary: Tariff, secondary: Tariff });
    implements!(Brief: Usual, Copy, PartialEq, Default);
    fields!(Design { groups: Vec<Group>, trunks: Vec<Trunk>, cost: f64, among_trees: bool });
    implements!(Design: Usual, Clone);
    variants!(Error {
        Network { 0: network::InvalidNetwork }, Brief { 0: String }, Sites { 0: String }, Impossible { 0: String },
        NoAnswer { 0: String },
    });
    implements!(Error: Usual, Clone, PartialEq, StdError, From<network::InvalidNetwork>);
    literal!(Group { concentrator: usize, members: Vec<usize> });
    implements!(Group: Usual, Clone, Eq);
    exhaustive!(Level { Primary, Secondary });
    implements!(Level: Usual, Copy, Eq, Hash);
    fields!(Method { name: &'static str, summary: &'static str, most_sites: Option<usize>, among_trees: bool });
    implements!(Method: Usual, Copy, Default, PartialEq, Display, FromStr<Err = Error>);
    implements!(Problem: Usual, Clone);
    literal!(Site { tower: usize, traffic: network::Bandwidth });
    implements!(Site: Usual, Copy, Eq);
    literal!(Tariff { setup_per_km: f64, flow_per_km: f64, capacity: Option<network::Bandwidth> });
    implements!(Tariff: Usual, Copy, PartialEq);
    fields!(Trunk {
        from: usize,
        to: usize,
        level: Level,
        load: network::Bandwidth,
        length_m: f64,
        setup_cost: f64,
        flow_cost: f64,
    });
    implements!(Trunk: Usual, Copy, PartialEq);
    calls! {
        Brief::tariff(&Brief, Level) -> Tariff;
        Design::setup_cost(&Design, Level) -> f64;
        Design::flow_cost(&Design, Level) -> f64;
        Design::group_of(&Design, usize) -> Option<usize>;
        Design::path(&Design, usize, usize) -> Vec<usize>;
        Level::name(Level) -> &'static str;
        Method::check(&Method, &Problem) -> Result<(), Error>;
        Problem::check(&Problem) -> Result<(), Error>;
        Problem::new(Arc<network::Network>, Brief, Option<&[Site]>) -> Result<Problem, Error>;
        Problem::with_group_range(Problem, RangeInclusive<usize>) -> Result<Problem, Error>;
        Problem::network(&Problem) -> &Arc<network::Network>;
        Problem::brief(&Problem) -> Brief;
        Problem::sites(&Problem) -> &[Site];
        Problem::demands_assumed(&Problem) -> bool;
        Problem::total_demand(&Problem) -> network::Bandwidth;
        Problem::capacity(&Problem, Level) -> network::Bandwidth;
        Problem::group_range(&Problem) -> RangeInclusive<usize>;
        solve(&Problem, &Method, &search::Settings, fn(search::Progress<Design>))
            -> Result<search::Outcome<Design>, Error>;
    }
    let _: Box<dyn Iterator<Item = &Trunk>> = Box::new(Design::trunks_of(any::<&Design>(), any::<Level>()).clone());
    let _: [Level; 2] = Level::ALL;
    let _: &[Method] = Method::ALL;
    let _: Box<dyn Iterator<Item = (usize, usize, network::Bandwidth)>> = Box::new(Problem::demands(any::<&Problem>()));
}

fn network() {
    use backhaul::network::{
        Assumed, Attributes, Bandwidth, Conditions, Coordinates, Demand, Family, Finding, FindingKind, Generator,
        InvalidConditions, InvalidGenerator, InvalidNetwork, InvalidValue, Link, LinkClass, LinkOption, Network,
        Position, Role, Subject, Tower,
    };
    fields!(Assumed { load: bool, cost: bool, value: bool, potential: bool });
    implements!(Assumed: Usual, Copy, Default, Eq);
    implements!(Bandwidth: Usual, Copy, Default, Ord, Hash, Display);
    implements!(Bandwidth: Add<Output = Bandwidth>, Sub<Output = Bandwidth>, Neg<Output = Bandwidth>, Sum);
    fields!(Conditions { link_use_percent: f64, growth_percent: f64, years: f64, growing: Option<Vec<String>> });
    implements!(Conditions: Usual, Clone, PartialEq, Default);
    variants!(Coordinates { Metres, Degrees });
    implements!(Coordinates: Usual, Copy, Default, Eq);
    fields!(Demand { from: String, to: String, traffic: Bandwidth });
    implements!(Demand: Usual, Clone, PartialEq);
    variants!(Family { Mesh, Hubs });
    implements!(Family: Usual, Copy, Default, Eq);
    fields!(Finding { kind: FindingKind, subject: Subject, message: String });
    implements!(Finding: Usual, Clone, PartialEq);
    variants!(FindingKind {
        Empty,
        NoLoad,
        NoPossibleSink,
        NoLink,
        SeparatePart,
        ZeroCapacity,
        LoadAboveLinks,
        NoPosition,
        StrayDemand,
    });
    implements!(FindingKind: Usual, Copy, Ord);
    fields!(Generator { family: Family, towers: usize, keep: f64, seed: u64, city_share: f64, cities: Option<usize> });
    implements!(Generator: Usual, Clone, PartialEq);
    implements!(InvalidConditions: Usual, Clone, Eq, StdError);
    implements!(InvalidGenerator: Usual, Clone, Eq, StdError);
    implements!(InvalidNetwork: Usual, Clone, PartialEq, StdError);
    variants!(InvalidValue { NotFinite, Negative, Above { 0: f64 }, Outside { 0: f64 } });
    implements!(InvalidValue: Usual, Copy, PartialEq, StdError);
    fields!(Link {
        from: usize, to: usize, capacity: Bandwidth, capacity_assumed: bool, stated_class: Option<LinkClass>,
        options: Vec<LinkOption>, attributes: Attributes,
    });
    implements!(Link: Usual, Clone, PartialEq);
    variants!(LinkClass { Fibre, Legacy });
    implements!(LinkClass: Usual, Copy, Eq, Hash);
    fields!(LinkOption { added: Option<Bandwidth>, price: f64 });
    implements!(LinkOption: Usual, Copy, PartialEq, Display);
    fields!(Network {
        name: String, description: String, synthetic: bool, currency: String, coordinates: Coordinates,
        towers: Vec<Tower>, links: Vec<Link>, demands: Vec<Demand>,
    });
    implements!(Network: Usual, Clone, Default, PartialEq);
    literal!(Position { x: f64, y: f64 });
    implements!(Position: Usual, Copy, PartialEq);
    variants!(Role { Candidate, Existing, Required, Forbidden, Junction });
    implements!(Role: Usual, Copy, Default, Eq, Hash);
    variants!(Subject { Network, Tower { 0: usize }, Link { 0: usize } });
    implements!(Subject: Usual, Copy, Eq);
    fields!(Tower {
        id: String, name: Option<String>, position: Option<Position>, load: Bandwidth, cost: f64, value: f64,
        potential: f64, role: Role, stated_prize: Option<f64>, stated_legacy_prize: Option<f64>, setup_cost: f64,
        assumed: Assumed, attributes: Attributes,
    });
    implements!(Tower: Usual, Clone, PartialEq);
    calls! {
        Bandwidth::from_kbps(i64) -> Bandwidth;
        Bandwidth::from_mbps(f64) -> Result<Bandwidth, InvalidValue>;
        Bandwidth::kbps(Bandwidth) -> i64;
        Bandwidth::mbps(Bandwidth) -> f64;
        Bandwidth::abs(Bandwidth) -> Bandwidth;
        Bandwidth::share_of(Bandwidth, Bandwidth) -> Option<f64>;
        Conditions::apply(&Conditions, Network) -> Result<Arc<Network>, InvalidConditions>;
        Coordinates::distance_m(Coordinates, Position, Position) -> f64;
        Demand::new(&str, &str, Bandwidth) -> Demand;
        Generator::new(usize) -> Generator;
        Generator::generate(&Generator) -> Result<Network, InvalidGenerator>;
        Link::new(usize, usize, Bandwidth) -> Link;
        Link::class(&Link) -> LinkClass;
        Link::with_default_capacity(usize, usize) -> Link;
        LinkClass::name(LinkClass) -> &'static str;
        LinkOption::new(Option<Bandwidth>, f64) -> LinkOption;
        Network::conditions(&Network) -> Conditions;
        Network::original(&Network) -> &Network;
        Network::findings(&Network) -> Vec<Finding>;
        Network::validate(&Network) -> Result<(), InvalidNetwork>;
        Network::total_load(&Network) -> Bandwidth;
        Network::total_capacity(&Network) -> Bandwidth;
        Network::tower_indices(&Network) -> HashMap<&str, usize>;
        Network::link_length_m(&Network, &Link) -> Option<f64>;
        Tower::new(&str) -> Tower;
        Tower::label(&Tower) -> &str;
        Tower::prize(&Tower) -> f64;
        Tower::legacy_prize(&Tower) -> f64;
        Tower::offered_load(&Tower) -> Bandwidth;
    }
    let _: BTreeMap<String, String> = any::<Attributes>();
    let _: Bandwidth = Bandwidth::ZERO;
    let _: Bandwidth = Bandwidth::MAX;
    implements!(placement::Error: From<InvalidConditions>);
    implements!(expansion::Error: From<InvalidNetwork>);
    implements!(hierarchy::Error: From<InvalidNetwork>);
    implements!(placement::Error: From<InvalidNetwork>);
    constant!(Bandwidth::from_kbps(i64));
    constant!(Bandwidth::kbps(Bandwidth));
    constant!(Bandwidth::abs(Bandwidth));
}

fn placement() {
    use backhaul::placement::{Error, Method, Plan, Problem, Terms, Weights, solve};
    variants!(Error {
        Network { 0: network::InvalidNetwork }, Conditions { 0: network::InvalidConditions }, Weights { 0: String },
        TooManySinks { k: usize, candidates: usize }, TooFewSinks { k: usize, required: usize }, Sinks { 0: String },
        TooLarge, Method { 0: String }, NoAnswer { 0: String },
    });
    implements!(Error: Usual, Clone, PartialEq, StdError);
    implements!(Method: Usual, Clone, Default, Display);
    fields!(Plan {
        new_sinks: Vec<usize>, served: Vec<network::Bandwidth>, flow: Vec<network::Bandwidth>, cost: f64,
        served_load: network::Bandwidth, total_load: network::Bandwidth, terms: Terms, score: f64,
    });
    implements!(Plan: Usual, Clone, PartialEq);
    implements!(Problem: Usual, Clone);
    fields!(Terms { cost: f64, served: f64, potential: f64, value: f64, utilisation: f64, traffic: f64 });
    implements!(Terms: Usual, Copy, PartialEq);
    calls! {
        Method::named(&str) -> Result<Method, Error>;
        Method::improved_by(Method, &str) -> Result<Method, Error>;
        Method::with_parameter(Method, &str, f64) -> Result<Method, Error>;
        Method::starting_from(Method, Vec<usize>) -> Method;
        Method::name(&Method) -> &'static str;
        Plan::served_share(&Plan) -> f64;
        Problem::new(network::Network, usize, Weights) -> Result<Problem, Error>;
        Problem::k_range(&network::Network) -> RangeInclusive<usize>;
        Problem::network(&Problem) -> &Arc<network::Network>;
        Problem::k(&Problem) -> usize;
        Problem::weights(&Problem) -> Weights;
        Problem::evaluate(&Problem, &[usize]) -> Result<Plan, Error>;
        Terms::score(Terms, Weights) -> f64;
        solve(&Problem, &Method, &search::Settings, fn(search::Progress<Plan>)) -> Result<search::Outcome<Plan>, Error>;
    }
    let _: Terms = Terms::BALANCED;
    let _: Terms = Terms::MOST_TRAFFIC;
    let _: Terms = any::<Weights>();
}

fn report() {
    use backhaul::report::{Answer, write_plan};
    implements!(Answer: Usual, Copy);
    calls! {
        Answer::new(&placement::Problem, &str, &search::Outcome<placement::Plan>) -> Answer;
        write_plan(&Answer, &Path) -> Result<(), formats::Error>;
    }
}

fn search() {
    use backhaul::search::{Cancel, Outcome, Progress, Settings, Status, gap};
    implements!(Cancel: Usual, Clone, Default);
    fields!(Outcome<u8> { best: Arc<u8>, bound: Option<f64>, status: Status, elapsed: Duration, notes: Vec<String> });
    implements!(Outcome<u8>: Usual, Clone);
    fields!(Progress<u8> { best: Arc<u8>, bound: Option<f64>, elapsed: Duration });
    implements!(Progress<u8>: Usual, Clone);
    fields!(Settings {
        seed: u64, threads: Option<usize>, time_limit: Option<Duration>, started: Option<Instant>,
        iteration_limit: Option<u64>, gap: Option<f64>, cancel: Cancel,
    });
    implements!(Settings: Usual, Clone, Default);
    variants!(Status { Optimal, Finished, TimeLimit, Cancelled });
    implements!(Status: Usual, Copy, Eq);
    calls! {
        Cancel::cancel(&Cancel) -> ();
        Cancel::is_cancelled(&Cancel) -> bool;
        Status::name(Status) -> &'static str;
        gap(f64, f64) -> f64;
    }
}
