#!/usr/bin/env bash
# Repeats the experiments of Hubmer's thesis, and writes a CSV file and a Markdown table for each.
#
# usage: benches/thesis.sh [FOLDER [EXPERIMENT...]]
#
# The experiments are speed, meshes, hubs, local-search, flows and models; all run by default.
# BACKHAUL names the program, INSTANCES the networks of each kind, and LIMIT the seconds for one run.
set -euo pipefail

folder=${1:-target/thesis}
experiments=("${@:2}")
[ ${#experiments[@]} -gt 0 ] || experiments=(speed meshes hubs local-search flows models)
instances=${INSTANCES:-3}
limit=${LIMIT:-5}
quick=greedy,greedy-random,greedy-net,tree,clustering,clustering-random,lp-rounding,random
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
    speed) bench --towers 10000 --keep "$densities" -k 1000 --instances "$instances" --algorithms "$quick" ;;
    meshes)
        bench --towers 100,1000,10000 --keep "$densities" -k 10%,5%,2% --instances "$instances" \
            --algorithms "auto,grasp,$quick" --time-limit "$limit"
        ;;
    hubs)
        bench --family hubs --towers 5264 --keep 0 -k 50,100,250,500 --instances "$instances" \
            --algorithms "auto,grasp,$quick" --time-limit "$limit"
        ;;
    local-search)
        bench --towers 100,1000,10000 --keep 0.4 -k 10% --instances "$instances" --time-limit "$limit" \
            --algorithms auto,greedy-random,greedy-random+exchange-z,greedy-random+exchange-random
        ;;
    flows) bench --flows --towers 100,1000,10000 --keep "$densities" -k 10% ;;
    models) bench --towers 100 --keep "$densities" -k 5% --algorithms auto,model1,model2 --time-limit "$limit" ;;
    *)
        echo "no experiment is called $experiment" >&2
        exit 2
        ;;
    esac
done
