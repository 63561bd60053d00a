#!/usr/bin/env bash
# Runs auto, the thesis's best quick heuristic and HiGHS side by side, and LEMON beside the evaluator.
#
# usage: benches/auto.sh [FOLDER [PART...]]
#
# The parts are reference, gaps, plot, generated, hubs, large and evaluator; all run by default. It uses the networks
# in ../shared if they are there, and else generates some of the same kinds. Building needs cmake, libclang and LEMON's
# headers, and the plot needs matplotlib. BACKHAUL names a program built with --features highs, SEEDS the seeds for each
# case, and ALGORITHMS what to compare.
set -euo pipefail
cd "$(dirname "$0")/.."

folder=${1:-target/auto}
parts=("${@:2}")
[ ${#parts[@]} -gt 0 ] || parts=(reference gaps plot generated hubs large evaluator)
algorithms=${ALGORITHMS:-auto,greedy-net,model1}
shared=../shared/networks

if [ -z "${BACKHAUL:-}" ]; then
    cargo build --release --no-default-features --features highs
    BACKHAUL=${CARGO_TARGET_DIR:-target}/release/backhaul
fi
mkdir -p "$folder"

bench() {
    "$BACKHAUL" bench --csv "$folder/$1.csv" --markdown "$folder/$1.md" --trace "$folder/$1-trace.csv" \
        --seeds "${SEEDS:-3}" "${@:2}"
}

reference() {
    local towers=$1 cases=(--towers "$1" --keep "0,0.1,0.4,1")
    [ ! -d "$shared" ] || cases=(--reference "$shared/reference.csv" "$shared/n$towers"-e* "${@:3}")
    bench "n$towers" --algorithms "$algorithms" --time-limit "$2" "${cases[@]}"
}

for part in "${parts[@]}"; do
    printf '\n## %s\n\n' "$part"
    case $part in
    reference)
        reference 100 1
        reference 1000 2 "$shared/nyc-mesh"
        reference 10000 10
        ;;
    gaps)
        networks=()
        [ ! -d "$shared" ] || networks=("$shared"/n1000-e10 "$shared"/n10000-e10)
        bench gaps --algorithms auto --time-limit 10 --towers 1000,10000 -k 5%,2% "${networks[@]}"
        ;;
    plot)
        SEEDS=1 bench plot --algorithms "$algorithms" --towers 1000,10000 --keep 0.1 -k 5% --time-limit 20
        python3 benches/plot.py "$folder/plot-trace.csv" "$folder/score-against-time.svg"
        ;;
    generated) bench generated --towers 500,5000 --keep 0,0.1,0.4,1 -k 5%,2% --algorithms auto --time-limit 10 ;;
    hubs) bench hubs --towers 10000 --family hubs -k 60,500 --algorithms auto --time-limit 10 ;;
    large) bench large --towers 100000 -k 10000 --algorithms auto --time-limit 60 ;;
    evaluator)
        networks=()
        [ ! -d "$shared" ] || networks=("$shared/nyc-mesh" "$shared"/n1000-e* "$shared"/n10000-e*)
        cargo bench --no-default-features --bench evaluator -- "${networks[@]}" | tee "$folder/evaluator.md"
        ;;
    *)
        echo "no part is called $part" >&2
        exit 2
        ;;
    esac
done
