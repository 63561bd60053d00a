#!/usr/bin/env bash
# Builds a Debian package in target/debian. Needs dpkg-dev and jq.
# Usage: packaging/deb.sh [PROGRAM]    With no PROGRAM, it builds a release.
set -euo pipefail
umask 022
program=${1:+$(realpath "$1")}
cd "$(dirname "$0")/.."
target=$(cargo metadata --no-deps --format-version 1 | jq -r .target_directory)
if [ -z "$program" ]; then
    cargo build --release --locked
    program=$target/release/backhaul
fi
version=$("$program" --version | cut -d ' ' -f 2)
architecture=$(dpkg --print-architecture)

scratch=$(mktemp -d)
trap 'rm -r "$scratch"' EXIT
root=$scratch/root
share=$root/usr/share
doc=$share/doc/backhaul

install -D --strip "$program" "$root/usr/bin/backhaul"
install -D -m 644 -t "$share/applications" packaging/backhaul.desktop
install -D -m 644 -t "$share/icons/hicolor/scalable/apps" assets/backhaul.svg
install -D -m 644 -t "$doc" README.md LICENSE-MIT LICENSE-APACHE
install -D -m 644 -t "$doc/docs" docs/*.md
install -D -m 644 -t "$doc/docs/images" docs/images/*.{png,svg}
install -D -m 644 -t "$doc/sample_networks" sample_networks/*
for completion in bash:bash-completion/completions/backhaul zsh:zsh/vendor-completions/_backhaul \
    fish:fish/vendor_completions.d/backhaul.fish; do
    "$program" completions "${completion%%:*}" | install -D -m 644 /dev/stdin "$share/${completion#*:}"
done
packaging/notices.sh >"$doc/copyright"

# dpkg-shlibdeps finds what is linked, and wants a source package around it. The window loads the rest as it opens.
install -D /dev/null "$scratch/debian/control"
linked=$(cd "$scratch" && dpkg-shlibdeps -O root/usr/bin/backhaul 2>/dev/null)
install -D -m 644 /dev/stdin "$root/DEBIAN/control" <<CONTROL
Package: backhaul
Version: $version
Architecture: $architecture
Maintainer: ${DEBFULLNAME:-The Backhaul maintainers} <${DEBEMAIL:-root@localhost}>
Installed-Size: $(du -sk "$root" | cut -f 1)
Depends: ${linked#*=}, libegl1, libgl1, libx11-6, libx11-xcb1, libxcursor1, libxi6, libxkbcommon-x11-0
Recommends: libwayland-client0, libwayland-egl1, xdg-desktop-portal | zenity
Section: science
Priority: optional
Description: desktop network planner
 Backhaul finds which radio towers should get fibre, which links to upgrade
 and how to join the sites, and proves how near the best possible a plan is.
 It has a window and a command line.
CONTROL

mkdir -p "$target/debian"
dpkg-deb --root-owner-group --build "$root" "$target/debian/backhaul_${version}_$architecture.deb"
