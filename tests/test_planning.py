"""Benefits and plans on random roads and networks, against plain brute force."""

import itertools
import math

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis.strategies import randoms

import pipeline


def random_network(rng):
    nodes = [f"n{index}" for index in range(rng.randint(3, 8))]
    edges = list(itertools.pairwise(nodes))
    shape = rng.choice(["chain", "ring", "branches", "pieces", "anything"])
    if shape == "ring":
        edges.append((nodes[-1], nodes[0]))
    elif shape == "pieces":
        edges.pop(len(edges) // 2)
    elif shape != "chain":
        pairs = itertools.combinations(nodes, 2) if shape == "branches" else itertools.permutations(nodes, 2)
        edges += rng.sample(list(pairs), 3)
    rng.shuffle(edges)
    rows = []
    for segment, (start, end) in enumerate(edges):
        length = rng.randint(1, 6) * 0.1
        rows += [
            (segment, start, end, period, length, rng.uniform(15, 90), rng.uniform(0, 30)) for period in "ab"
        ]
    return pd.DataFrame(
        rows, columns=["segment", "from_node", "to_node", "period", "length_mi", "mean_s", "std_s"]
    )


def all_paths(rows, rings=False):
    """Every way to drive that passes no node twice, as lists of rows."""
    paths, growing = [], [[row] for row in rows.itertuples()]
    while growing:
        paths.append(path := growing.pop())
        passed = [row.from_node for row in path]
        for row in rows.itertuples():
            closes = rings and row.to_node == passed[0] and len(path) > 1
            if (
                row.from_node == path[-1].to_node
                and row.from_node not in passed
                and (row.to_node not in passed or closes)
            ):
                growing.append([*path, row])
    return paths


def miles(path):
    return round(sum(row.length_mi for row in path), 6)


def plain_benefits(segments, formulation, longest):
    benefits = {}
    for period, weight in (("a", 0.25), ("b", 0.75)):
        paths = sorted(
            all_paths(segments[segments["period"] == period]), key=lambda path: -sum(r.mean_s for r in path)
        )
        for link, path in {(path[0].from_node, path[-1].to_node): path for path in paths}.items():
            means, spread = [row.mean_s for row in path], math.hypot(*(row.std_s for row in path))
            if longest is None or miles(path) <= longest:
                benefit = spread / (math.hypot(*means) if formulation == "b1" else sum(means))
                benefits[link] = benefits.get(link, 0) + weight * benefit
    return benefits


def plain_stretch(paths, chosen):
    return max(miles(path) for path in paths if not any(row.from_node in chosen for row in path[1:]))


@settings(max_examples=70)
@given(randoms(use_true_random=True))
def test_benefits_and_plan_equal_brute_force(rng):
    segments = random_network(rng)
    nodes = sorted({*segments["from_node"], *segments["to_node"]})
    ids = rng.sample(nodes, rng.randint(max(2, len(nodes) - 2), len(nodes)))
    status = {site: rng.choice(["candidate"] * 9 + ["required", "existing", "forbidden"]) for site in ids}
    cost = {site: rng.randint(1, 9) for site in ids}
    formulation, count = rng.choice(["b1", "b2"]), {rng.choice(["readers", "max_readers"]): rng.randint(2, 4)}
    spacing, gap, longest, budget = (
        rng.choice([None, value]) for value in (0.3, rng.randint(6, 14) / 10, 0.9, 16)
    )
    distances = {"min_spacing": spacing, "max_gap": gap, "max_link_length": longest}
    corridor = pipeline.make_corridor(
        segments,
        pd.DataFrame({"site": ids, "cost": cost.values(), "status": status.values()}),
        periods={"a": 1, "b": 3},
        formulation=formulation,
        budget=budget,
        **count,
        **{name: f"{value} mi" for name, value in distances.items() if value},
    )

    benefits = {
        link: value
        for link, value in plain_benefits(segments, formulation, longest).items()
        if set(link) <= set(ids)
    }
    assert pipeline.link_benefits(corridor).stack().dropna().to_dict() == pytest.approx(benefits)

    paths = all_paths(segments[segments["period"] == "a"], rings=True)
    fixed = {site for site in ids if status[site] in ("required", "existing")}

    def allowed(chosen):
        ends = [{path[0].from_node, path[-1].to_node} for path in paths if spacing and miles(path) < spacing]
        return (
            fixed <= chosen
            and count.get("readers", 0) <= len(chosen) <= max(count.values())
            and all(status[site] != "forbidden" for site in chosen)
            and sum(cost[site] for site in chosen if status[site] != "existing") <= (budget or math.inf)
            and not any(len(pair) == 2 and pair <= chosen and not pair <= fixed for pair in ends)
            and plain_stretch(paths, chosen) <= (gap or math.inf)
        )

    subsets = (set(each) for size in range(5) for each in itertools.combinations(ids, size))
    scores = [
        sum(value for link, value in benefits.items() if set(link) <= each)
        for each in subsets
        if allowed(each)
    ]
    if not scores:
        with pytest.raises(pipeline.InfeasibleError):
            pipeline.plan(corridor)
        return
    plan = pipeline.plan(corridor)
    assert allowed(set(plan.sites)) and plan.optimal
    assert plan.objective == pytest.approx(max(scores))
    assert plan.longest_stretch.length_m / 1609.344 == pytest.approx(plain_stretch(paths, set(plan.sites)))


def test_the_longest_stretch_of_a_network_with_very_many_routes():
    edges = [
        edge
        for at in range(40)
        for edge in (
            (f"j{at}", f"a{at}", 100),
            (f"a{at}", f"j{at + 1}", 100),
            (f"j{at}", f"b{at}", 100),
            (f"b{at}", f"j{at + 1}", 150),
        )
    ]
    segments = pd.DataFrame(edges, columns=["from_node", "to_node", "length_m"]).assign(mean_s=5, std_s=1)
    sites = pd.DataFrame({"site": ["j0", "j2"], "cost": 1})
    stretch = pipeline.plan(pipeline.make_corridor(segments, sites, readers=2)).longest_stretch
    graph = nx.from_pandas_edgelist(segments[8:], "from_node", "to_node", "length_m", nx.DiGraph)
    assert (stretch.from_node, stretch.to_node) == ("j2", "j40")
    assert stretch.length_m == nx.dag_longest_path_length(graph, "length_m") == 38 * 250


def test_clashing_distances_name_the_least_change_that_works():
    segments = pd.DataFrame({"length_mi": np.ones(6), "mean_s": 60, "std_s": 6})
    with pytest.raises(pipeline.InfeasibleError, match="max_gap = 2 mi"):
        pipeline.plan(pipeline.make_corridor(segments, readers=2, max_gap="1.5 mi"))
    with pytest.raises(pipeline.InfeasibleError, match="min_spacing = 2 mi"):
        pipeline.plan(pipeline.make_corridor(segments, readers=4, min_spacing="2.5 mi"))


def test_an_edited_stage_is_used_and_checked(examples):
    corridor = pipeline.load_corridor(examples / "hcm", readers=2)
    statistics = pipeline.segment_statistics(corridor)
    statistics.loc[statistics["segment"] == "3", "std_s"] = 500.0
    assert pipeline.plan(corridor, statistics).sites == ["3", "4"]
    with pytest.raises(pipeline.InputError, match="mean_s"):
        pipeline.plan(corridor, statistics.assign(mean_s=-1.0))


def test_every_public_name_can_be_imported():
    assert all(getattr(pipeline, name) for name in pipeline.__all__)
