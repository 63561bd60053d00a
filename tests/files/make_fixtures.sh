#!/usr/bin/env bash
# Makes the binary fixtures with other people's writers. Needs GDAL, and Python with xlwt.
set -euo pipefail
fixtures=$(realpath "$(dirname "$0")/fixtures")
scratch=$(mktemp -d)
trap 'rm -r "$scratch"' EXIT
cd "$scratch"

cat >sites.csv <<'END'
WKT,id,name,load
POINT (16.37 48.21),007,Žižkov,120.5
POINT (16.41 48.19),B,Łąka,60
POINT (16.45 48.25),C,Győr,
END
cat >hops.csv <<'END'
WKT,capacity
"LINESTRING (16.37 48.21,16.38 48.19,16.41 48.19)",400
"LINESTRING (16.41 48.19,16.45 48.25)",150
END
echo 'WKT,String,String,Real' >sites.csvt
echo 'WKT,Integer' >hops.csvt

mkdir valley
for layer in sites hops; do
    from=("$layer.csv" -oo KEEP_GEOM_COLUMNS=NO -s_srs EPSG:4326 -nln "$layer")
    ogr2ogr "valley/$layer.shp" "${from[@]}" -t_srs EPSG:32633 -lco ENCODING=CP1250
    ogr2ogr -append valley.gpkg "${from[@]}" -t_srs EPSG:3035 -dim XYZ -lco SPATIAL_INDEX=NO
done
python3 -m zipfile -c "$fixtures/shapefiles.zip" valley
gzip -9nc valley.gpkg >"$fixtures/valley.gpkg.gz"

python3 - "$fixtures/valley.xls" <<'END'
import sys, xlwt
book = xlwt.Workbook()
def sheet(name, rows):
    page = book.add_sheet(name)
    for row, cells in enumerate(rows):
        for column, cell in enumerate(cells):
            value, code = cell if isinstance(cell, tuple) else (cell, "General")
            if value is not None:
                page.write(row, column, value, xlwt.easyxf(num_format_str=code))
    return page
sheet("Towers", [["id", "load"], ["Old", 1]]).visibility = 1
sheet("Sites", [
    ["id", "load", "cost", "value"],
    [(7, "000"), 120.5, (900, '#,##0 "€"'), (0.8, "0%")],
    ["Łąka", 60, (800, '#,##0 "€"'), (0.25, "0%")],
    ["C", xlwt.Formula("B2+B3"), (700, '#,##0 "€"'), (0.5, "0%")],
])
gigabits = '0.0" Gbit/s"'
hops = sheet("Hops", [["from", "to", "capacity"], [None, "Łąka", (2.5, gigabits)], [None, "C", (1, gigabits)]])
hops.write_merge(1, 2, 0, 0, "007")
book.save(sys.argv[1])
END
