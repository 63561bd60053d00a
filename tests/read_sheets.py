"""Prints a workbook or a CSV file as JSON, as openpyxl or Python reads it: each sheet's columns, by heading."""

import csv
import json
import sys
from collections.abc import Iterable, Sequence
from pathlib import Path

import openpyxl


def columns(rows: Iterable[Sequence[object]]) -> dict[str, list[object]]:
    return {str(heading): cells for heading, *cells in zip(*rows, strict=True)}


def read(path: Path) -> dict[str, dict[str, list[object]]]:
    if path.suffix == ".csv":
        with path.open(encoding="utf-8-sig", newline="") as file:
            return {"csv": columns(csv.reader(file, strict=True))}
    sheets = openpyxl.load_workbook(path).worksheets
    for sheet in sheets:
        assert sheet.freeze_panes == "A2", f"the header of {sheet.title} is not frozen"
        assert all(cell.data_type != "f" for row in sheet.iter_rows() for cell in row), "it holds a formula"
    return {sheet.title: columns(sheet.iter_rows(values_only=True)) for sheet in sheets}


if __name__ == "__main__":
    json.dump(read(Path(sys.argv[1])), sys.stdout)
