#!/bin/bash
# Retakes the pictures of the window, on a virtual display. Needs xvfb, xdotool and imagemagick.
# Usage: [PICTURES="links backbone"] [RUN_SECONDS=8] docs/images/retake.sh [PROGRAM]
set -euo pipefail
images=$(cd "$(dirname "$0")" && pwd)
samples=$images/../../sample_networks
program=${1:-$images/../../target/release/backhaul}
run_seconds=${RUN_SECONDS:-8}
scale=2
scratch=$(mktemp -d)
window_process=
# A first launch, with nothing of the desktop's: no preferences, no theme, no dialogs.
export XDG_DATA_HOME=$scratch DBUS_SESSION_BUS_ADDRESS=unix:path=$scratch/no-bus WINIT_X11_SCALE_FACTOR=$scale
unset WAYLAND_DISPLAY

Xvfb -displayfd 3 -screen 0 $((1280 * scale))x$((720 * scale))x24 -nolisten tcp 3>"$scratch/display" 2>/dev/null &
display_process=$!
trap 'kill $window_process $display_process; rm -r "$scratch"' EXIT
until [ -s "$scratch/display" ]; do sleep 0.1; done
DISPLAY=:$(cat "$scratch/display")
export DISPLAY

# The preferences to start with, then the program's arguments.
launch() {
    if [ -n "$window_process" ]; then
        kill "$window_process"
        wait "$window_process" || true
        rm -rf "$scratch/backhaul"
    fi
    mkdir "$scratch/backhaul"
    echo "{\"preferences\": \"($1)\"}" >"$scratch/backhaul/app.ron"
    "$program" "${@:2}" &
    window_process=$!
    window=$(timeout 60 xdotool search --sync --onlyvisible --name Backhaul)
    xdotool windowmove "$window" 0 0 sleep 3 windowfocus "$window" sleep 2
}
# Places are those in a window of 1280 by 720 points.
point() { xdotool mousemove $(($1 * scale)) $(($2 * scale)) sleep 0.8; }
click() { point "$1" "$2" && xdotool click 1 sleep 2; }
keys() { for key; do xdotool key "$key" sleep 1; done; }
write() { xdotool type --delay 150 "$1" && sleep 1 && keys Return; }
# It waits for the dialog's preview.
confirm() { sleep 4 && keys Return && sleep 2; }
run() { keys F5 && sleep "$run_seconds" && keys ctrl+period && sleep 2; }
take() {
    point 700 19
    sleep 2
    import -window root png:- | convert - -strip +dither -colors 255 "png8:$images/$1.png"
}

window() {
    launch "theme: Light"
    run
    take window
}

spreadsheet() {
    launch "theme: Light" "$samples/exmoor-survey.xlsx"
    click 140 457 # Skip such rows: the repeated tower
    click 140 457 # and the link to an unknown one
    click 155 106 # Tower columns
    take spreadsheet
}

survive() {
    launch "theme: Dark" "$samples/moorland-licences.csv"
    confirm
    click 604 276  # Aldmoor Exchange
    click 1110 63  # Mark as having fibre today
    click 1238 119 # Rate…
    confirm
    click 1226 119 # Estimate…, beside Prices
    confirm
    click 60 341 # Resilience
    click 19 371 # Survive any one failure
    run
    take survive
}

villages() {
    launch "theme: Light" "$samples/hill-villages.csv"
    confirm
    click 1240 119 # Add…, beside Roads
    click 460 272  # Choose a file…
    write hill-villages-roads.geojson
    click 504 287 # Fixed price
    write 500
    click 504 317 # For each km
    write 1500
    confirm
    click 1226 91 # Propose…, beside Radio hops
    click 420 440 # Terrain…
    click 440 336 # Add a file…
    write hill-villages.tif
    confirm
    run
    take villages
}

compare() {
    launch "theme: Light"
    for sites in 2 4 6; do
        click 205 123 # New fibre sites
        write $sites
        run
        keys ctrl+k
    done
    keys ctrl+m
    sleep 3
    take compare
}

outage() {
    launch "theme: Light, tab: Analysis"
    run
    click 1005 473 # Outages
    click 720 552  # the worst
    take outage
}

editor() {
    launch "theme: Dark, tab: Towers" "$samples/central-kansas.ron"
    run
    keys ctrl+f
    write Ellsworth
    keys minus
    take editor
}

links() {
    launch "theme: Light" "$samples/alentejo-plain.ron"
    click 20 153 # New fibre sites too
    run
    take links
}

backbone() {
    launch "theme: Light" "$samples/irish-towns.ron"
    run
    take backbone
}

for picture in ${PICTURES:-window spreadsheet survive villages compare outage editor links backbone}; do
    "$picture"
done
