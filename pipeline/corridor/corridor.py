"""Inputs to a Corridor, with every problem in them reported at once."""

from __future__ import annotations

import dataclasses
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

import pandas as pd

from pipeline.corridor.benefit_table import read_given
from pipeline.corridor.cuts import cut_segments
from pipeline.corridor.inputs import Inputs
from pipeline.corridor.periods import align_periods, period_weights
from pipeline.corridor.segments import Axes, read_segments
from pipeline.corridor.settings import RIVALS, Settings, read_toml, resolve
from pipeline.corridor.sites import every_node, read_sites, with_statuses
from pipeline.corridor.travel_times import read_travel_times, screened, with_measured
from pipeline.corridor.trips.table import read_trips, trip_ends
from pipeline.errors import Finding, Findings, Notice, notices, suggest
from pipeline.files.reading import snake_case

_DISTANCE_RULES = ("min_spacing", "max_gap", "max_link_length")


@dataclass(frozen=True, eq=False)
class Corridor:
    """A road, in one direction or both, or a whole directed network, checked and ready to plan."""

    name: str
    settings: Settings = field(repr=False)
    sites: pd.DataFrame = field(repr=False)  # site, cost, status, name, lat, lon
    segments: pd.DataFrame | None = field(repr=False)  # a row for each segment and period; metres and mph
    periods: Mapping[str, float] = field(repr=False)  # weights that sum to 1
    travel_times: pd.DataFrame | None = field(repr=False)
    given_benefits: pd.DataFrame | None = field(repr=False)  # in place of segments
    metric: bool = field(repr=False)  # whether the lengths came in m or km, as reports then give them
    notes: tuple[str, ...] = field(repr=False)  # the lines of notes.txt: sources and assumptions
    warnings: tuple[Notice, ...] = field(repr=False)
    inputs: Inputs = field(repr=False)
    # The nodes that each site reads. A site that is not listed reads the node of its own name.
    site_nodes: Mapping[str, tuple[str, ...]] = field(default_factory=dict, repr=False)
    trips: pd.DataFrame | None = field(default=None, repr=False)  # from_node, to_node, trips, perhaps period
    # The nodes of each end of a trip that is not a node itself.
    trip_ends: Mapping[str, tuple[str, ...]] = field(default_factory=dict, repr=False)
    uncut: pd.DataFrame | None = field(default=None, repr=False)  # the segments, if sites have cut any
    mileposts: pd.DataFrame | None = field(default=None, repr=False)  # by node: route, direction, milepost
    currency: str = field(default="", repr=False)
    remarks: tuple[str, ...] = field(default=(), repr=False)  # how the files were read
    listed_sites: pd.DataFrame | None = field(default=None, repr=False)  # before [status] has its say

    @property
    def whole(self) -> Corridor:
        """With its segments as they were before any cut, which is how their traffic is worked out."""
        if self.uncut is None:
            return self
        return dataclasses.replace(self, segments=self.uncut, uncut=None, sites=self.sites[:0])


