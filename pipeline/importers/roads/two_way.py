"""Both directions of a road as one corridor, with sites that serve both where they run side by side."""

from __future__ import annotations

import dataclasses
import io

import numpy as np
import pandas as pd
import pyarrow as arrow
import pyarrow.parquet as parquet
from scipy.spatial import KDTree

from pipeline.corridor.inventory.directions import direction_of
from pipeline.errors import counted
from pipeline.files.units import METRES
from pipeline.importers.draft import Draft

_SIDE_BY_SIDE_M = 250  # across the road, with room for loosely placed coordinates
_SAME_SITE_MI = 0.1  # a site of the second direction this near one of the first is not listed again
_LEAST_STEP_MI = 0.003
_MILE = METRES["mi"]


def by_milepost(first: Draft, second: Draft, directions: list[str]) -> Draft:
    """For two drafts of one unbranched direction each. The first's mileposts serve for both."""
    origin = np.nan_to_num(first.sites["lat"].mean())
    (nodes, points), (other, other_points) = (_nodes(draft, origin) for draft in (first, second))
    rising = 1 if nodes["post"].iloc[-1] > nodes["post"].iloc[0] else -1
    on_one_scale = other["milepost"].notna().all()
    if not on_one_scale:
        other["post"] = nodes["post"].max() - other["post"] if rising > 0 else other["post"]
    beside, across = _projected(other_points, points, nodes["post"].to_numpy())
    if (near := across <= _SIDE_BY_SIDE_M).any():
        shift = pd.Series(beside - other["post"].to_numpy()).where(near).rolling(9, 1, center=True).median()
        other["post"] += shift.interpolate(limit_direction="both").to_numpy()
    nodes["post"], other["post"] = _ever_onward(nodes["post"], rising), _ever_onward(other["post"], -rising)
    unplaced = (
        on_one_scale and not np.isfinite(across).any()
    )  # then the postmiles alone say what is beside what
    nodes["shared"] = (
        unplaced or _projected(points, other_points, other["post"].to_numpy())[1] <= _SIDE_BY_SIDE_M
    )
    other["shared"] = unplaced or near
    apart = np.abs(other["post"].to_numpy()[:, None] - nodes["post"][nodes["shared"]].to_numpy()).min(
        axis=1, initial=np.inf
    )
    is_tip = ~(other.index.isin(second.segments["from_node"]) & other.index.isin(second.segments["to_node"]))
    listed = other[(apart > _SAME_SITE_MI) | ~other["shared"] | (is_tip & (apart > 0))]

    labels = list(map(direction_of, directions))
    sites = pd.concat(
        each.assign(direction=np.where(each["shared"], "", label))
        for each, label in zip((nodes, listed), labels, strict=True)
    )
    sites = sites.assign(milepost=sites["post"]).sort_values("post", kind="stable", ignore_index=True)
    sites = sites.assign(site=sites.index + 1)[["site", "milepost", "direction", "name", "lat", "lon"]]
    segments = pd.concat(map(_with_posts, (first, second), (nodes, other), labels), ignore_index=True)
    segments = (
        segments.sort_values("period", key=lambda names: names.factorize()[0], kind="stable")
        if "period" in segments
        else segments
    )
    notes = [f"{labels[0]}: {note}" if note not in second.notes else note for note in first.notes]
    notes += [f"{labels[1]}: {note}" for note in second.notes if note not in first.notes]
    scale = "the source's postmiles" if on_one_scale else "miles from its start"
    notes.append(
        f"Mileposts are those of {labels[0]}: {scale}. "
        f"{_shared_note(int((sites['direction'] == '').sum()), len(sites))}"
    )
    name = first.name.removesuffix(directions[0]).strip()
    return Draft(f"{name}, both directions", segments, sites, notes, _joined_readings(first, second))


