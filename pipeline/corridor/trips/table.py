"""trips.csv: how many trips go from where to where, as long rows or as a square matrix."""

from __future__ import annotations

import dataclasses
from collections import defaultdict
from collections.abc import Collection, Sequence

import pandas as pd

from pipeline.corridor.inventory.agency_headers import say_how_read
from pipeline.corridor.schemas import TRIPS, ZONES
from pipeline.corridor.segment_ids import ALL_DAY
from pipeline.corridor.sites import SiteTable
from pipeline.corridor.square_matrix import read_square_matrix
from pipeline.corridor.trips.list_columns import as_trip_list
from pipeline.corridor.trips.omx import read_omx
from pipeline.errors import Finding, Findings, InputError, listing, suggest
from pipeline.files import limits
from pipeline.files.reading import File, Sheet, clean_id, read_sheet, validate, validate_known
from pipeline.files.reading.hidden import with_hidden_columns_named

_ENDS = ["from_node", "to_node"]
_NO_SUCH_PLACE = "Not a node, site or zone of this corridor"


def trip_ends(
    nodes: Collection[str], sites: SiteTable, zones: File | None, found: Findings
) -> dict[str, tuple[str, ...]]:
    """Return the nodes of each site and zone.

    Where one name is used twice, a zone wins over a node, and a node over a site.
    """
    known = set(nodes)
    nodes_by_zone = defaultdict[str, list[str]](list)
    for site, cell in sites.zones.items():
        for zone in map(clean_id, cell.split(";")):
            if zone:
                nodes_by_zone[zone] += sites.nodes.get(site, (site,))
    if zones:
        with found.gathering():
            for place, zone in _read_zones(zones, [*known, *sites.nodes], found).to_numpy():
                nodes_by_zone[zone] += (place,) if place in known else sites.nodes.get(place, ())

    ends = {site: read for site, read in sites.nodes.items() if site not in known}
    return ends | {zone: tuple(members) for zone, members in nodes_by_zone.items()}


def _read_zones(file: File, places: Collection[str], found: Findings) -> pd.DataFrame:
    """Return the rows of zones.csv: a node or site, and its zone."""
    sheet = read_sheet(file, ZONES, limits.SEGMENTS_FILE)
    found.warnings += sheet.warnings
    rows = validate_known(sheet, ZONES).dropna()
    found.errors += _unknown_names(sheet, rows["node"], places, "Not a node or site of this corridor")
    return rows[["node", "zone"]]


def read_trips(
    file: File, places: Collection[str], periods: list[str], matrices: Sequence[str], found: Findings
) -> pd.DataFrame:
    """Return rows of from_node, to_node, trips and perhaps period. A pair with no trips has no row.

    Args:
        file: Long rows, a square matrix, or an OMX file.
        places: The names that an end may have.
        periods: Those of the segments.
        matrices: The names of the OMX matrices to add up.
        found: Takes the warnings, and the errors that are not raised.
    """
    if file.name.lower().endswith(".omx"):
        rows = read_omx(file, matrices, places, found)
        _refuse_unknown_places(rows, places, file.name)
        return rows
    sheet = _with_our_names(read_sheet(file, TRIPS, limits.TRIPS_FILE, matrix=True), places, periods, found)
    found.warnings += sheet.warnings
    if sheet.cells.columns.isin(TRIPS.columns).any():
        return _from_long_rows(sheet, places, periods, found)
    return _from_matrix(sheet, places, found)


def _with_our_names(sheet: Sheet, places: Collection[str], periods: list[str], found: Findings) -> Sheet:
    """Return a list of trips under other headers, like O, D and Veh, with ours. Any other sheet is kept."""
    if all(name in sheet.cells for name in (*_ENDS, "trips")):
        return sheet
    trip_list = as_trip_list(sheet, places, periods)
    if trip_list is None:
        return sheet
    say_how_read(trip_list, TRIPS.columns, found)
    trip_list = with_hidden_columns_named(trip_list, TRIPS.columns)
    return dataclasses.replace(trip_list, cells=trip_list.cells.filter(list(TRIPS.columns)))


def _from_matrix(sheet: Sheet, places: Collection[str], found: Findings) -> pd.DataFrame:
    matrix = read_square_matrix(sheet, "node", [*_ENDS, "trips"], found)
    rows = matrix.rename_axis(index="from_node", columns="to_node").stack().rename("trips").reset_index()
    rows = rows[rows["trips"] > 0]
    _refuse_unknown_places(rows, places, sheet.name)
    return rows


def _from_long_rows(
    sheet: Sheet, places: Collection[str], periods: list[str], found: Findings
) -> pd.DataFrame:
    """Return one row for each pair, and for each period if both the trips and the segments name periods."""
    rows, faults = validate(sheet, TRIPS)
    if faults:
        raise InputError(*faults)
    rows = rows[rows["trips"] > 0]
    for end in _ENDS:
        found.errors += _unknown_names(sheet, rows[end], places, _NO_SUCH_PLACE)
    if "period" not in rows or rows["period"].isna().all():
        return _with_repeats_added_up(sheet, rows, _ENDS, found)

    found.errors += sheet.findings(rows["period"].isna(), "period", "The cell is blank", "Name the period")
    if periods == [ALL_DAY]:
        message = "The segments name no periods, so the trips of all are added up"
        found.warnings.append(sheet.finding(message, ""))
        return _added_up(rows, _ENDS)

    spelling = {period.casefold(): period for period in periods}
    rows["period"] = rows["period"].str.casefold().map(spelling).fillna(rows["period"])
    found.errors += _unknown_names(
        sheet, rows["period"].dropna(), periods, "The segments have no such period"
    )
    return _with_repeats_added_up(sheet, rows, [*_ENDS, "period"], found)


def _with_repeats_added_up(
    sheet: Sheet, rows: pd.DataFrame, keys: list[str], found: Findings
) -> pd.DataFrame:
    repeats = rows.index[rows.duplicated(keys)]
    if len(repeats):
        message = f"A pair comes more than once (in {len(repeats):,} rows), and its trips are added up"
        found.warnings.append(sheet.finding(message, "", repeats[0]))
    return _added_up(rows, keys)


def _added_up(rows: pd.DataFrame, keys: list[str]) -> pd.DataFrame:
    return rows.groupby(keys, as_index=False, sort=False)["trips"].sum()


def _unknown_names(sheet: Sheet, names: pd.Series, known: Collection[str], message: str) -> list[Finding]:
    """Return an error for each name that is not known, at the first row that has it."""

    def finding(row: int) -> Finding:
        return sheet.finding(message, suggest(names[row], known), row, str(names.name))

    distinct = names.drop_duplicates()
    return sheet.at_rows(distinct.index[~distinct.isin(list(known))], finding)


def _refuse_unknown_places(rows: pd.DataFrame, places: Collection[str], file: str) -> None:
    """Raise one error that lists all unknown ends, for a matrix, whose cells have no rows to point at."""
    named = {*rows["from_node"].unique(), *rows["to_node"].unique()}
    unknown = sorted(named.difference(places))
    if unknown:
        remedy = (
            "Match zones to nodes by a `zone` column in sites.csv, or in zones.csv. "
            f"{suggest(unknown[0], places)}"
        )
        raise InputError(Finding(f"{_NO_SUCH_PLACE}: {listing(unknown)}", remedy, file))
