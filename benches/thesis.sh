#!/usr/bin/env bash
# Repeats the experiments of Hubmer's thesis, and prints a Markdown table for each. FOLDER gets every figure.
#
# usage: benches/thesis.sh [FOLDER [EXPERIMENT...]]
#
# The experiments are meshes, hubs, local-search, flows and models; all run by default.
# BACKHAUL names the program, INSTANCES the networks of each kind, TOWERS the sizes of the meshes, MOVES the most moves
# of one search, and LIMIT the seconds for one MILP. Moves are counted so that every machine gives the same scores.
#
# Where our default departs from the thesis's algorithm, both run: one is labelled "thesis", the other "ours".
# Every plan is scored on its best flow, which the thesis does not do.
set -euo pipefail

folder=${1:-target/thesis}
experiments=("${@:2}")
[ ${#experiments[@]} -gt 0 ] || experiments=(meshes hubs local-search flows models)
instances=${INSTANCES:-3}
moves=${MOVES:-20000}
limit=${LIMIT:-5}
sizes=${TOWERS:-100,1000,10000}
densities=0,0.1,0.4,1

# Each algorithm, with the switch that makes it the thesis's.
as_printed=(greedy:served-too=1 greedy-random:served-too=1 grasp:served-too=1 greedy-net:printed-score=1 tree:stop-at-k=1)
heuristics=auto
for algorithm in "${as_printed[@]}"; do
    heuristics+=",$algorithm,${algorithm%%:*}"
done
heuristics+=,clustering,clustering-random,lp-rounding,random

if [ -z "${BACKHAUL:-}" ]; then
    cargo build --release --no-default-features
    BACKHAUL=${CARGO_TARGET_DIR:-target}/release/backhaul
fi
mkdir -p "$folder"

bench() {
    "$BACKHAUL" bench --csv "$folder/$experiment.csv" --markdown "$folder/$experiment.md" --threads 1 "$@"
}

# The mean share of the best known score, for each algorithm and size.
shares() {
    bench --instances "$instances" --iterations "$moves" "$@" >/dev/null
    awk -F , '
        NR == 1 { for (i = 1; i <= NF; i++) at[$i] = i; next }
        {
            name = $at["algorithm"]; size = $at["towers"]
            if (!(name in is_name)) { is_name[name]; names[++name_count] = name }
            if (!(size in is_size)) { is_size[size]; sizes[++size_count] = size }
            sum[name, size] += $at["share"]; runs[name, size]++
            if (sub(/:.*/, "", name)) has_twin[name]
        }
        END {
            printf "| algorithm |"
            for (j = 1; j <= size_count; j++) { printf " %s towers |", sizes[j]; rule = rule "--:|" }
            print "\n|---|" rule
            for (i = 1; i <= name_count; i++) {
                name = names[i]
                label = sub(/:.*/, "", name) ? ", thesis" : name in has_twin ? ", ours" : ""
                printf "| `%s`%s |", name, label
                for (j = 1; j <= size_count; j++) printf " %.1f |", 100 * sum[names[i], sizes[j]] / runs[names[i], sizes[j]]
                print ""
            }
        }' "$folder/$experiment.csv"
    printf '\nA figure is the mean score, in percent of the best known. The networks are synthetic.\n'
}

for experiment in "${experiments[@]}"; do
    printf '\n## %s\n\n' "$experiment"
    case $experiment in
    meshes) shares --towers "$sizes" --keep "$densities" -k 10%,5%,2% --algorithms "$heuristics" ;;
    hubs) shares --family hubs --towers 5264 --keep 0 -k 50,100,250,500 --algorithms "$heuristics" ;;
    local-search)
        starts=auto
        for improver in "" +exchange-z +exchange-random; do
            starts+=",greedy-random$improver:served-too=1,greedy-random$improver"
        done
        shares --towers "$sizes" --keep 0.4 -k 10% --algorithms "$starts"
        ;;
    flows) bench --flows --towers "$sizes" --keep "$densities" -k 10% ;;
    models)
        bench --towers 30,50,100 --keep "$densities" -k 5% --instances "$instances" --algorithms model1,model2 \
            --time-limit "$limit" | sed '/^$/,$d' | cut -d '|' -f 1-5,7,9,10,14-
        printf '\nGap is what each run proved in at most %s s, and optimal counts the runs with a proof.\n' "$limit"
        ;;
    *)
        echo "no experiment is called $experiment" >&2
        exit 2
        ;;
    esac
done
