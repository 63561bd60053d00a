//! Options, classes, prizes and demands in files.

use backhaul::formats;
use backhaul::network::{Bandwidth, Generator, Link, LinkClass, LinkOption, Network, Role, Tower};
use backhaul::placement::{Problem, Weights};

use crate::support::{Folder, assert_refused, assert_says, notes, open};

const TOWERS: &str = "id,load,sink,prize,legacy_prize,setup_cost\nA,0,1,,,\nB,20,0,900,300,75\nC,30,0,,,\n";
const LINKS: &str = "from,to,capacity,class,options\nA,B,100,,1000:25000|inf:90000\nB,C,0,,inf:10\nA,C,5,Fibre,\n";

/// Each link's options, as a file has them.
pub fn options(network: &Network) -> Vec<String> {
    let text = |link: &Link| link.options.iter().map(ToString::to_string).collect::<Vec<_>>().join("|");
    network.links.iter().map(text).collect()
}

fn prizes(network: &Network) -> Vec<[f64; 3]> {
    network.towers.iter().map(|tower| [tower.prize(), tower.legacy_prize(), tower.setup_cost]).collect()
}

fn demands(network: &Network) -> String {
    network.demands.iter().map(|demand| format!("{}>{}:{} ", demand.from, demand.to, demand.traffic)).collect()
}

#[test]
fn the_clean_form_has_options_classes_and_prizes_with_their_defaults() {
    let folder = Folder::clean(TOWERS, LINKS);
    let (network, said) = folder.import(".");
    assert_eq!(options(&network), ["1000:25000|inf:90000", "inf:10", ""]);
    let classes: Vec<_> = network.links.iter().map(Link::class).collect();
    assert_eq!(classes, [LinkClass::Legacy, LinkClass::Fibre, LinkClass::Fibre]);
    assert_eq!(prizes(&network), [[0.0; 3], [900.0, 300.0, 75.0], [30.0, 30.0, 0.0]]);
    assert!(!said.contains("no capacity"), "{said}");
    let info = folder.json("info .");
    assert_eq!((&info["upgradable_links"], &info["unbuilt_routes"]), (&1.into(), &1.into()));
}

#[test]
fn a_slip_in_the_clean_form_is_an_error_with_its_row() {
    for (old, new, words) in [
        ("inf:10", "10", ["links.csv", "row 3", "1000:25000"]),
        ("inf:10", "1:2:3", ["links.csv", "row 3", "1:2:3"]),
        ("inf:10", "inf:-1", ["row 3", "price", "negative"]),
        ("inf:10", "inf:inf", ["row 3", "price", "finite"]),
        ("inf:10", "2e9:1", ["row 3", "capacity", "above"]),
        ("0,,inf", "0,fibr,inf", ["row 3", "fibr", "--column class="]),
        ("900,300", "900,-3", ["towers.csv", "legacy_prize", "negative"]),
    ] {
        Folder::clean(&TOWERS.replace(old, new), &LINKS.replace(old, new)).refuses("info .", 1, &words);
    }
    let kept = Folder::clean(TOWERS, &LINKS.replace("inf:10", "PoE")).import(". --column options=").0;
    assert_eq!(kept.links[1].attributes["options"], "PoE");
}

#[test]
fn columns_that_only_share_a_name_are_kept_as_text() {
    let opened = open("hops.csv", "Site A,Site B,Class,Options\nA,B,fibre,1+1\nB,C,satellite,10:30\n");
    let link = &opened.network.links[0];
    assert_eq!((link.stated_class, link.options.len(), link.attributes["Class"].as_str()), (None, 0, "fibre"));
    assert_says(&notes(&opened), &["\"satellite\" is not fibre or legacy", "\"1+1\""]);
    let tower = &open("sites.csv", "Site,Load,Prize,Class\nA,1,gold,fibre\nB,2,3,x\n").network.towers[0];
    assert_eq!((tower.stated_prize, tower.attributes.len()), (None, 2));
    assert_refused("hops.csv", "Site A,Site B,Options\nA,B,inf:5\nB,C,inf5\n", &["row 3", "inf5"]);
    let own_classes = Folder::clean("id\nA\nB", "from,to,class\nA,B,trunk").import(".").0;
    assert_eq!(own_classes.links[0].attributes["class"], "trunk");
}

