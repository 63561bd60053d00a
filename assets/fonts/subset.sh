#!/bin/sh
# Cuts the bundled fonts from Inter. Needs pyftsubset (fonttools) and Debian's fonts-inter.
set -eu
source_dir=${1:-/usr/share/fonts/opentype/inter}
# Latin, Greek and Cyrillic for towers' names; punctuation, currencies, arrows, maths and the keys of a Mac.
ranges=20-7E,A0-24F,2C6-2DD,300-323,370-3FF,400-52F,1E00-1EFF,2010-2044,20A0-20BF,2116,2122,2190-2195,21E7
ranges=$ranges,2212,221E,2248,2260,2264,2265,2303,2318,2325,25CF,26A0,2713,FFFD
for weight in Regular SemiBold; do
    pyftsubset "$source_dir/Inter-$weight.otf" --unicodes="$ranges" --layout-features=kern,mark,ccmp \
        --name-IDs='*' --output-file="$(dirname "$0")/Inter-$weight.otf"
done
