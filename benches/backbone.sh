#!/usr/bin/env bash
# Holds the backbone's methods to their targets on Thomadsen's generated cases, and prints Markdown tables.
#
# usage: benches/backbone.sh [PART...]
#
# The parts are small, exact, thesis, large, real and bounds; all run by default, in about ten minutes. The last two need
# ../shared. It needs jq. BACKHAUL names a program that is built already.
set -euo pipefail
cd "$(dirname "$0")/.."

parts=("$@")
[ ${#parts[@]} -gt 0 ] || parts=(small exact thesis large real bounds)
demands=(light medium heavy)
if [ -z "${BACKHAUL:-}" ]; then
    cargo build --release --no-default-features
    BACKHAUL=${CARGO_TARGET_DIR:-target}/release/backhaul
fi
folder=$(mktemp -d)
trap 'rm -r "$folder"' EXIT

# generate SITES DEMAND SEED
generate() {
    "$BACKHAUL" generate --towers "$1" --demand "$2" --seed "$3" --out "$folder/case.ron" >/dev/null
}

# design NETWORK FLAG... prints the design, or null if there is none.
design() {
    "$BACKHAUL" backbone "$@" --json 2>"$folder/errors" || {
        grep -q 'no design\|no tree' "$folder/errors" || { cat "$folder/errors" >&2 && exit 1; }
        echo null
    }
}

# on_case GROUPS FLAG...
on_case() {
    design "$folder/case.ron" --thesis-tariffs --groups "$@"
}

heading() {
    printf '| %s ' "$@"
    printf '|\n'
    printf '|---%.0s' "$@"
    printf '|\n'
}

# Reads designs, and prints a row of the given cells and the jq expression's.
row() {
    jq -rs 'def r(n): (. * n | round) / n;
        def cost: if . then .cost | round else "none" end;
        def seconds: if . then .seconds | r(100) else "" end;
        def saving(a; b): if a and b then 100 * (1 - a.cost / b.cost) | r(10) else "" end;
        $ARGS.positional + ['"$1"'] | "| " + join(" | ") + " |"' --args "${@:2}"
}

# shellcheck disable=SC2016 # $tree is a variable of jq.
small() {
    heading demand cases "with a tree" "auto dearer" "auto cheaper" "most saved, %" "annealing dearer" "its worst, %"
    for demand in "${demands[@]}"; do
        for sites in 5 6 7 8 9 10; do
            for seed in 1 2 3 4 5; do
                generate "$sites" "$demand" "$seed"
                for algorithm in best-tree auto annealing; do on_case 3 --algorithm "$algorithm"; done | jq -s .
            done
        done | row 'length, (map(select(.[0]) | .[0].cost as $tree | map((.cost // infinite) / $tree - 1)) | length,
            (map(select(.[1] > 1e-9)) | length), (map(select(.[1] < -1e-9)) | length), (map(0 - 100 * .[1]) | max | r(10)),
            (map(select(.[2] > 1e-9)) | length), (map(100 * .[2] | select(isinfinite | not)) | max | r(10)))' "$demand"
    done
}

exact() {
    heading demand seed groups enumerate s best-tree s
    for case in "light 1 1" "light 1 2" "light 1 3" "medium 2 3" "medium 3 3" "light 4 2-6"; do
        read -r demand seed groups <<<"$case"
        generate 10 "$demand" "$seed"
        for algorithm in enumerate best-tree; do on_case "$groups" --algorithm "$algorithm" --time-limit 60; done |
            row '.[] | cost, seconds' "$demand" "$seed" "$groups"
    done
}

thesis() {
    heading demand seed "auto, 10 s" annealing s "saved, %"
    for seed in {1..10}; do
        local demand=${demands[seed % 3]}
        generate 100 "$demand" "$seed"
        { on_case 9 --time-limit 10 && on_case 9 --algorithm annealing; } |
            row '(.[] | cost), (.[1] | seconds), saving(.[0]; .[1])' "$demand" "$seed"
    done
}

large() {
    heading demand auto s construct "saved, %"
    for demand in "${demands[@]}"; do
        generate 500 "$demand" 1
        { on_case 22 --time-limit 55 && on_case 22 --algorithm construct; } |
            row '(.[0] | cost, seconds), (.[1] | cost), saving(.[0]; .[1])' "$demand"
    done
}

real() {
    [ -d ../shared ] || return 0
    heading network groups auto s "bound, % below"
    for case in "real/sndlib/germany50.txt --groups 7" real/sndlib/germany50.txt networks/nyc-mesh; do
        read -ra call <<<"$case"
        design "../shared/${call[0]}" "${call[@]:1}" |
            row '.[0] | (.groups | length), cost, seconds, (100 * .gap | r(1))' "${call[0]##*/}"
    done
}

bounds() {
    [ -d ../shared ] || return 0
    heading network protect groups cost "gap, %" "protection adds, %" s
    for network in ../shared/real/sndlib/germany50.txt sample_networks/irish-towns.ron; do
        for flags in "" "--groups 7" "--protect primary" "--protect all"; do
            read -ra call <<<"$flags"
            design "$network" "${call[@]}" --time-limit 10 |
                row '.[0] | .protect // "", (.groups | length), cost, (100 * .gap | r(10)),
                    (if .unprotected_cost then 100 * (.cost / .unprotected_cost - 1) | r(10) else "" end), seconds' "${network##*/}"
        done
    done
}

for part in "${parts[@]}"; do
    printf '\n## %s\n\n' "$part"
    case $part in
    small) small ;;
    exact) exact ;;
    thesis) thesis ;;
    large) large ;;
    real) real ;;
    bounds) bounds ;;
    *) echo "no part is called $part" >&2 && exit 2 ;;
    esac
done