#[test]
fn options_may_have_units_spaces_and_either_decimal_mark() {
    let text = "from;to;capacity;options\nA;B;2,5;2.5:10,25 | 10 Gbit/s : 25 k€ | Unlimited:1 000\n";
    let network = open("n.csv", text).network;
    assert_eq!((options(&network)[0].as_str(), network.currency.as_str()), ("2.5:10.25|10000:25000|inf:1000", "EUR"));
    assert_says(&notes(&open("n.csv", "from,to,Capacity (Gbit/s),options\nA,B,1,10:5")), &["--unit options=Gbit/s"]);
}

#[test]
fn an_update_changes_only_the_prizes_options_and_demands_that_it_states() {
    let folder = Folder::clean(&TOWERS.replace("C,30,0,,,", "C,30,0,,,9"), LINKS);
    folder.write("demands.csv", "from,to,traffic\nA,B,1\nB,C,2\n");
    folder.write("sites.csv", "id,prize,setup_cost\nB,,0\nC,7,\n");
    folder.write("hops.csv", "from,to,options\nB,A,\nC,B,40:5\n");
    folder.write("june-demands.csv", "from,to,demand\nB,C,5\nC,A,6\n");
    folder.run("convert . n.ron --update sites.csv");
    folder.run("convert n.ron n.ron --update hops.csv");
    folder.run("convert n.ron n.ron --update june-demands.csv --add-new");
    let network = formats::read(&folder.path("n.ron")).unwrap();
    assert_eq!(prizes(&network)[1..], [[900.0, 300.0, 0.0], [7.0, 7.0, 9.0]]);
    assert_eq!(options(&network), ["1000:25000|inf:90000", "40:5", ""]);
    assert_eq!(demands(&network), "A>B:1 B>C:5 C>A:6 ");
}

#[test]
fn demands_are_read_by_id_or_name_and_faults_have_their_row() {
    let mut network = open("n.csv", "id,name\n1,Hill\n2,Depot\n").network;
    let read = |text: &str| formats::read_demands(&Folder::with(&[("d.csv", text)]).path("d.csv"), &network);
    for (text, words) in [
        ("from,to,demand\n1,2,5\n1,3,5\n", ["d.csv", "row 3", "\"3\""]),
        ("from,to,demand\n1,2,-5\n", ["d.csv", "row 2", "negative"]),
        ("from,to\n1,2\n", ["d.csv", "need the columns", "demand"]),
    ] {
        assert_says(&read(text).unwrap_err().to_string(), &words);
    }
    network.demands = read("Source;Target;Traffic (Gbit/s)\nHill;Depot;1,5\nTotal;;1,5\n").unwrap();
    assert_eq!(demands(&network), "1>2:1500 ");
}

#[test]
fn an_unbuilt_route_or_a_junction_leaves_the_placement_score_alone() {
    let mut network = Generator::new(30).generate().unwrap();
    let score = |network: &Network| {
        Problem::new(network.clone(), 3, Weights::BALANCED).unwrap().evaluate(&[2, 11, 20]).unwrap().score
    };
    let before = score(&network);
    let mut corner = Tower::new("corner");
    (corner.role, corner.cost) = (Role::Junction, 1e9);
    network.towers.push(corner);
    for (from, to) in [(0, 30), (30, 11), (2, 7)] {
        let mut route = Link::new(from, to, Bandwidth::ZERO);
        route.options.push(LinkOption::new(None, 1.0));
        network.links.push(route);
    }
    assert!((score(&network) - before).abs() < 1e-9);
}

#[test]
fn convert_prices_links_proposes_routes_and_takes_demands() {
    let folder = Folder::clean("id,x,y\nA,0,0\nB,3000,0\nC,3000,4000\n", "from,to\nA,B\n");
    folder.write("traffic.csv", "from,to,demand\nA,C,5\n");
    folder.run(
        "convert . n.ron --price-links 100:10 --price-links inf:1+2/km --propose-routes inf:10/km --within 4.5 \
         --demands traffic.csv",
    );
    let network = formats::read(&folder.path("n.ron")).unwrap();
    assert_eq!(options(&network), ["100:10|inf:7", "inf:30", "inf:40"]);
    assert_eq!(demands(&network), "A>C:5 ");
    folder.refuses("convert . n.ron --price-links 100", 2, &["1000:15000"]);
    folder.refuses("convert . n.ron --nearest 2", 2, &["--propose-routes"]);
    let unplaced = Folder::clean(TOWERS, LINKS);
    unplaced.refuses("convert . n.ron --price-links inf:2/km", 1, &["\"A\"", "positions"]);
    unplaced.refuses("convert . n.ron --propose-routes inf:2", 1, &["position"]);
}
