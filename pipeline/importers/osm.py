"""OpenStreetMap, as XML or PBF: motorways, trunk roads built like them, and their links."""

from __future__ import annotations

import math
import re
from collections import Counter
from collections.abc import Iterator
from itertools import groupby, pairwise
from pathlib import Path
from typing import Any

import numpy as np

from pipeline.corridor.inventory.stand_ins import OVER_THE_LIMIT_MPH
from pipeline.errors import Finding, InputError, counted, missing_extra
from pipeline.files import limits
from pipeline.files.reading.file import unreadable
from pipeline.files.units import MPH
from pipeline.importers.draft import Draft
from pipeline.importers.freeway import Link, LinkGraph, Role, freeway_draft
from pipeline.importers.request import ReadProgress, Request
from pipeline.importers.roads import road_choice
from pipeline.importers.roads.geography import line_metres
from pipeline.importers.source_tables import CUT_OFF

Tags = dict[str, str]
Way = tuple[list[int], Tags]
Points = dict[int, tuple[float, float]]

_HIGHWAYS = ("motorway", "motorway_link", "trunk", "trunk_link", "primary_link")
_MAINLINE = ("motorway", "trunk")
_AS_FREEWAY = {"motorroad": "yes", "expressway": "yes", "access_control": "full"}
_FILTERED_FROM_MB = 5  # osmium's id filter is quick, but needs much memory even for a few ids


def read(request: Request, progress: ReadProgress) -> Draft:
    path = request.inventory
    ways, points, node_tags = _read_map(path)
    ways, trunk_notes = _without_ordinary_trunks(ways, node_tags, request.road)
    if not any(tags["highway"] in _MAINLINE for _, tags in ways):
        message = "No way in it is tagged highway=motorway, or is a trunk road with separate carriageways"
        raise InputError(Finding(message, "Give an extract that holds a freeway", str(path)))
    uses = Counter(node for nodes, _ in ways for node in nodes)
    terminals = {node for node, tags in node_tags.items() if _is_terminal(tags)}
    forks = {node for node, count in uses.items() if count > 1} | terminals
    links = [link for way in ways for link in _links(way, points, forks)]
    if not links:
        remedy = "Export the nodes too; in Overpass, end the query with (._;>;); out;"
        raise InputError(Finding("The ways' nodes are not in the file", remedy, str(path)))

    notes = [
        "Map data from OpenStreetMap contributors, under the Open Database License.",
        *trunk_notes,
        f"Free-flow speed is taken as maxspeed plus {OVER_THE_LIMIT_MPH} mph.",
    ]
    for count, note in (
        (
            sum("oneway" not in tags and not _has_lanes_back(tags) for _, tags in ways),
            "with no oneway tag, taken as one-way",
        ),
        (
            sum(tags.get("oneway") == "reversible" for _, tags in ways),
            "tagged reversible, taken as open both ways",
        ),
        (
            sum(any(node not in points for node in nodes) for nodes, _ in ways),
            "cut short where the file lacks nodes",
        ),
    ):
        notes += [f"{counted(count, 'way')} {note}."] * bool(count)
    exits = {str(node): name for node, tags in node_tags.items() if (name := _exit_name(tags))}
    network = LinkGraph(str(path), links, True, exits, set(map(str, terminals)))
    return freeway_draft(network, path.name.partition(".")[0], request, notes)


def _without_ordinary_trunks(
    ways: list[Way], node_tags: dict[int, Tags], road: str | None
) -> tuple[list[Way], list[str]]:
    """A one-way trunk way counts if it is tagged as built like a freeway and has no signals or stops.

    So does any, where the road asked for, or the whole file, has no other freeway.
    """
    trunks = [
        way
        for way in ways
        if way[1]["highway"] == "trunk" and way[1].get("oneway") in ("yes", "true", "1", "-1")
    ]
    others = [way for way in ways if way[1]["highway"] != "trunk"]

    def stops(way: Way) -> bool:
        return any(_is_terminal(node_tags[node]) for node in way[0] if node in node_tags)

    kept = [way for way in trunks if _AS_FREEWAY.items() & way[1].items() and not stops(way)]
    freeways = [way for way in (*others, *kept) if way[1]["highway"] in _MAINLINE]
    if road is None and not freeways:
        kept = [way for way in trunks if not stops(way)]
    elif road is not None and not road_choice.matching_roads(
        road, {name for way in freeways for name in _names(way[1])}
    ):
        names = road_choice.matching_roads(road, {name for way in trunks for name in _names(way[1])})
        kept += [way for way in trunks if names.intersection(_names(way[1])) and not stops(way)]
    left_out = len(ways) - len(others) - len(kept)
    note = (
        "The mainline is the ways tagged highway=motorway, "
        f"and {counted(len(kept), 'trunk way')} built like them."
    )
    return others + kept, [
        note + f" Left out: {counted(left_out, 'other trunk way')}, undivided, with signals, "
        "or not tagged as freeway." * bool(left_out)
    ]


def _names(tags: Tags) -> tuple[str, ...]:
    return tuple(filter(None, map(str.strip, f"{tags.get('ref', '')};{tags.get('name', '')}".split(";"))))


