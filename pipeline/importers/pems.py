"""Caltrans PeMS: a district's station list, and its five-minute readings. A mainline station is a segment."""

from __future__ import annotations

import numpy as np
import pandas as pd
import pandera.pandas as pa

from pipeline.corridor.schemas import NOT_NEGATIVE, SITES, number, text
from pipeline.errors import Finding, InputError, counted, listing
from pipeline.files import limits
from pipeline.files.reading import Sheet, read_file, snake_case
from pipeline.files.units import METRES
from pipeline.importers.draft import Draft
from pipeline.importers.measurements import ReadingColumns, find_sources, measure, with_imputed
from pipeline.importers.request import ReadProgress, Request
from pipeline.importers.roads import geometry_check, road_choice
from pipeline.importers.roads.stretch_list import gap_note, road_draft
from pipeline.importers.source_tables import read_inventory, sheet_notes, typed

_STATIONS = pa.DataFrameSchema(
    {
        "id": text(required=True, blank=False, id=True, aliases=["station", "station_id"]),
        "fwy": text(required=True, id=True, aliases=["freeway", "route"]),
        "dir": text(required=True, aliases=["direction"]),
        "abs_pm": number(required=True, blank=False, aliases=["absolute_postmile", "abs_postmile"]),
        "type": text(required=True, aliases=["lane_type"]),
        "length": number(NOT_NEGATIVE, aliases=["station_length", "length_mi"]),
        "lanes": number(NOT_NEGATIVE),
        "name": text(),
        "lat": SITES.columns["lat"],
        "lon": SITES.columns["lon"],
    },
    name="stations",
    metadata={"keys": ["id"]},
)
_READINGS = ReadingColumns(
    what="PeMS station readings (Timestamp, Station and Avg Speed)",
    headers={
        "stamp": ("timestamp",),
        "segment": ("station", "station_id", "id"),
        "mph": ("avg_speed", "speed", "average_speed", "avg_speed_mph"),
        "observed": ("pct_observed", "percent_observed", "observed"),
        "vehicles": ("total_flow", "flow"),
    },
    positions={"stamp": 0, "segment": 1, "observed": 8, "vehicles": 9, "mph": 11},
)
_TYPES = ("ML", "OR", "FR", "HV", "FF", "CD", "CH")
_ZONE = "America/Los_Angeles"
_REACH_MI = 2.5  # PeMS lets a station stand for no more road than this on either side
_SLACK_MI = 0.05


def read(request: Request, progress: ReadProgress) -> Draft:
    sheet, cells = _station_list(request)
    mainline = cells[cells["type"] == "ML"]
    rows, name = road_choice.choose(
        mainline["fwy"], mainline["dir"], request.road, request.direction, sheet.name
    )
    sign = -1 if name.endswith(("southbound", "westbound")) else 1  # postmiles rise to the north and east
    stations, notes = _stations(sheet, rows, sign)
    stations, more = _against_the_map(stations, name.rpartition(" ")[2])
    notes += more

    beside = cells[(cells[["fwy", "dir"]] == cells.loc[rows[0], ["fwy", "dir"]]).all(axis="columns")]
    ramps = typed(
        sheet, _STATIONS, beside.index[beside["type"].isin(["OR", "FR"]) & (beside["abs_pm"] != "")]
    )
    stretches, more = _stretches(stations)
    stretches["type"] = _types(stations, ramps)
    notes = [*sheet_notes(sheet), *notes, *more, _types_note(len(ramps))]

    if len(unknown := beside.index[~beside["type"].isin(_TYPES)]):
        notes.append(f"Left out, since PeMS has no such Type: row {listing(unknown)}.")

    measured = None
    if request.readings:
        sources = find_sources(request.readings)
        measured = with_imputed(
            measure(sources, _READINGS, stretches.assign(zone=_ZONE), request, progress), "PeMS"
        )
    if name[0].isdigit():
        name = f"Route {name}"
    return road_draft(name, stretches, measured, request, notes)