def with_shared_sites(draft: Draft) -> Draft:
    """For a network: two nodes that face each other across the road become one site."""
    sites, main = draft.sites.set_index("site"), draft.segments[draft.segments["part"] != "connector"]
    points = pd.DataFrame(_metres(sites, np.nan_to_num(sites["lat"].mean())), sites.index)
    way = points.loc[main["to_node"]].to_numpy() - points.loc[main["from_node"]].to_numpy()
    way /= np.hypot(*way.T)[:, None].clip(1)
    headings = (
        pd.DataFrame(np.vstack([way, way]), [*main["from_node"], *main["to_node"]])
        .dropna()
        .groupby(level=0)
        .mean()
    )
    places, heading = points.loc[headings.index].to_numpy(), headings.to_numpy()
    pairs = KDTree(places).query_pairs(_SIDE_BY_SIDE_M) if len(places) else set()
    mate: dict[int, int] = {}
    for one, other in sorted(pairs, key=lambda pair: (np.hypot(*(places[pair[0]] - places[pair[1]])), pair)):
        ids = headings.index[[one, other]].tolist()
        if heading[one] @ heading[other] < -0.7 and not mate.keys() & set(ids):
            mate |= {ids[0]: ids[1], ids[1]: ids[0]}
    kept = draft.sites[[site <= mate.get(site, site) for site in draft.sites["site"]]]
    shared = kept["site"].isin(list(mate))
    kept = kept.assign(
        nodes=[f"{site};{mate[site]}" if site in mate else None for site in kept["site"]],
        name=kept["name"].mask(
            shared,
            kept["name"].str.replace(r" going (\w+), (mile [\d.]+)", r", \2 going \1, both ways", regex=True),
        ),
    )
    return dataclasses.replace(
        draft, sites=kept, notes=[*draft.notes, _shared_note(int(shared.sum()), len(kept))]
    )


def _shared_note(shared: int, sites: int) -> str:
    if not shared:
        return (
            "No site reads both directions: the coordinates are missing, or nowhere show them side by side."
        )
    return (
        f"{shared:,} of {counted(sites, 'site')} read both directions, "
        f"which run within {_SIDE_BY_SIDE_M} m of each other there."
    )


def _metres(sites: pd.DataFrame, latitude: float) -> np.ndarray:
    return np.asarray(
        sites[["lon", "lat"]].to_numpy(float) * [111_195 * np.cos(np.radians(latitude)), 111_195]
    )


def _nodes(draft: Draft, latitude: float) -> tuple[pd.DataFrame, np.ndarray]:
    """In driving order, each with its `post`: the source's, or else the miles driven, gaps and all."""
    nodes, segments = (
        draft.sites.set_index("site"),
        draft.segments.drop_duplicates("segment").set_index("from_node"),
    )
    if segments["to_node"].iloc[-1] == 1:  # a ring is opened where it starts
        nodes.loc[nodes.index.max() + 1] = nodes.loc[1]
    points = _metres(nodes, latitude)
    straight = np.nan_to_num(np.hypot(*np.diff(points, axis=0).T) / _MILE, nan=1.0)
    steps = segments["length_mi"].reindex(nodes.index[:-1]).fillna(pd.Series(straight, nodes.index[:-1]))
    driven = np.append(0, steps.cumsum())
    return nodes.assign(post=nodes["milepost"] if nodes["milepost"].nunique() > 1 else driven), points


def _projected(points: np.ndarray, line: np.ndarray, posts: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """For each point, the milepost of the nearest place on a line, and how far off that is."""
    start, way = line[:-1], np.diff(line, axis=0)
    post, across = np.zeros(len(points)), np.zeros(len(points))
    for at, point in enumerate(points):
        share = (((point - start) * way).sum(axis=1) / (way**2).sum(axis=1).clip(1)).clip(0, 1)
        distance = np.nan_to_num(np.hypot(*(start + share[:, None] * way - point).T), nan=np.inf)
        nearest = distance.argmin()
        post[at], across[at] = (
            posts[nearest] + share[nearest] * (posts[nearest + 1] - posts[nearest]),
            distance[nearest],
        )
    return post, across


def _ever_onward(posts: pd.Series, sign: int) -> np.ndarray:
    steps = _LEAST_STEP_MI * np.arange(len(posts))
    return np.asarray(sign * (np.maximum.accumulate(sign * posts.to_numpy().round(3) - steps) + steps)).round(
        3
    )


def _with_posts(draft: Draft, nodes: pd.DataFrame, direction: str) -> pd.DataFrame:
    rows = draft.segments.drop(columns=["from_node", "to_node"])
    starts = draft.segments["from_node"]
    for at, (name, values) in enumerate(
        {
            "direction": direction,
            "begin_mp": starts.map(nodes["post"]),
            "end_mp": (starts + 1).map(nodes["post"]),
        }.items(),
        1,
    ):
        rows.insert(at, name, values)
    return rows if rows["period"].notna().any() else rows.drop(columns="period")


def _joined_readings(*drafts: Draft) -> bytes | None:
    tables = [parquet.read_table(io.BytesIO(draft.travel_times)) for draft in drafts if draft.travel_times]
    if not tables:
        return None
    sink = io.BytesIO()
    parquet.write_table(
        arrow.concat_tables(table.cast(tables[0].schema) for table in tables), sink, compression="zstd"
    )
    return sink.getvalue()
