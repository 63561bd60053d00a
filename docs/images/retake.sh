#!/bin/bash
# Retakes the pictures of the window, on a virtual display. Needs xvfb, xdotool and imagemagick.
# Usage: docs/images/retake.sh [PROGRAM]
set -euo pipefail
images=$(cd "$(dirname "$0")" && pwd)
samples=$images/../../sample_networks
program=${1:-$images/../../target/release/backhaul}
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
    xdotool windowmove "$window" 0 0 windowfocus "$window" sleep 4
}
point() { xdotool mousemove $(($1 * scale)) $(($2 * scale)) sleep 0.8; }
keys() { for key; do xdotool key "$key" sleep 1; done; }
write() { xdotool type --delay 150 "$1" && sleep 1 && keys Return; }
run() { keys F5 && sleep 8 && keys ctrl+period; }
take() {
    point 700 19
    sleep 2
    import -window root -strip -define png:compression-level=9 "$images/$1.png"
}

launch "theme: Light"
run
take window

launch "theme: Dark, tab: Towers" "$samples/central-kansas.ron"
run
keys ctrl+f
write Ellsworth
keys minus
take editor