def parse_corridor(inputs: Inputs, axes: Axes, found: Findings) -> Corridor:
    """Raises InputError with the errors already in `found` and all those in the inputs."""
    files = inputs.files
    found.warnings += inputs.warnings
    settings = _settings(inputs, found)
    road = given = sites = nodes = benefits = None
    if "segments" in files and "benefits" in files:
        found.errors += files["benefits"].error("There are segments too", "Keep one of the two").findings
    with found.gathering():
        if "segments" in files:
            road = read_segments(inputs, axes, settings, found)
            nodes = None if road.rows is None else _nodes(road.rows)
        else:
            given = read_given(files["benefits"], found)
            nodes = list(given.matrix.index)
    if "sites" in files and (road or "segments" not in files):
        with found.gathering():
            known = None if given and given.long is not None else nodes  # long rows need not name every site
            sites = read_sites(files["sites"], known, road, settings, found)
    elif nodes is not None:
        sites = every_node(nodes, road.mileposts if road else None)
    if given and sites:
        benefits = given.for_sites(sites.rows["site"].dropna().unique(), found)
    segments, readings = _with_readings(inputs, road.rows if road else None, settings, found)
    periods = {}
    if segments is not None:
        where = files["settings"].name if "settings" in files else ""
        periods = period_weights(list(segments["period"].unique()), settings.periods, where, found)
    trips, ends = None, trip_ends(nodes or [], sites, files.get("zones"), found) if "trips" in files else {}
    if "trips" in files and segments is not None and sites:
        with found.gathering():
            trips = read_trips(
                files["trips"],
                [*(nodes or []), *sites.cuts, *ends],
                list(periods),
                settings.trip_matrices,
                found,
            )
    for role in ("trips", "travel_times", "ramps") if given else ():
        found.warnings += (
            files[role].error("Not used, since there are no segments", "").findings if role in files else ()
        )
    site_rows = with_statuses(sites.rows, settings.status, found) if sites else None
    if not found.errors:
        _check_settled_columns(
            settings,
            [*(road.headers if road else ()), *(sites.headers if sites else ())],
            "ramps" in files,
            found,
        )
    if sites and len({sites.currency, settings.currency} & set("$€£")) > 1:
        found.errors.append(
            Finding(
                f"The budget is in {settings.currency} and the costs in {sites.currency}", "Use one currency"
            )
        )

    if inputs.imported:  # its notes tell of these already
        found.warnings = [
            each for each in found.warnings if not each.message.startswith(("The length differs", "A gap in"))
        ]
        found.remarks.clear()
    found.raise_errors()
    assert sites is not None and site_rows is not None
    whole = None if segments is None else segments.reset_index()
    return Corridor(
        name=settings.name or inputs.name,
        settings=settings,
        sites=site_rows,
        segments=cut_segments(whole, sites.cuts) if whole is not None and sites.cuts else whole,
        periods=periods,
        travel_times=readings,
        given_benefits=benefits,
        metric=bool(road and road.metric),
        notes=inputs.notes,
        warnings=notices(found.warnings),
        inputs=inputs,
        listed_sites=sites.rows,
        site_nodes=sites.nodes,
        trips=trips,
        trip_ends=ends,
        uncut=whole if sites.cuts else None,
        mileposts=None if sites.mileposts is None else sites.mileposts.nodes,
        currency=settings.currency or sites.currency,
        remarks=tuple(dict.fromkeys([*inputs.remarks, *found.remarks])),
    )


def _with_readings(
    inputs: Inputs, segments: pd.DataFrame | None, settings: Settings, found: Findings
) -> tuple[pd.DataFrame | None, pd.DataFrame | None]:
    if "travel_times" not in inputs.files or "segments" not in inputs.files:
        return segments, None
    file, readings = inputs.files["travel_times"], None
    with found.gathering():
        readings = read_travel_times(
            file, None if segments is None else pd.Index(segments["segment"].unique()), found
        )
        if segments is not None and readings is not None:
            segments, readings = align_periods(segments, readings, file.name, found)
            segments, readings = screened(segments, readings, settings.outliers == "drop", file.name, found)
            segments = with_measured(segments, readings, inputs.files["segments"].name, found)
    return segments, readings


def _check_settled_columns(settings: Settings, headers: list[str], has_ramps: bool, found: Findings) -> None:
    known = set(map(snake_case, headers))
    for header in () if has_ramps else settings.columns:
        if snake_case(header) not in known:
            found.warnings.append(
                Finding(f"[columns] names {header!r}, which no table has", suggest(header, headers))
            )


def with_settings(corridor: Corridor, **overrides: Any) -> Corridor:
    """The corridor under other settings, without parsing its tables again: not for those on how to
    read them.
    """
    earlier = dict(corridor.inputs.overrides)
    for key in overrides:
        for rival in RIVALS.get(key, ()):
            earlier.pop(rival, None)
    inputs, found = dataclasses.replace(corridor.inputs, overrides=earlier | overrides), Findings()
    settings = _settings(inputs, found)
    sites = corridor.sites
    if "status" in overrides and corridor.listed_sites is not None:
        sites = with_statuses(corridor.listed_sites, settings.status, found)
    found.raise_errors()
    return dataclasses.replace(
        corridor, name=settings.name or inputs.name, sites=sites, settings=settings, inputs=inputs
    )


def _settings(inputs: Inputs, found: Findings) -> Settings:
    file = inputs.files.get("settings")
    written: dict[str, Any] = {}
    with found.gathering():
        written, warnings = read_toml(file)
        found.warnings += warnings
    settings, faults = resolve(written, inputs.overrides, file)
    found.errors += faults
    for rule in _DISTANCE_RULES:
        if getattr(settings, rule) and "segments" not in inputs.files:
            message, remedy = (
                f"{rule} needs distances, which benefits.csv lacks",
                "Take it out, or give segments.csv",
            )
            found.errors.append(Finding(message, remedy, inputs.files["benefits"].name))
    return settings


def _nodes(segments: pd.DataFrame) -> list[str]:
    """Node ids in the order the file first names them."""
    return list(pd.unique(segments.drop_duplicates("segment")[["from_node", "to_node"]].to_numpy().ravel()))
