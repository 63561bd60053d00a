//! A second file, laid over a network by id.

use backhaul::network::Role;

use crate::support::{Folder, assert_says, links, loads};

fn folder() -> Folder {
    Folder::clean("id,load,cost,sink\nA,1,10,1\nB,,20,0\nC,3,30,0", "from,to,capacity\nA,B,5\nA,B,6\nB,C,7")
}

#[test]
fn only_what_the_file_states_changes() {
    let folder = folder();
    folder.write("june.csv", "Site;Peak traffic (Gbps)\nB;0,2\nA;\nZ;1");
    let (network, said) = folder.import(". --update june.csv");
    assert_eq!((loads(&network).as_str(), links(&network).as_str()), ("A:1 B:200 C:3", "A-B:5 A-B:6 B-C:7"));
    assert_eq!(
        (network.towers[0].role, network.towers[1].cost, network.towers[1].assumed.load),
        (Role::Existing, 20.0, false)
    );
    assert_says(&said, &["towers: 1 changed, 0 added", "\"Z\"", "1 of the network's towers are not in the file"]);
    assert_eq!(loads(&folder.import(". --update june.csv --add-new").0), "A:1 B:200 C:3 Z:1000");
}

#[test]
fn links_are_matched_by_their_ends_and_roles_by_their_column() {
    let folder = folder();
    folder.write("hops.csv", "source,target,capacity\nB,A,50\nA,C,9");
    assert_eq!(links(&folder.import(". --update hops.csv").0), "A-B:50 A-B:6 B-C:7");
    assert_eq!(links(&folder.import(". --update hops.csv --add-new").0), "A-B:50 A-B:6 B-C:7 A-C:9");
    folder.write("fibre.csv", "id,fibre\nA,no\nC,yes");
    let roles: Vec<Role> = folder.import(". --update fibre.csv").0.towers.iter().map(|tower| tower.role).collect();
    assert_eq!(roles, [Role::Candidate, Role::Candidate, Role::Existing]);
    folder.write("other.csv", "id,load\nX,1");
    folder.refuses("info . --update other.csv", 1, &["other.csv", "none of its ids"]);
}
