use fastrand::Rng;

use crate::graph::{Arc, FlowNetwork, MaxFlow};
use crate::network::Network;
use crate::network::testing::{extreme_network, small_network, with_limited_fibre};

fn graph_of(network: &Network) -> FlowNetwork {
    let loads = network.towers.iter().map(|tower| tower.load.kbps()).collect();
    FlowNetwork::of_links(loads, network.links.iter().map(|link| (link.from, link.to, link.capacity.kbps())))
        .with_sink_limits(network.towers.iter().map(|tower| Some(tower.fibre_capacity?.kbps())))
}

/// With a real supersource and supersink, and two arcs for each link.
fn by_petgraph(graph: &FlowNetwork, sinks: &[usize]) -> i64 {
    let mut directed = petgraph::Graph::<(), u64>::new();
    let nodes: Vec<_> = (0..graph.node_count()).map(|_| directed.add_node(())).collect();
    let (source, target) = (directed.add_node(()), directed.add_node(()));
    for (index, &node) in nodes.iter().enumerate() {
        directed.add_edge(source, node, graph.loads()[index] as u64);
        for half in graph.halves_from(index) {
            directed.add_edge(node, nodes[half.to as usize], half.capacity() as u64);
        }
    }
    for &sink in sinks {
        directed.add_edge(nodes[sink], target, graph.intake(sink) as u64);
    }
    petgraph::algo::ford_fulkerson(&directed, source, target).0 as i64
}

fn checked_value(flow: &MaxFlow, sinks: &[usize]) -> i64 {
    let (graph, residual) = (flow.residual.graph, flow.residual());
    for half in graph.halves() {
        assert!(residual.flow(half.arc) <= half.capacity());
        assert_eq!(residual.flow(half.arc), -residual.flow(half.arc.reversed()));
    }
    for (node, &load) in graph.loads().iter().enumerate() {
        let sent: i64 = graph.halves_from(node).iter().map(|half| residual.flow(half.arc)).sum();
        assert!((0..=load).contains(&flow.unserved(node)) && flow.taken[node] >= 0);
        assert_eq!(load - flow.unserved(node), sent + flow.taken[node]);
        assert!(flow.taken[node] <= if sinks.contains(&node) { graph.intake(node) } else { 0 });
        assert!(!sinks.contains(&node) || flow.unserved(node) == 0 || Some(flow.taken[node]) == graph.sink_limit(node));
    }
    flow.value()
}

#[test]
fn dinic_edmonds_karp_the_update_and_petgraph_agree() {
    let mut rng = Rng::with_seed(1);
    for round in 0..600 {
        let network = if round % 4 == 0 { extreme_network(&mut rng, 12) } else { small_network(&mut rng, 30) };
        let graph = graph_of(&if round % 3 == 0 { with_limited_fibre(network, &mut rng) } else { network });
        let mut sinks: Vec<usize> = Vec::new();
        let mut updated = MaxFlow::dinic(&graph, []);
        let mut reported = vec![0; graph.edge_count()];
        for _ in 0..12 {
            let node = rng.choice(&sinks).copied().filter(|_| rng.u8(..3) == 0);
            let node = node.unwrap_or_else(|| rng.usize(..graph.node_count()));
            if sinks.contains(&node) {
                sinks.retain(|&sink| sink != node);
                updated.remove_sink(node);
            } else {
                sinks.push(node);
                updated.add_sink(node);
            }
            let expected = by_petgraph(&graph, &sinks);
            assert_eq!(checked_value(&updated, &sinks), expected);
            assert_eq!(checked_value(&MaxFlow::dinic(&graph, sinks.clone()), &sinks), expected);
            assert_eq!(checked_value(&MaxFlow::edmonds_karp(&graph, sinks.clone()), &sinks), expected);
            for edge in updated.take_changed() {
                reported[edge] = updated.residual.flow(Arc::along(edge));
            }
            assert!(reported.iter().enumerate().all(|(edge, &flow)| flow == updated.residual.flow(Arc::along(edge))));
        }
    }
}

#[test]
fn a_long_chain_needs_no_deep_stack() {
    let count = 200_000;
    let mut loads = vec![0; count];
    loads[count - 1] = 7;
    let graph = FlowNetwork::of_links(loads, (1..count).map(|node| (node - 1, node, 5)));
    assert_eq!(MaxFlow::dinic(&graph, [0]).value(), 5);
}
