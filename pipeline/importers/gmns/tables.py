"""The tables of a GMNS folder: their columns, their files, and notes on what is left unread."""

from __future__ import annotations

from pathlib import Path

import pandas as pd
import pandera.pandas as pa

from pipeline.corridor.schemas import NOT_NEGATIVE, number, text
from pipeline.errors import Finding, InputError, listing
from pipeline.files import limits
from pipeline.files.reading import Sheet, clean_id, read_file, workbook
from pipeline.importers.gmns import units
from pipeline.importers.gmns.demand import DEMAND
from pipeline.importers.source_tables import read_inventory, sheet_notes, typed

ENDS = ["from_node_id", "to_node_id"]
TYPE_COLUMNS = ("facility_type", "link_type_name", "link_type")
YES = ("1", "1.0", "true", "yes", "t", "y")
NO = ("0", "0.0", "false", "no", "f", "n")

_TRUE_OR_FALSE = pa.Check.isin([*YES, *NO], error="Neither true nor false: Write true for a one-way link")
_CONFIG = ("dataset_name", "short_length", "long_length", "speed", "crs", "geometry_field_format")
_COLUMNS = {
    "link": {
        "link_id": text(id=True),
        "from_node_id": text(required=True, blank=False, id=True),
        "to_node_id": text(required=True, blank=False, id=True),
        "geometry_id": text(id=True),
        "directed": text(_TRUE_OR_FALSE, spelling=str.lower),
        "dir_flag": text(id=True),
        "allowed_uses": text(aliases=["allowed_use"]),
        **{name: text() for name in ("name", "geometry", "is_link", "toll", "grade", *TYPE_COLUMNS)},
        units.RAW_SPEED: text(),
        "length": number(NOT_NEGATIVE),
        **{name: number() for name in ("lanes", "capacity", "free_speed", *units.VOLUMES)},
        **{name: number() for name in (*units.LENGTHS_WITH_UNITS, *units.SPEEDS_WITH_UNITS)},
    },
    "node": {
        "node_id": text(required=True, blank=False, unique=True, id=True),
        "name": text(),
        "zone_id": text(id=True),
        "node_type": text(),
        "is_centroid": text(),
        "x_coord": number(required=True, blank=False),
        "y_coord": number(required=True, blank=False),
    },
    "segment": {
        "link_id": text(required=True, blank=False, id=True),
        "ref_node_id": text(required=True, blank=False, id=True),
        "start_lr": number(NOT_NEGATIVE, required=True, blank=False),
        "end_lr": number(NOT_NEGATIVE, required=True, blank=False),
        **{name: number() for name in ("lanes", "l_lanes_added", "r_lanes_added", "free_speed", "capacity")},
    },
    "lane": {"link_id": text(required=True, id=True), "lane_num": text(), "allowed_uses": text()},
    "use_group": {"use_group": text(required=True), "uses": text(required=True)},
    "geometry": {"geometry_id": text(required=True, id=True), "geometry": text(required=True)},
    "config": {name: text() for name in (*_CONFIG, "version_number")},
}
SCHEMAS = {
    name: pa.DataFrameSchema(columns, name=name, metadata={"keys": list(columns)[:2]})
    for name, columns in _COLUMNS.items()
} | {"demand": DEMAND}

# The specification's tables and link columns that bear on traffic and are not used, by what is then missed.
_UNREAD_TABLES = {
    "lanes, speeds, capacities and closures are the same at all times of day": (
        "link_tod",
        "segment_tod",
        "lane_tod",
        "segment_lane_tod",
    ),
    "lanes along part of a link are only those that segment.csv counts": ("segment_lane",),
    "turns are told from the map, and none is banned or delayed": ("movement", "movement_tod"),
}
_UNUSED_COLUMNS = {"toll": "no trip avoids a toll", "grade": "the road is taken as level"}


class GmnsFolder:
    """A folder of GMNS tables. `notes` gathers the table reader's warnings on each one that is read."""

    def __init__(self, path: Path) -> None:
        self.path = path
        self.notes: list[str] = []

    def file_of(self, table: str) -> Path | None:
        """Return the file of a table, whose name may be in the plural or in any case, or None."""
        files = {path.name.lower(): path for path in self.path.glob("*")}
        for stem in (table, f"{table}s"):
            for ending in (".csv", *workbook.ENDINGS):
                if stem + ending in files:
                    return files[stem + ending]
        return None

    def sheet(self, table: str) -> Sheet:
        """Return a table that must be there, as text."""
        path = self.file_of(table)
        if not path:
            what = (
                f"There is no {table}.csv in this folder" if self.path.is_dir() else "There is no such folder"
            )
            raise InputError(
                Finding(what, "Give the folder that holds link.csv and node.csv", str(self.path))
            )
        sheet = read_inventory(read_file(path, limits.INVENTORY_FILE), SCHEMAS[table], f"a GMNS {table}.csv")
        self.notes += sheet_notes(sheet)
        return sheet

    def optional(self, table: str) -> pd.DataFrame:
        """Return a table's values. If it is absent, they are an empty frame."""
        return typed(self.sheet(table), SCHEMAS[table]) if self.file_of(table) else pd.DataFrame()

    def detail(self, table: str) -> Sheet | None:
        """Return a table that only refines the links, or None if it is absent or is no such table."""
        path = self.file_of(table)
        if not path:
            return None
        try:
            return self.sheet(table)
        except InputError as error:  # it may be empty, or a corridor's own segments.csv
            self.notes.append(f"{path.name} is not read. {error.findings[0].message}.")
            return None

    def config(self) -> dict[str, str]:
        """Return the first row of config.csv, with "" for what it does not say. With no file, it is empty."""
        config = self.optional("config")
        if config.empty:
            return {}
        return config.head(1).fillna("").iloc[0].to_dict()

    def unused_notes(self, link_sheet: Sheet) -> list[str]:
        """Return a note on each table and each link column that bears on traffic, and is not used."""
        notes = []
        for effect, tables in _UNREAD_TABLES.items():
            present = [path.name for path in map(self.file_of, tables) if path]
            if present:
                notes.append(f"Not read: {listing(present)}. So {effect}.")
        for column, effect in _UNUSED_COLUMNS.items():
            if not text_of(link_sheet, column).str.lower().isin(["", *NO]).all():
                notes.append(f"The links' {column} is not used, so {effect}.")
        return notes


def text_of(sheet: Sheet, column: str) -> pd.Series:
    """Return a column's cells, which are blank if the sheet lacks it."""
    if column in sheet.cells:
        return sheet.cells[column]
    return pd.Series("", sheet.cells.index, dtype="str")


def ids_of(sheet: Sheet, column: str) -> pd.Series:
    """Return a column of ids in their standard spelling, without checking them."""
    written = text_of(sheet, column)
    return written.map({each: clean_id(each) for each in written.unique()})


def rough_numbers(sheet: Sheet, column: str) -> pd.Series:
    """Return a column's numbers without checking them, and NaN for any other cell."""
    return pd.to_numeric(text_of(sheet, column), errors="coerce").astype(float)
