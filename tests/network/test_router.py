"""Trips, sections and links all take the quickest drive with no U-turn."""

import numpy as np
import pytest

from pipeline.network import routes, sections
from pipeline.network.router import Router
from pipeline.network.routes import link_routes
from tests.network.sketches import (
    TWO_WAY,
    network_of,
    positions,
    quickest_by_trial,
    random_roads,
    random_seconds,
    router_of,
)

# A divided road with a loop beyond c, by which a driver can turn round.
WITH_LOOP = f"{TWO_WAY} x-a c-p-q-c"
NETWORKS = [
    "a-b-c-d",
    "a-b-c-d-a",
    "x-a-b-c-a",
    "a-b-c-d-c-b-a",
    "a-b-c-b-a a-x",
    f"{TWO_WAY} x-a c-y",
    WITH_LOOP,
    *map(random_roads, range(8)),
]


@pytest.fixture(scope="module", params=NETWORKS)
def tried(request):
    """A network, its segments' seconds, and its routes found by trying every drive."""
    network = network_of(request.param)
    seconds = random_seconds(network, seed=0)
    return network, seconds, quickest_by_trial(network, seconds)


def links_of(network, seconds):
    """Return the segments of each link, by its two sites, read from a sum of one bit for each segment."""
    bits = np.append(2 ** np.arange(len(seconds)), 0)
    links = {}
    for block in link_routes(network, np.array(seconds, dtype=float)):
        sums = block.accumulate(bits[block.segment])[block.last_step]
        for start, end, total in zip(block.start, block.end, sums, strict=True):
            links[start, end] = set(np.flatnonzero(total & bits))
    return links


def link_between(roads, seconds, ends):
    network = network_of(roads)
    return links_of(network, seconds).get(tuple(positions(network, ends)))


def test_the_graph_has_a_vertex_for_each_segment_and_then_for_each_node():
    graph = router_of("a-b-c", [10, 20], perturb=False).graph
    assert dict(graph.todok()) == {(0, 1): 20, (2, 0): 10, (3, 1): 20}


def test_trees_by_hand():
    trees = router_of("a-b-c a-c", [10, 20, 40], perturb=False).trees(np.array([0, 1]))
    assert trees.seconds[:, :3].tolist() == [[10, 30, 40], [np.inf, 20, np.inf]]
    assert trees.last.tolist() == [[-1, 0, 1], [-1, -1, 1]]
    assert trees.before[0, :3].tolist() == [3, 0, 3]


def test_the_times_are_raised_by_less_than_a_billionth():
    router = router_of("a-b " * 20, [100] * 20)
    raised_by = router.graph.data / 100 - 1
    assert len(set(raised_by)) == 20
    assert 0 < raised_by.min() < raised_by.max() < 1e-9


def test_trips_take_the_quickest_drive(tried):
    network, seconds, quickest = tried
    router = Router(network, seconds)
    nodes = np.arange(len(network.nodes))
    origins = np.repeat(nodes, len(nodes))
    destinations = np.tile(nodes, len(nodes))
    found = router.routes(router.trees(nodes), origins, destinations).toarray()
    expected = np.zeros(found.shape)
    for (origin, destination), drive in quickest.items():
        expected[origin * len(nodes) + destination, list(drive)] = 1
    np.testing.assert_array_equal(found, expected)


@pytest.mark.parametrize("block_cells", [1, 40, 1000])
def test_links_take_the_quickest_drive(tried, block_cells, monkeypatch):
    monkeypatch.setattr(routes, "_BLOCK_CELLS", block_cells)
    network, seconds, quickest = tried
    assert links_of(network, seconds) == {ends: set(drive) for ends, drive in quickest.items()}