def directions(request: Request) -> list[str]:
    sheet, cells = _station_list(request)
    mainline = cells[cells["type"] == "ML"]
    return road_choice.both_directions(mainline["fwy"], mainline["dir"], request.road, sheet.name)


def _station_list(request: Request) -> tuple[Sheet, pd.DataFrame]:
    file = read_file(request.inventory, limits.INVENTORY_FILE)
    sheet = read_inventory(file, _STATIONS, "a PeMS station list, like d12_text_meta_2023_12_05.txt")
    cells = sheet.cells.assign(type=sheet.cells["type"].map(_type_code))
    cells["fwy"] = cells["fwy"].str.removesuffix(".0")
    if not (cells["type"] == "ML").any():
        raise file.error("There are no mainline stations", "Give a list with stations of Type ML")
    return sheet, cells


def _type_code(text: str) -> str:
    name = snake_case(text)
    return {"mainline": "ML", "on_ramp": "OR", "off_ramp": "FR"}.get(name, name.upper())


def _stations(sheet: Sheet, rows: pd.Index, sign: int) -> tuple[pd.DataFrame, list[str]]:
    """The mainline stations that stand for some road, in driving order."""
    listed = typed(sheet, _STATIONS, rows)
    stations = listed.drop_duplicates("id", keep="last").sort_values(
        "abs_pm", ascending=sign > 0, kind="stable"
    )
    notes = [
        f"{counted(len(stations), 'mainline station')}, in order of absolute postmile. Each is a segment of "
        "the length PeMS gives it, with a site at each end. HOV lanes and connectors are left out."
    ]
    if len(listed) > len(stations):
        notes.append(f"{counted(len(listed) - len(stations), 'row')} left out: a later row has the same ID.")
    earlier = listed[listed["abs_pm"] != listed["id"].map(stations.set_index("id")["abs_pm"])]
    for old in earlier.itertuples():
        used = stations.loc[stations["id"] == old.id, "abs_pm"].iloc[0]
        stations.loc[stations["id"] == old.id, "was_at"] = old.abs_pm
        notes.append(
            f"Station {old.id} is listed at postmile {old.abs_pm:g} and at {used:g}. "
            "The later row is used, which "
            f"may leave a hole of {old.length:g} mi at {old.abs_pm:g}. Delete the row that is wrong."
        )
    if (blank := stations["length"].isna()).any():
        halves = (stations["abs_pm"].diff().abs() / 2).clip(upper=_REACH_MI).fillna(0)
        stations["length"] = stations["length"].fillna(halves + halves.shift(-1, fill_value=0))
        notes.append(
            f"With no length, these reach halfway to their neighbours: {listing(stations['id'][blank])}."
        )
    if (empty := stations["length"] == 0).any():
        notes.append(f"Left out for having a length of 0: station {listing(stations['id'][empty])}.")
    if empty.all():
        raise InputError(Finding("No station of this road has a length", "Fill in Length", sheet.name))
    stations = stations[~empty]
    if (twins := stations["abs_pm"].duplicated(keep=False)).any():
        notes.append(
            "Stations that share a postmile are put one after the other, as PeMS divides the road between "
            f"them: {listing(stations['id'][twins])}."
        )
    return stations.reset_index(drop=True), notes


