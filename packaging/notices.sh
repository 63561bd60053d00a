#!/usr/bin/env bash
# Prints the licences of all that is built into the program on this system, and fails on a crate whose licence has
# not been found to fit ours. Needs jq.
set -euo pipefail
cd "$(dirname "$0")/.."
fitting='^(MIT|MIT-0|Apache-2\.0( WITH LLVM-exception)?|BSD-[23]-Clause|0BSD|ISC|Zlib|BSL-1\.0|CC0-1\.0|Unlicense'
fitting+='|Unicode-3\.0|CDLA-Permissive-2\.0|OFL-1\.1|Ubuntu-font-1\.0)$'

built=$(cargo tree --locked --edges normal --prefix none --format '{p}' | cut -d ' ' -f 1,2 | sort -u)
# One line for each crate: its name and version, whether its licence fits, that licence, and its folder.
crates=$(cargo metadata --locked --format-version 1 --filter-platform "$(rustc --print host-tuple)" |
    jq -r --arg built "$built" --arg fitting "$fitting" '
        def fits: gsub("[()]"; "") | split(" AND ") | all([splits(" OR | ?/ ?")] | any(test($fitting)));
        .packages[] | select(.source) | "\(.name) v\(.version)" as $crate | select($crate | IN($built | split("\n")[]))
        | (.license // "unknown") as $licence
        | [$crate, ($licence | fits), $licence, (.manifest_path | rtrimstr("Cargo.toml"))] | @tsv')

printf 'Backhaul is under the MIT or the Apache 2.0 licence, as you choose.\n\n'
cat LICENSE-MIT
printf '\n==== The font Inter\n\n'
cat assets/fonts/OFL.txt

declare -A first_with
while IFS=$'\t' read -r crate fits licence folder; do
    if [ "$fits" != true ]; then
        echo "error: $crate is under $licence, which is not known to fit" >&2
        exit 1
    fi
    printf '\n==== %s: %s\n' "$crate" "$licence"
    while read -r sum file; do
        if [ -n "${first_with[$sum]:-}" ]; then
            echo "${file##*/}: as for ${first_with[$sum]}"
        else
            first_with[$sum]=$crate
            echo
            cat "$file"
        fi
    done < <(find "$folder" -maxdepth 2 -type f -not -name '*.rs' \( -iname 'licen[cs]e*' -o -iname 'copying*' \
        -o -iname 'notice*' -o -path '*/fonts/*.txt' \) -exec cksum -a sha1 --untagged {} + | sort -k 2)
done <<<"$crates"
