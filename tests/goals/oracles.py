"""Random small corridors, and their errors worked out the slow way, straight from the definitions."""

import itertools
import math

import networkx as nx
import numpy as np
import pandas as pd

import pipeline


def random_edges(rng, shape):
    nodes = [f"n{index}" for index in range(rng.randint(4, 9))]
    edges = list(itertools.pairwise(nodes))
    if shape == "roads":
        edges.pop(len(edges) // 2)
    elif shape == "ring":
        edges.append((nodes[-1], nodes[0]))
    elif shape == "network":
        edges += rng.sample([pair for pair in itertools.combinations(nodes, 2) if pair not in edges], 2)
    return nodes, edges


def random_limits(rng, sites):
    table = pd.DataFrame({"site": sites, "cost": [rng.randint(0, 9) for _ in sites]})
    table["status"] = [rng.choice(["candidate"] * 12 + ["required", "existing", "forbidden"]) for _ in sites]
    settings = {rng.choice(["readers", "max_readers"]): rng.randint(1, 5)}
    for name, value in (("budget", rng.randint(8, 25)), ("min_spacing", "0.5 mi"), ("max_gap", "1.5 mi")):
        if rng.random() < 0.35:
            settings[name] = value
    return table, settings


def random_corridor(rng, shape, **settings):
    nodes, edges = random_edges(rng, shape)
    lengths = [rng.randint(1, 7) / 10 for _ in edges]
    rows = [
        (*edge, period, length, length * 60 + index / 7, rng.uniform(0, 20))
        for period in "ab"
        for index, (edge, length) in enumerate(zip(edges, lengths, strict=True))
    ]
    segments = pd.DataFrame(rows, columns=["from_node", "to_node", "period", "length_mi", "mean_s", "std_s"])
    pairs = [edges[0], *rng.sample(list(itertools.combinations(nodes, 2)), 6)]
    trips = pd.DataFrame(list(dict.fromkeys(pairs)), columns=["from_node", "to_node"])
    trips["trips"] = [rng.randint(1, 50) for _ in trips.index]
    sites, limits = random_limits(rng, rng.sample(nodes, len(nodes) - rng.randint(0, 1)))
    return pipeline.make_corridor(segments, sites, trips=trips, periods={"a": 1, "b": 3}, **limits | settings)


def routes(corridor):
    """The positions of the segments on the quickest route between each two nodes."""
    rows = corridor.segments.drop_duplicates("segment").assign(position=lambda rows: range(len(rows)))
    graph = nx.from_pandas_edgelist(rows, "from_node", "to_node", ["mean_s", "position"], nx.DiGraph)
    return {
        (start, end): (path, [graph.edges[edge]["position"] for edge in itertools.pairwise(path)])
        for start, paths in nx.all_pairs_dijkstra_path(graph, weight="mean_s")
        for end, path in paths.items()
        if start != end
    }


def sections(ways, readers):
    return [
        segments
        for (start, end), (nodes, segments) in ways.items()
        if readers.intersection(nodes) == {start, end}
    ]


def trip_rows(corridor, ways):
    """For each trip with a route: its share of the trips, and a 1 for each segment that it drives."""
    size = corridor.segments["segment"].nunique()
    trips = [
        (count, ways[start, end][1])
        for start, end, count in corridor.trips.to_numpy()
        if (start, end) in ways
    ]
    total = sum(count for count, _ in trips)
    return [(count / total, np.isin(range(size), segments) * 1.0) for count, segments in trips]


def residual_map(covariance, timed, shortest=None):
    """Row a turns the segments' deviations into the error of segment a's estimate."""
    errors = np.eye(len(covariance))
    for segment in range(len(covariance)):
        holding = [each for each in timed if segment in each]
        holding = [min(holding, key=shortest)] if holding and shortest else holding
        if holding:
            sums = np.array([np.isin(range(len(covariance)), each) for each in holding], float)
            errors[segment] -= (
                covariance[segment] @ sums.T @ np.linalg.pinv(sums @ covariance @ sums.T) @ sums
            )
    return errors


def full_error(corridor, covariances, readers):
    ways, total = routes(corridor), 0.0
    for weight, covariance in zip(corridor.periods.values(), covariances, strict=True):
        errors = residual_map(covariance, sections(ways, set(readers)))
        total += weight * sum(
            share * drives @ errors @ covariance @ errors.T @ drives
            for share, drives in trip_rows(corridor, ways)
        )
    return math.sqrt(max(total, 0))


def search_error(corridor, ways, covariances, readers, on_roads):
    """Sections are independent. So, on a road, are its two unmeasured ends, unless it has just one reader."""
    timed, rows = sections(ways, set(readers)), corridor.segments.drop_duplicates("segment")
    means, trips = rows["mean_s"].to_numpy(), trip_rows(corridor, ways)

    def seconds(section):
        return means[section].sum()

    owners = [
        min((each for each in timed if at in each), key=seconds, default=None) for at in range(len(rows))
    ]
    maps = [residual_map(covariance, timed, seconds) for covariance in covariances]
    squares = sum(
        w * (e @ c @ e.T) for w, e, c in zip(corridor.periods.values(), maps, covariances, strict=True)
    )
    squares = squares * sum(share * np.outer(drives, drives) for share, drives in trips)
    group = np.array([-1 if owner is None else timed.index(owner) for owner in owners])
    if on_roads:  # a gap in the unmeasured road parts it
        group = np.where(group < 0, -1 - np.cumsum(group >= 0), group)
    return math.sqrt(max(squares[group[:, None] == group].sum(), 0))


def allowed_plans(choice):
    """By the solvers' independent check, whose rules tests/test_planning.py holds to their definitions."""
    from pipeline.solve import broken_rules

    genes = map(np.array, itertools.product((False, True), repeat=choice.problem.sites))
    return [
        (choice.sites(each), choice.cost(each)) for each in genes if not broken_rules(choice.problem, each)
    ]