def _against_the_map(stations: pd.DataFrame, direction: str) -> tuple[pd.DataFrame, list[str]]:
    points, notes = stations[["lon", "lat"]].to_numpy(copy=True), []
    if (stray := geometry_check.strays(points, stations["abs_pm"].to_numpy() * METRES["mi"])).any():
        points[stray] = np.nan
        notes.append(
            f"The coordinates of station {listing(stations['id'][stray])} are far from where its "
            "postmile puts it, "
            "so they are not used. If it is the postmile that is wrong, correct that."
        )
    stations = stations.assign(lon=points[:, 0], lat=points[:, 1])
    if (back := geometry_check.out_of_order(points)).any():
        notes.append(
            f"By its coordinates, the station after {listing(stations['id'][back])} lies before it. "
            "The postmiles are followed."
        )
    if geometry_check.runs_against(direction, points):
        notes.append(
            "The postmiles run the opposite way to most roads', "
            f"so the order follows the coordinates, {direction}."
        )
        stations = stations[::-1].reset_index(drop=True)
    by_postmile = stations.set_index("abs_pm")[["lon", "lat"]].interpolate("index", limit_area="inside")
    stations[["lon", "lat"]] = by_postmile.to_numpy()
    return stations, notes


def _stretches(stations: pd.DataFrame) -> tuple[pd.DataFrame, list[str]]:
    """Neighbours meet halfway between them, unless their lengths cannot cover the distance."""
    step, length = stations["abs_pm"].diff().abs(), stations["length"]
    shared = length.groupby(stations["abs_pm"]).transform("sum")
    joined = step <= np.minimum(shared + shared.shift(), 2 * _REACH_MI) + _SLACK_MI
    for vacated in stations.get("was_at", pd.Series()).dropna():
        spans = (stations["abs_pm"] - vacated) * (stations["abs_pm"].shift() - vacated) < 0
        joined &= ~(spans & (step > (shared + shared.shift()) / 2 + _SLACK_MI))
    place, label = stations[["abs_pm", "lat", "lon"]], stations["name"].fillna(stations["id"])
    start = ((place + place.shift()) / 2).where(joined, place).fillna(place)
    reach = np.sign(stations["abs_pm"].iloc[-1] - stations["abs_pm"].iloc[0]) * length / 2
    stretches = pd.DataFrame(
        {
            "segment": stations["id"],
            "length_mi": length,
            "lanes": stations["lanes"].round().replace(0, np.nan),
            "demand_vph": np.nan,
            "joined": joined,
            "start_name": "Before " + label + start["abs_pm"].map(" (PM {:.2f})".format).where(joined, ""),
            "start_milepost": start["abs_pm"].where(joined, stations["abs_pm"] - reach),
            "end_milepost": stations["abs_pm"] + reach,
            "start_lat": start["lat"],
            "start_lon": start["lon"],
            "end_name": "After " + label,
            "end_lat": place["lat"],
            "end_lon": place["lon"],
        }
    )
    postmiles = stations["abs_pm"]
    notes = gap_note(
        [f"postmile {postmiles[at - 1]:g} to {postmiles[at]:g}" for at in joined.index[~joined][1:]]
    )
    if (short := step[joined].sum() - length.sum()) > _SLACK_MI:
        notes.append(
            f"The lengths add up to {short:.2f} mi less than the postmiles span. Are stations missing?"
        )
    if (
        len(stations) > 2
        and step[joined].sum()
        and (ratio := length[joined].sum() / step[joined].sum()) > 1.5
    ):
        notes.append(f"The lengths add up to {ratio:.3g} times what the postmiles span. Are they in miles?")
    notes.append("Sites are mapped halfway between stations, and at an end of the road on the last station.")
    return stretches, notes


def _types(stations: pd.DataFrame, ramps: pd.DataFrame) -> np.ndarray:
    types = np.full(len(stations), "basic", dtype=object)
    for code, kind in (("FR", "diverge"), ("OR", "merge")):
        for postmile in ramps.loc[ramps["type"].map(_type_code) == code, "abs_pm"]:
            apart = (stations["abs_pm"] - postmile).abs()
            if apart.min() <= stations["length"][nearest := apart.idxmin()]:
                types[nearest] = kind
    return types


def _types_note(ramps: int) -> str:
    if not ramps:
        return "The list has no ramps on this road, so every segment is taken as basic."
    return (
        "A segment with an on-ramp station is typed merge, one with only an off-ramp station diverge, and "
        "the rest basic; the list does not show weaves. Types matter only where there are no readings."
    )
