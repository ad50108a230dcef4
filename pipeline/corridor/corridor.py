"""Inputs to a Corridor, with every problem in them reported at once."""

from __future__ import annotations

import dataclasses
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

import pandas as pd

from pipeline.corridor.given import read_given
from pipeline.corridor.inputs import Inputs
from pipeline.corridor.periods import align_periods, period_weights
from pipeline.corridor.segments import Axes, read_segments
from pipeline.corridor.settings import RIVALS, Settings, read_toml, resolve
from pipeline.corridor.sites import every_node, read_sites
from pipeline.corridor.travel_times import read_travel_times, with_measured
from pipeline.corridor.trip_table import read_trips
from pipeline.errors import Finding, Findings, Notice, notices

_DISTANCE_RULES = ("min_spacing", "max_gap", "max_link_length")


@dataclass(frozen=True, eq=False)
class Corridor:
    """One road in one direction, or a whole directed network, checked and ready to plan."""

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


def parse_corridor(inputs: Inputs, axes: Axes, found: Findings) -> Corridor:
    """Raises InputError with the errors already in `found` and all those in the inputs."""
    files = inputs.files
    found.warnings += inputs.warnings
    settings = _settings(inputs, found)
    segments = given = readings = sites = nodes = benefits = None
    metric = False
    if "segments" in files and "benefits" in files:
        found.errors += files["benefits"].error("There are segments too", "Keep one of the two").findings
    if "segments" in files:
        with found.gathering():
            segments, metric = read_segments(files["segments"], axes, "travel_times" in files, found)
            nodes = None if segments is None else _nodes(segments)
    else:
        with found.gathering():
            given = read_given(files["benefits"], found)
            nodes = list(given.matrix.index)
    if "sites" in files:
        with found.gathering():
            # Long rows need not name a site that has no benefit.
            known = None if given and given.long is not None else nodes
            among = "the ids in benefits.csv" if given else "the segments' nodes"
            sites = read_sites(files["sites"], known, among, found)
    elif nodes is not None:
        sites = every_node(nodes)
    if given and sites is not None:
        benefits = given.for_sites(sites["site"].dropna().unique(), found)
    if "travel_times" in files and "segments" in files:
        with found.gathering():
            ids = None if segments is None else pd.Index(segments["segment"].unique())
            readings = read_travel_times(files["travel_times"], ids, found)
            if segments is not None and readings is not None:
                segments, readings = align_periods(segments, readings, files["travel_times"].name, found)
                segments = with_measured(segments, readings, files["segments"].name, found)
    periods = {}
    if segments is not None:
        where = files["settings"].name if "settings" in files else ""
        periods = period_weights(list(segments["period"].unique()), settings.periods, where, found)
    trips = None
    if "trips" in files and segments is not None:
        with found.gathering():
            trips = read_trips(files["trips"], nodes or [], list(periods), found)
    elif "trips" in files and given:
        found.warnings.append(Finding("Not used: trips need segments", "", files["trips"].name))
    notes = files["notes"].content.decode("utf-8-sig", "replace").splitlines() if "notes" in files else []

    found.raise_errors()
    assert sites is not None
    return Corridor(
        name=settings.name or inputs.name,
        settings=settings,
        sites=sites,
        segments=None if segments is None else segments.reset_index(),
        periods=periods,
        travel_times=readings,
        given_benefits=benefits,
        metric=metric,
        notes=tuple(line.strip() for line in notes if line.strip()),
        warnings=notices(found.warnings),
        inputs=inputs,
        trips=trips,
    )


def with_settings(corridor: Corridor, **overrides: Any) -> Corridor:
    """The corridor under other settings, without parsing its tables again: not for `tables` or `periods`."""
    earlier = dict(corridor.inputs.overrides)
    for key in overrides:
        for rival in RIVALS.get(key, ()):
            earlier.pop(rival, None)
    inputs, found = dataclasses.replace(corridor.inputs, overrides=earlier | overrides), Findings()
    settings = _settings(inputs, found)
    found.raise_errors()
    return dataclasses.replace(corridor, name=settings.name or inputs.name, settings=settings, inputs=inputs)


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
