#!/usr/bin/env bash
# Measures the planners' questions against their targets, and fails if one is missed. It needs jq.
#
# usage: benches/questions.sh FOLDER [PART...]
#
# FOLDER holds the reference networks and serve-all.csv. The parts are outages, availability, serve and
# curve; all run by default.
# BACKHAUL names the program, and CURVES the networks whose curve is checked, which takes 200 s for each.
set -euo pipefail

folder=${1:?name the folder of the reference networks}
parts=("${@:2}")
[ ${#parts[@]} -gt 0 ] || parts=(outages availability serve curve)
read -ra curves <<<"${CURVES:-n1000-e0 n1000-e10 n1000-e40 n1000-e100}"

if [ -z "${BACKHAUL:-}" ]; then
    cargo build --release --no-default-features
    BACKHAUL=${CARGO_TARGET_DIR:-target}/release/backhaul
fi
scratch=$(mktemp -d)
trap 'rm -r "$scratch"' EXIT
missed=0

# Prints a row that ends with a figure and its limit.
row() {
    local verdict=met
    if ! jq -en "$2 <= $3" >/dev/null; then
        verdict=MISSED
        missed=1
    fi
    printf '| %s | %.3f | %s | %s |\n' "$1" "$2" "$3" "$verdict"
}

heading() {
    printf '\n| %s | limit | |\n|---|---|--:|--:|--:|---|\n' "$1"
}

# On plans with 2%, 5% and 10% of the towers as sites. The time includes reading the network.
outages() {
    heading "network | k | failures | seconds"
    for name in n{1000,10000}-e{0,10,40,100}; do
        towers=${name//[^0-9-]/}
        towers=${towers%-*}
        for k in $((towers / 50)) $((towers / 20)) $((towers / 10)); do
            "$BACKHAUL" solve "$folder/$name" -k "$k" --time-limit 1 --json >"$scratch/plan.json"
            read -r count seconds < <("$BACKHAUL" outages "$folder/$name" --plan "$scratch/plan.json" --json |
                jq -r '"\(.outages | length) \(.seconds)"')
            row "$name | $k | $count" "$seconds" $((towers > 1000 ? 20 : 1))
        done
    done
}

# With 99.99% links and 99.95% fibres, on plans with 5% of the towers as sites.
availability() {
    heading "network | mean minutes a year | its error | seconds"
    for name in n{1000,10000}-e{0,10,40,100}; do
        towers=${name%-*}
        towers=${towers#n}
        "$BACKHAUL" solve "$folder/$name" -k $((towers / 20)) --time-limit 1 --json >"$scratch/plan.json"
        read -r minutes error seconds < <("$BACKHAUL" availability "$folder/$name" --plan "$scratch/plan.json" \
            --link-availability 99.99 --fibre-availability 99.95 --json |
            jq -r '[.mean_minutes, .mean_minutes_error, .seconds] | map(. * 1000 | round / 1000) | join(" ")')
        row "$name | $minutes | $error" "$seconds" $((towers > 1000 ? 20 : 1))
    done
}

serve() {
    heading "network | cost | proven bound | % above the best known"
    while IFS=, read -r name known _; do
        read -r cost bound < <("$BACKHAUL" solve "$folder/$name" --serve 100 --time-limit 5 --json |
            jq -r '"\(.cost) \(.cost_bound | floor)"')
        row "$name | $cost | $bound" "$(jq -n "100 * ($cost / $known - 1)")" 1
    done < <(tail -n +2 "$folder/serve-all.csv")
}

# Each point of a 10 s curve, against a 10 s run for its budget alone.
curve() {
    heading "network | points | seconds | worst point, % below its own run"
    for name in "${curves[@]}"; do
        "$BACKHAUL" curve "$folder/$name" --points 20 --time-limit 10 --json >"$scratch/curve.json"
        worst=$(jq -r '.points[] | "\(.limit) \(.served_load)"' "$scratch/curve.json" | while read -r limit served; do
            "$BACKHAUL" solve "$folder/$name" --budget "$limit" --time-limit 10 --json 2>/dev/null |
                jq "if .served_load > 0 then 100 * (1 - $served / .served_load) else 0 end"
        done | jq -s max)
        row "$name | $(jq -r '"\(.points | length) | \(.seconds * 100 | round / 100)"' "$scratch/curve.json")" "$worst" 0.5
    done
}

for part in "${parts[@]}"; do
    case $part in
    outages) outages ;;
    availability) availability ;;
    serve) serve ;;
    curve) curve ;;
    *) echo "no part is called $part; choose from outages, availability, serve and curve" >&2 && exit 2 ;;
    esac
done
exit "$missed"
