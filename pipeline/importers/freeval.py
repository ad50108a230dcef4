"""FREEVAL, the Highway Capacity Manual's freeway facility tool: a seed exported as text.

Items are found by their titles, since their numbers differ between versions.
"""

from __future__ import annotations

import math
import re
from dataclasses import dataclass

import numpy as np
import pandas as pd

from pipeline.corridor import Settings
from pipeline.corridor.schemas import DEFAULT_FFS_MPH
from pipeline.errors import Finding, InputError, listing
from pipeline.files import limits
from pipeline.files.reading import File, read_file, snake_case
from pipeline.files.units import METRES
from pipeline.importers.draft import Draft
from pipeline.importers.request import ReadProgress, Request
from pipeline.importers.source_tables import CUT_OFF
from pipeline.traffic.capacity import TRUCK_CARS, capacity_vph
from pipeline.traffic.tables.interpolate import axis_values

_TYPES = {0: "basic", 1: "merge", 2: "diverge", 3: "overlap", 4: "weave", 8: "basic"}
_ACCESS = 8  # where a managed lane may be entered
_EXPORT = "Give a seed that FREEVAL exported as an ASCII text file"


@dataclass(frozen=True)
class _Seed:
    file: File
    items: dict[str, list[tuple[int, str]]]  # under each title in snake case: its lines, with their numbers

    def lines(self, title: str) -> list[tuple[int, str]]:
        return next((lines for name, lines in self.items.items() if name.startswith(snake_case(title))), [])

    def word(self, title: str) -> str:
        return next((line for _, line in self.lines(title)), "")

    def table(self, title: str, periods: int = 1, needed: np.ndarray | bool = True) -> np.ndarray:
        """Periods x segments, with NaN for N/A, which may stand only where a value is not `needed`."""
        lines = self.lines(title)
        if not lines and not np.any(needed):
            return np.full((periods, np.size(needed)), np.nan)
        if len(lines) != periods + 1:
            message = f"{title!r} has {max(len(lines) - 1, 0)} rows of values, not {periods}"
            raise self.file.error(message, CUT_OFF, lines[-1][0] if lines else None)
        values = np.array([self._row(title, *line) for line in lines[1:]])
        for period, segment in np.argwhere(np.isnan(values) & needed)[:1]:
            message = f"{title!r} has no value for segment {segment + 1}"
            raise self.file.error(message, "Fill it in", lines[period + 1][0])
        return values

    def _row(self, title: str, number: int, line: str) -> list[float]:
        cells, count = re.sub(r"^t *= *\d+", "", line).split(), self.word("# of Segments")
        if str(len(cells)) != count:
            raise self.file.error(f"{title!r} has {len(cells)} values for {count} segments", CUT_OFF, number)
        for cell in cells:
            if not re.fullmatch(r"N/A\w*|\d{1,9}(?:\.\d+|,\d\d?)?", cell):
                remedy = "Write a number, 0 or more"
                raise InputError(Finding("Not a number", remedy, self.file.name, number, title, cell))
        return [math.nan if cell[0] == "N" else float(cell.replace(",", ".")) for cell in cells]


def read(request: Request, progress: ReadProgress) -> Draft:
    seed = _read_seed(read_file(request.inventory, limits.SEGMENTS_FILE))
    codes = seed.table("General Purpose Segment Type")[0]
    if unknown := sorted(set(codes) - set(_TYPES)):
        raise seed.file.error(f"Segment type {unknown[0]:g} is not known", f"Use one of {listing(_TYPES)}")
    types, ids = np.array([_TYPES[code] for code in codes]), np.arange(1, len(codes) + 1)
    periods = max(len(seed.lines("# of Lanes: Mainline")) - 1, 1)
    limits.enforce(periods, limits.PERIODS, "periods", seed.file.name, "Shorten the study period")

    def column(title: str, needed: np.ndarray, *factors: str) -> np.ndarray:
        values = np.where(needed, seed.table(title, periods, needed), np.nan)
        for factor in filter(seed.lines, factors):
            by = np.nan_to_num(seed.table(factor, periods, np.zeros_like(needed)), nan=1.0)
            if (by[:, needed] != 1).any():
                notes.append(f"{title!r} is multiplied by {factor!r}")
                values = values * by
        return values.ravel().round(2)

    notes = ["Lane widths, ramp speeds, metering and work zones are not carried over."]
    everywhere, entering = ids > 0, "Seed Entering Dem. Adj. Fac."
    columns = {
        "segment": np.tile(ids, periods),
        "period": np.repeat(np.arange(1, periods + 1), len(ids)),
        "type": np.tile(types, periods),
        "length_ft": np.tile(seed.table("Segment Length (ft)")[0], periods),
        "lanes": column("# of Lanes: Mainline", everywhere),
        "demand_vph": column("Mainline Dem.", ids == 1, entering),
        "on_ramp_vph": column("ONR/Entering Dem.", np.isin(types, ["merge", "weave"]), entering),
        "off_ramp_vph": column("OFR/Exit", np.isin(types, ["diverge", "weave"]), "Seed Exit Dem. Adj. Fac."),
    }
    if seed.word("Free Flow Speed Known?").lower() == "false":
        notes.append("The seed gives no free-flow speeds, so the default is used. Put yours in ffs_mph.")
    else:
        columns["ffs_mph"] = column(
            "Free Flow Speed (mph)",
            everywhere,
            "Seed Free Flow Speed Adj. Fac.",
            "Seed Driver Population Free Flow Speed",
        )
    if seed.word("Managed Lane Used?").lower() == "true":
        notes.append("The managed lanes are left out, and so is the traffic into and out of them.")
    if _ACCESS in codes:
        notes.append(f"Managed-lane access segments are taken as basic: {listing(ids[codes == _ACCESS])}.")
    start = seed.word("Study Period Start Time")
    notes.append(f"The periods 1 to {periods} are the quarter-hours from {start}, and weigh the same.")
    sites = pd.DataFrame({"site": range(1, len(ids) + 2)})
    segments = _with_capacities(seed, pd.DataFrame(columns), periods, notes)
    name = seed.word("Project Name") or request.inventory.stem
    return Draft(name, segments, sites, notes, settings=_queue_settings(seed, notes))


