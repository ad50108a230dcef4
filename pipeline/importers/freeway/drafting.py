"""A network to a Draft."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import pairwise
from typing import Any

import networkx as nx
import numpy as np
import pandas as pd

from pipeline.corridor.inventory.influence_areas import Gore, Piece, cut
from pipeline.errors import Finding, InputError, counted, listing
from pipeline.files import limits
from pipeline.files.units import METRES
from pipeline.importers.draft import Draft
from pipeline.importers.freeway import carriageways
from pipeline.importers.freeway.carriageways import LinkChain
from pipeline.importers.freeway.filling import LinkTraffic, run_traffic
from pipeline.importers.freeway.places import Places
from pipeline.importers.freeway.turns import Link, LinkGraph, Role, possible_turns
from pipeline.importers.request import Request
from pipeline.importers.roads import road_choice
from pipeline.importers.roads.ramp_flows import ramp_flows

_COLUMNS = [
    *("segment", "from_node", "to_node", "type", "length_ft", "lanes"),
    *("demand_vph", "on_ramp_vph", "off_ramp_vph", "ffs_mph", "part"),
]
_RULES = (
    "Cut by the Highway Capacity Manual: a merge or diverge takes 1,500 ft from its gore; an on-ramp "
    "joined by an auxiliary lane to an off-ramp within 4,500 ft is a weave. Basic segments are at most 2 mi."
)
Ramps = dict[float, tuple[list[Link], list[Link]]]  # at each gore, the links that join and those that leave


def freeway_draft(network: LinkGraph, name: str, request: Request, notes: list[str]) -> Draft:
    turns = possible_turns(network)
    if not (everything := carriageways.mainline(network, turns)):
        raise InputError(Finding("There are ramps, but no freeway", "Give a larger area", network.file))
    main = carriageways.choose(network, everything, turns, request.road, request.direction)
    main.sort(key=lambda run: -sum(link.length_m for link in run))
    miles = sum(link.length_m for run in main for link in run) / METRES["mi"]
    limits.enforce(
        miles, limits.FREEWAY_MILES, "miles of freeway", network.file, "Choose one road with --road"
    )
    connectors = carriageways.connectors(network, main, turns)
    traffic, per_lane, assumed = run_traffic(main, connectors, request.demand_vphpl, network.file)

    places = Places(network, [*main, *connectors], turns)
    rows: list[dict[str, Any]] = []
    link_nodes: dict[tuple[str, str], tuple[int, int]] = {}
    for position, (run, flow) in enumerate(zip([*main, *connectors], traffic, strict=True)):
        is_mainline, length = position < len(main), flow.bounds[-1]
        ramps = _ramps(run, flow, turns) if is_mainline else {}
        if is_mainline:
            gores = (Gore(at, bool(on), bool(off)) for at, (on, off) in ramps.items())
            pieces = cut([Gore(0), *gores, Gore(length)], flow.lanes)
        else:
            pieces = [Piece("basic", 0, length, flow.lanes.usual(0, length))]
        nodes = places.along(run, flow.bounds, pieces, is_mainline)
        link_nodes |= _link_nodes(run, flow.bounds, pieces, nodes)
        part = f"carriageway {position + 1}" if is_mainline else "connector"
        for piece, (start, end) in zip(pieces, pairwise(nodes), strict=True):
            rows.append(
                {"from_node": start, "to_node": end, "part": part} | _row(piece, flow, ramps, per_lane)
            )

    segments = pd.DataFrame(rows)
    flows, shares = ramp_flows(segments, request.ramp_share)
    segments = segments.assign(segment=segments.index + 1, **flows)[_COLUMNS]
    if request.road is not None:
        name = request.road
    name += f" {road_choice.direction_name(request.direction)}" if request.direction else ""
    described = _described(network, main, connectors, segments, request)
    return Draft(
        name, segments, places.sites(), [*notes, *described, *assumed, *shares], link_nodes=link_nodes
    )


def _link_nodes(
    run: LinkChain, bounds: np.ndarray, pieces: list[Piece], nodes: list[int]
) -> dict[tuple[str, str], tuple[int, int]]:
    cuts = [*(piece.start for piece in pieces), bounds[-1]]
    before = np.searchsorted(cuts, bounds[:-1] + 0.01).clip(1, len(pieces)) - 1
    after = np.searchsorted(cuts, bounds[1:] - 0.01).clip(before + 1, len(pieces))
    return {
        (link.start, link.end): (nodes[a], nodes[b]) for link, a, b in zip(run, before, after, strict=True)
    }


def _ramps(run: LinkChain, flow: LinkTraffic, turns: nx.DiGraph) -> Ramps:
    """Another freeway counts as a ramp here."""
    ramps = {}
    for at, before, after in zip(flow.bounds[1:], run, run[1:], strict=False):
        on = [link for link in turns.predecessors(after) if link is not before]
        off = [link for link in turns.successors(before) if link is not after]
        if on or off:
            ramps[at] = (on, off)
    return ramps


def _row(piece: Piece, flow: LinkTraffic, ramps: Ramps, per_lane: float) -> dict[str, Any]:
    arriving = (piece.start, piece.end) if piece.on is None else (piece.on - 0.01, piece.on)
    volume, through_lanes = flow.volume_vph.usual(*arriving), piece.lanes - (piece.type == "weave")
    return {
        "type": piece.type,
        "length_ft": max(round((piece.end - piece.start) / METRES["ft"]), 1),
        "lanes": piece.lanes,
        "demand_vph": round(per_lane * through_lanes if np.isnan(volume) else volume),
        "on_ramp_vph": np.nan if piece.on is None else sum(link.volume_vph for link in ramps[piece.on][0]),
        "off_ramp_vph": np.nan if piece.off is None else sum(link.volume_vph for link in ramps[piece.off][1]),
        "ffs_mph": round(flow.ffs_mph.usual(piece.start, piece.end)),
    }


def _described(
    network: LinkGraph,
    main: list[LinkChain],
    connectors: list[LinkChain],
    segments: pd.DataFrame,
    request: Request,
) -> Iterator[str]:
    kept = sum(map(len, (*main, *connectors)))
    if any(link.role == Role.EITHER for link in network.links):
        yield (
            "The source does not tell ramps from mainline. At each fork the mainline is taken to keep its "
            "name, or to lead on with the most lanes; a branch that is under 2 km, "
            "or has one lane for long, is a ramp."
        )
    yield (
        f"{counted(len(main), 'carriageway')} and {counted(len(connectors), 'connector')} between them, from "
        f"{kept:,} of {counted(len(network.links), 'link')}. The others count only where they join or leave. "
        "Connectors are taken as basic."
    )
    if request.direction:
        yield "A carriageway's direction is judged by where its ends lie, not by its signs."
    types = segments["type"].value_counts()
    yield f"{_RULES} That gives {listing(f'{count:,} {kind}' for kind, count in types.items())}."
    if set(types.index) == {"basic"}:
        yield "No ramp joins or leaves between the ends of a carriageway, so every segment is basic."
    graph = nx.from_pandas_edgelist(segments, "from_node", "to_node")
    if len(parts := list(nx.connected_components(graph))) > 1:
        firsts = listing(sorted(min(part) for part in parts))
        yield (
            f"The road is in {len(parts)} parts, which no link joins; they start at nodes {firsts}. "
            "Two directions are two parts. To bridge a gap, add a segment across it in segments.csv."
        )
    yield "Sites are the segments' ends. The miles in their names count from the start of the carriageway."
