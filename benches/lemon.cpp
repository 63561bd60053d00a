// Times LEMON's network simplex on a minimum-cost flow in DIMACS form. Prints seconds and the cost.
#include <lemon/dimacs.h>
#include <lemon/network_simplex.h>
#include <lemon/smart_graph.h>

#include <algorithm>
#include <chrono>
#include <cstdio>
#include <fstream>

int main(int argc, char** argv) {
    if (argc != 3) {
        std::fputs("usage: lemon FILE REPEATS\n", stderr);
        return 2;
    }
    using Graph = lemon::SmartDigraph;
    using Simplex = lemon::NetworkSimplex<Graph, long long, long long>;
    Graph graph;
    Graph::ArcMap<long long> least(graph), most(graph), cost(graph);
    Graph::NodeMap<long long> supply(graph);
    std::ifstream file(argv[1]);
    lemon::readDimacsMin(file, graph, least, most, cost, supply);

    double fastest = 1e9, total = 0;
    for (int repeat = std::stoi(argv[2]); repeat > 0; --repeat) {
        auto began = std::chrono::steady_clock::now();
        Simplex simplex(graph);
        if (simplex.upperMap(most).costMap(cost).supplyMap(supply).run() != Simplex::OPTIMAL) return 1;
        fastest = std::min(fastest, std::chrono::duration<double>(std::chrono::steady_clock::now() - began).count());
        total = simplex.totalCost<double>();
    }
    std::printf("%.9f %.17g\n", fastest, total);
}
