#!/usr/bin/env bash
# Repeats the experiments of Hubmer's thesis, and writes a CSV file and a Markdown table for each.
#
# usage: benches/thesis.sh [FOLDER [EXPERIMENT...]]
#
# The experiments are meshes, hubs, local-search, flows and models; all run by default.
# BACKHAUL names the program, INSTANCES the networks of each kind, MOVES the most moves of one search,
# and LIMIT the seconds for one MILP. Moves are counted so that every machine gives the same scores.
set -euo pipefail

folder=${1:-target/thesis}
experiments=("${@:2}")
[ ${#experiments[@]} -gt 0 ] || experiments=(meshes hubs local-search flows models)
instances=${INSTANCES:-3}
moves=${MOVES:-20000}
limit=${LIMIT:-60}
densities=0,0.1,0.4,1

if [ -z "${BACKHAUL:-}" ]; then
    cargo build --release --no-default-features
    BACKHAUL=${CARGO_TARGET_DIR:-target}/release/backhaul
fi
mkdir -p "$folder"

bench() {
    "$BACKHAUL" bench --csv "$folder/$experiment.csv" --markdown "$folder/$experiment.md" --threads 1 "$@"
}

for experiment in "${experiments[@]}"; do
    printf '\n## %s\n\n' "$experiment"
    case $experiment in
    meshes)
        bench --towers 100,1000,10000 --keep "$densities" -k 10%,5%,2% --instances "$instances" \
            --iterations "$moves"
        ;;
    hubs)
        bench --family hubs --towers 5264 --keep 0 -k 50,100,250,500 --instances "$instances" \
            --iterations "$moves"
        ;;
    local-search)
        bench --towers 100,1000,10000 --keep 0.4 -k 10% --instances "$instances" --iterations "$moves" \
            --algorithms auto,greedy-random,greedy-random+exchange-z,greedy-random+exchange-random
        ;;
    flows) bench --flows --towers 100,1000,10000 --keep "$densities" -k 10% ;;
    models) bench --towers 100 --keep "$densities" -k 5% --algorithms model1,model2 --time-limit "$limit" ;;
    *)
        echo "no experiment is called $experiment" >&2
        exit 2
        ;;
    esac
done