@pytest.mark.parametrize("every", [1, 2, 3])
def test_sections_are_the_routes_that_pass_no_reader(tried, every, monkeypatch):
    monkeypatch.setattr(sections, "_LOOK_AHEAD", every)  # so that searches are cut short, and made again
    network, seconds, quickest = tried
    router = Router(network, seconds)
    readers = set(range(0, len(network.nodes), every))
    between_readers = []
    for origin in range(len(network.nodes)):
        expected = [
            drive
            for (start, end), drive in quickest.items()
            if start == origin and end in readers and readers.isdisjoint(network.end[list(drive[:-1])])
        ]
        assert router.sections_from(origin, readers) == expected
        if origin in readers:
            between_readers += expected
    assert router.sections(readers) == between_readers


def test_a_slower_way_round_a_reader_is_no_section():
    router = router_of("a-b-c a-c", [10, 10, 30])
    assert router.sections({0, 1, 2}) == [(0,), (1,)]


@pytest.mark.parametrize("roads", ["a-b-c-d-e", "a-b-c-b-a"])
def test_the_sections_of_plain_roads_need_no_search(roads, monkeypatch):
    monkeypatch.delattr(sections, "dijkstra")
    assert router_of(roads, [10] * 4).sections_from(1, {0, 1, 2})[0] in [(1,), (3,)]


def test_one_search_serves_the_merges_nearby(monkeypatch):
    limits = []
    search = sections.dijkstra

    def recording(*arguments, limit, **options):
        limits.append(limit)
        return search(*arguments, limit=limit, **options)

    monkeypatch.setattr(sections, "dijkstra", recording)
    router = router_of("a-b-c-d-e x-b y-c z-d", [5, 5, 10, 100, 1, 1, 1])
    assert router.sections_from(0, {4}) == [(0, 1, 2, 3)]
    assert limits == pytest.approx([8 * 10, 8 * 120])


def test_a_link_that_needs_a_u_turn_is_no_link():
    roads = f"{TWO_WAY} x-a c-y"
    assert link_between(roads, [10] * 10, "ew") is None
    assert link_between(roads, [10] * 10, "ef") == {1, 2}


def test_a_link_turns_round_by_a_loop_where_there_is_one():
    assert link_between(WITH_LOOP, [10] * 12, "fv") == {3, 9, 10, 11, 4}


def test_a_site_has_no_link_to_itself():
    network = network_of("a-b-c", sites={"X": "ac", "Y": "b"})
    assert links_of(network, [10, 10]) == {(0, 1): {0}, (1, 0): {1}}


@pytest.mark.parametrize(
    ("roads", "seconds", "expected"),
    [
        ("a-p-m a-q-m m-z", [10, 20, 20, 10, 5], {0, 1}),  # the segment that is entered earliest
        ("a-p-m a-q-m m-z", [20, 10, 10, 20, 5], {2, 3}),
        ("a-p-m a-q-m m-z", [10, 10, 10, 10, 5], {2, 3}),  # then the one from the node named last
        ("a-p a-q q-m p-m m-z", [10, 10, 10, 10, 5], {1, 2}),
        ("a-p p-m p-m p-m m-z", [10, 10, 10, 10, 5], {0, 1}),  # then the first of parallel segments
    ],
)
def test_tied_links_follow_the_rule_for_ties(roads, seconds, expected):
    assert link_between(roads, seconds, "am") == expected
    assert link_between(roads, seconds, "az") == expected | {4}


def test_a_tie_is_never_settled_by_a_u_turn():
    # Both e and k lead to b after 20 s. The route to b is by e, but from e the turn to w is a U-turn.
    roads = f"{TWO_WAY} x-a c-y o-a o-k-b"
    seconds = [3, 15, 10, 10, 10, 10, 10, 10, 10, 10, 2, 10, 10]
    assert link_between(roads, seconds, "ob") == {10, 0, 1}
    assert link_between(roads, seconds, "ow") == {11, 12, 6}


def test_blocks_of_origins_bound_the_memory(monkeypatch):
    monkeypatch.setattr(routes, "_BLOCK_CELLS", 8)
    blocks = link_routes(network_of("a-b-c-d-e"), np.ones(4))
    assert [block.segment.T.tolist() for block in blocks] == [
        [[-1, 0, 1, 2, 3], [-1, 1, 2, 3, -1]],
        [[-1, 2, 3], [-1, 3, -1]],
        [[-1]],
    ]
