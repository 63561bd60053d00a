//! GraphML, GML, SNDlib and graphs in JSON. The vague extensions make the content tell the format.

use crate::support::{Folder, assert_refused, assert_says, links, loads, notes, open, position};

#[test]
fn graphml_keeps_defaults_drawings_and_parallel_links() {
    let text = include_str!("fixtures/drawn.graphml");
    let network = open("n.xml", text).network;
    assert_eq!((loads(&network).as_str(), links(&network).as_str()), ("n0:12.5 n1:7", "n0-n1:250 n1-n0:100"));
    assert_eq!((network.towers[0].label(), position(&network, 0)), ("Hill", (115.0, -50.0)));
    assert_eq!(links(&open("n.xml", text.replace("undirected", "directed")).network), "n0-n1:100");
    assert_refused("n.xml", text.replace("target=\"n0\"", "target=\"n9\""), &["line 12", "\"n9\""]);
}

#[test]
fn gml_keeps_parallel_links_and_repeated_labels() {
    let network = open("n.txt", include_str!("fixtures/parallel.gml")).network;
    assert_eq!((network.name.as_str(), links(&network).as_str()), ("Pair", "0-1:2500 1-0:400"));
    assert_eq!((network.towers[1].label(), position(&network, 0)), ("Mühle [old]", (16.37, 48.21)));
}

#[test]
fn sndlib_gives_half_the_demands_as_loads_and_keeps_demands_and_modules() {
    let native = include_str!("fixtures/sndlib.txt");
    let opened = open("n.txt", native);
    let network = &opened.network;
    assert_eq!((loads(network).as_str(), links(network).as_str()), ("A:7.5 B:5 C:2.5", "A-B:40 B-C:0"));
    assert_eq!((network.demands.len(), network.links[1].attributes["modules"].as_str()), (2, "155:156|622:468"));
    assert_eq!(crate::upgrades::options(network), ["", "155:168|310:324|622:480"]);
    assert_eq!(*network, open("n.xml", include_str!("fixtures/sndlib.xml")).network);
    assert_says(&notes(&opened), &["--column capacity=with_largest_module"]);
    let built = Folder::with(&[("n.txt", native)]).import("n.txt --column capacity=with_largest_module").0;
    assert_eq!(links(&built), "A-B:40 B-C:622");
    assert_refused("n.txt", native.replace("( B C )", "( B )"), &["line 10", "bracket"]);
}

#[test]
fn netjson_is_read_with_its_nested_values() {
    let opened = open("n.json", include_str!("fixtures/netjson.json"));
    let network = &opened.network;
    assert_eq!((opened.report.format, network.name.as_str()), ("NetJSON", "Mesh"));
    assert_eq!((loads(network).as_str(), links(network).as_str()), ("10.0.0.1:20 10.0.0.2:50", "10.0.0.1-10.0.0.2:54"));
    assert_eq!((network.towers[0].label(), position(network, 0)), ("Roof", (16.37, 48.21)));
    assert_eq!(network.towers[1].attributes["local_addresses"], "[10.1.0.2, 10.2.0.2]");
}

#[test]
fn node_link_json_is_read_as_each_library_writes_it() {
    for (text, expected) in [
        (
            r#"{"directed": false, "graph": {}, "nodes": [{"id": 1}, {"id": 0}], "edges": [{"source": 0, "target": 1, "capacity": 5}, {"source": 1, "target": 0}]}"#,
            "0-1:5 1-0:400",
        ),
        (
            r#"{"directed": true, "links": [{"source": "a", "target": "b"}, {"source": "b", "target": "a"}], "nodes": [{"id": "a"}, {"id": "b"}]}"#,
            "a-b:400",
        ),
        (
            r#"{"nodes": [{"name": "a", "value": 12}, {"name": "b", "value": 3}], "links": [{"source": 1, "target": 0, "value": 8}]}"#,
            "b-a:400",
        ),
        (r#"{"nodes": [{"group": 1}, {"group": 2}], "links": [{"source": 1, "target": 0}]}"#, "1-0:400"),
        (
            r#"{"nodes": [{"id": [0, 1]}, {"id": [0, 2]}], "links": [{"source": [0, 1], "target": [0, 2]}]}"#,
            "[0, 1]-[0, 2]:400",
        ),
        (
            r#"{"elements": {"nodes": [{"data": {"id": "a"}}, {"data": {"id": "b"}}], "edges": [{"data": {"source": "a", "target": "b"}}]}}"#,
            "a-b:400",
        ),
        (r#"{"graph": {"nodes": {"a": {}, "b": {}}, "edges": [["a", "b"]]}}"#, "a-b:400"),
        (r#"{"nodes": [{"id": "\"NaN", "height": NaN}, {"id": "b"}], "links": [["\"NaN", "b"]]}"#, "\"NaN-b:400"),
        (r#"[{"from": "a", "to": "b", "bandwidth": 7}]"#, "a-b:7"),
    ] {
        assert_eq!(links(&open("n.txt", text).network), expected, "{text}");
    }
}