def _with_capacities(seed: _Seed, segments: pd.DataFrame, periods: int, notes: list[str]) -> pd.DataFrame:
    """Trucks, and `capacity_vph` wherever the seed's factors make it other than the manual's."""

    def optional(title: str, default: float, rows: int = periods) -> np.ndarray:
        values = seed.table(title, rows, np.zeros(len(segments) // periods, bool))
        return np.tile(np.nan_to_num(values, nan=default), (periods // rows, 1)).ravel()

    trucks = optional("Single Unit Truck and Bus", 0) + optional("Tractor Trailer", 0)
    segments = segments.assign(truck_pct=trucks.round(3)) if trucks.any() else segments
    factor = optional("Seed Capacity Adj. Fac.", 1) * optional("Seed Driver Population Capacity Adj. Fac.", 1)
    truck_cars = optional("Truck-PC Equivalent", TRUCK_CARS, rows=1)
    if (adjusted := (factor != 1) | ((truck_cars != TRUCK_CARS) & (trucks > 0))).any():
        flows = segments.fillna(dict.fromkeys(["demand_vph", "on_ramp_vph", "off_ramp_vph"], 0))
        net = flows["demand_vph"] + flows["on_ramp_vph"] - flows["off_ramp_vph"]
        points = flows.assign(
            demand_vph=net.groupby(flows["period"]).cumsum() - net + flows["demand_vph"],
            length_m=flows["length_ft"] * METRES["ft"],
            ffs_mph=flows.get("ffs_mph", DEFAULT_FFS_MPH),
        )
        capacity = capacity_vph(axis_values(points), truck_cars) * factor
        segments = segments.assign(capacity_vph=capacity.round().where(adjusted))
        named = listing(segments.loc[adjusted, "segment"].unique())
        notes.append(f"Segment {named}: capacity_vph holds the seed's factors. --traffic queues uses it.")
    return segments


def _queue_settings(seed: _Seed, notes: list[str]) -> str:
    """Lines for corridor.toml, where the seed departs from our defaults."""
    lines = ""
    for title, name, unit in (("Capacity Drop", "capacity_drop", 0.01), ("Jam Density", "jam_density", 1)):
        try:
            value = round(float(seed.word(title).replace(",", ".")) * unit, 6)
            lines += f"{name} = {value}\n" * (
                getattr(Settings.model_validate({name: value}), name) != getattr(Settings(), name)
            )
        except ValueError:
            notes.append(f"{title!r} is missing or out of range, so the default {name} is used.")
    return lines


def _read_seed(file: File) -> _Seed:
    if file.content.startswith(b"\xac\xed"):  # a serialized Java object
        raise file.error("This is FREEVAL's own binary .seed file", _EXPORT)
    limits.enforce(file.content.count(b"\n"), limits.SEED_LINES, "lines", file.name, _EXPORT)
    items: dict[str, list[tuple[int, str]]] = {}
    lines: list[tuple[int, str]] = []
    for number, line in enumerate(map(str.strip, file.decode()[0].splitlines()), 1):
        if title := re.fullmatch(r"<\d+>\s*(.*)", line):
            lines = items[snake_case(title[1])] = []
        elif line.strip("\x1a\0`"):
            lines.append((number, line))
    seed = _Seed(file, items)
    if not seed.word("# of Segments"):
        raise file.error("The file is empty" if not file.content else "This is not a FREEVAL seed", _EXPORT)
    _refuse_cut_off(seed, lines)
    return seed


def _refuse_cut_off(seed: _Seed, last: list[tuple[int, str]]) -> None:
    """The last item is one we do not use, so a break in it would pass unseen."""
    is_table = bool(last) and last[0][1].startswith("Seg.")
    if not last or (is_table and len(last[-1][1].split()) < len(last[0][1].split()) - 1):
        raise seed.file.error("The file ends in the middle of an item", CUT_OFF)