def _read_map(path: Path) -> tuple[list[Way], Points, dict[int, Tags]]:
    """Ways first and their nodes second, so that the order in the file does not matter."""
    try:
        import osmium
    except ImportError:
        raise missing_extra("Importing OpenStreetMap", "osm") from None
    kind, megabytes = _kind(path)
    ways: list[Way] = []
    points: Points = {}
    node_tags = {}
    try:
        file = osmium.io.File(str(path.resolve()), kind)
        roads = osmium.filter.TagFilter(*(("highway", name) for name in _HIGHWAYS))
        way: Any
        for way in osmium.FileProcessor(file, osmium.osm.WAY).with_filter(roads):
            ways.append(([node.ref for node in way.nodes], dict(way.tags)))
            points |= {node.ref: (node.lon, node.lat) for node in way.nodes if node.location.valid()}
        wanted = {node for nodes, _ in ways for node in nodes}
        nodes: Any = osmium.FileProcessor(file, osmium.osm.NODE)
        if megabytes > _FILTERED_FROM_MB and min(wanted, default=0) >= 0:
            nodes = nodes.with_filter(osmium.filter.IdFilter(wanted))
        for node in nodes:
            if node.id in wanted and node.location.valid():
                points[node.id] = (node.lon, node.lat)
                if "highway" in node.tags:
                    node_tags[node.id] = dict(node.tags)
    except (RuntimeError, ValueError, IndexError, osmium.InvalidLocationError) as error:
        raise InputError(Finding(f"Not a whole OpenStreetMap file ({error})", CUT_OFF, str(path))) from error
    # Extracts that were put together may hold a way twice.
    return list({tuple(way[0]): way for way in ways}.values()), points, node_tags


def _kind(path: Path) -> tuple[str, float]:
    """osmium's name for the format, by content since downloads are named anyhow, and the size in MB."""
    if not path.is_file():
        raise InputError(Finding("There is no such file", "Check the path", str(path)))
    try:
        megabytes = path.stat().st_size / limits.MB
        with path.open("rb") as file:
            head = file.read(4096)
    except OSError as error:
        raise unreadable(path, error) from error
    limits.enforce(megabytes, limits.OSM_MB, "MB", str(path), "Give an extract of a smaller area")
    if b"OSMHeader" in head[:32]:
        return "pbf", megabytes
    if b"<osm" in head.replace(b"\0", b""):
        return "osm", megabytes
    message = "This is not an OpenStreetMap file" if head else "The file is empty"
    raise InputError(Finding(message, "Give an .osm (XML, unpacked) or .osm.pbf file", str(path)))


def _links(way: Way, points: Points, forks: set[int]) -> Iterator[Link]:
    """The way from fork to fork, in each direction that it may be driven."""
    nodes, tags = way
    role = Role.MAINLINE if tags["highway"] in _MAINLINE else Role.RAMP
    names = _names(tags)
    for step, lanes in _directions(tags):
        for is_known, group in groupby(nodes[::step], points.__contains__):
            line = list(group) if is_known else []
            cuts = [at for at, node in enumerate(line) if node in forks or at in (0, len(line) - 1)]
            for first, last in pairwise(cuts):
                shape = np.array([points[node] for node in line[first : last + 1]])
                if line[first] != line[last]:
                    ends, length = (str(line[first]), str(line[last])), max(line_metres(shape), 0.1)
                    yield Link(*ends, role, length, shape, lanes, _ffs_mph(tags), names=names)


def _directions(tags: Tags) -> list[tuple[int, float]]:
    """1 for along the way and -1 for against it, each with its lanes."""
    oneway, lanes = (
        tags.get("oneway", "no" if _has_lanes_back(tags) else "yes"),
        _lanes(tags.get("lanes", "")),
    )
    if oneway in ("no", "false", "0"):
        sides = {1: _lanes(tags.get("lanes:forward", "")), -1: _lanes(tags.get("lanes:backward", ""))}
        return [(step, lanes / 2 if math.isnan(own) else own) for step, own in sides.items()]
    if oneway in ("reversible", "alternating"):
        return [(1, lanes), (-1, lanes)]
    return [(-1 if oneway in ("-1", "reverse") else 1, lanes)]


def _has_lanes_back(tags: Tags) -> bool:
    """Which makes a way with no `oneway` tag a two-way one."""
    return any(key.endswith(":backward") and value not in ("0", "no") for key, value in tags.items())


def _lanes(text: str) -> float:
    """Of `2;3`, the first."""
    match = re.match(r"[1-9]\d?\b", text)
    return float(match[0]) if match else math.nan


def _ffs_mph(tags: Tags) -> float:
    """A bare number is in km/h, and `none` or `signals` is no number."""
    match = re.match(r"([1-9]\d{1,2})(?!\d) *(mph)?", tags.get("maxspeed", ""))
    return float(match[1]) * MPH[match[2] or "kmh"] + OVER_THE_LIMIT_MPH if match else math.nan


def _is_terminal(tags: Tags) -> bool:
    return tags["highway"] in ("traffic_signals", "stop") and tags.get("traffic_signals") != "ramp_meter"


def _exit_name(tags: Tags) -> str:
    if tags["highway"] != "motorway_junction":
        return ""
    return " ".join(filter(None, [tags.get("ref") and f"exit {tags['ref']}", tags.get("name")]))
