"""Each siting rule as groups of sites, and the looser settings that it suggests."""

import pytest

from pipeline.errors import InputError
from pipeline.files import limits
from pipeline.files.units import Distance
from pipeline.network.graph import Network
from pipeline.siting.rules import max_gap, max_moves, min_spacing, statuses
from tests.network.sketches import TWO_WAY, sketch


def groups(rule, ids="abcdefgh"):
    """Return each group as the one-letter ids of its sites."""
    rows = rule.groups.toarray()
    return ["".join(ids[site] for site in row.nonzero()[0]) for row in rows]


def made(rule, roads, lengths, distance, status="candidate", **details):
    corridor = sketch(roads, lengths, **details)
    return rule(Network(corridor), corridor.sites.assign(status=status), Distance.parse(distance))


def sites_with(*status):
    return sketch("a-b-c-d").sites.assign(status=status)


def summary(rule):
    return rule.text, groups(rule), rule.least, rule.most


def test_each_status_that_is_used_has_a_rule():
    rules = statuses(sites_with("forbidden", "existing", "required", "existing"))
    assert [summary(rule) for rule in rules] == [
        ("required site c", ["c"], 1, None),
        ("existing sites b, d", ["b", "d"], 1, None),
        ("forbidden site a", ["a"], 0, 0),
    ]
    assert list(statuses(sites_with(*["candidate"] * 4))) == []


def test_fixed_sites_are_freed_one_at_a_time():
    [rule] = statuses(sites_with("required", "required", "candidate", "required"))
    assert rule.loosening.steps == 3
    assert summary(rule.loosening.at(1)) == ("1 of the required sites a, b, d to candidate", ["abd"], 2, None)
    assert summary(rule.loosening.at(3)) == ("required sites a, b, d to candidate", ["abd"], 0, None)


def test_forbidden_sites_are_freed_one_at_a_time():
    [rule] = statuses(sites_with("forbidden", "candidate", "forbidden", "candidate"))
    assert summary(rule.loosening.at(1)) == ("1 of the forbidden sites a, c to candidate", ["ac"], 0, 1)


def test_sites_that_all_clash_are_one_group():
    rule = made(min_spacing, "a-b-c-d", [100, 100, 250], "300 m")
    assert summary(rule) == ("min_spacing = 300 m", ["abc", "bc", "cd"], 0, 1)


def test_sites_on_two_branches_clash_only_with_the_site_before_them():
    assert groups(made(min_spacing, "a-b a-c", 100, "300 m")) == ["ab", "ac"]


def test_two_fixed_sites_may_be_near():
    rule = made(min_spacing, "a-b-c", 100, "300 m", status=["required", "existing", "candidate"])
    assert groups(rule) == ["ac", "bc"]


@pytest.mark.parametrize(("length", "expected"), [(300, []), (300 - 2e-7, []), (300 - 4e-7, ["ab"])])
def test_exactly_the_spacing_is_allowed(length, expected):
    assert groups(made(min_spacing, "a-b", length, "300 m")) == expected


def test_spacing_counts_from_every_node_of_a_site():
    rule = made(min_spacing, "p-q x-y", [900, 100], "300 m", sites={"a": "px", "b": "q", "c": "y"})
    assert groups(rule) == ["ac"]


def test_spacing_may_be_measured_round_a_u_turn():
    rule = made(min_spacing, f"{TWO_WAY} x-a c-y", 100, "300 m", sites={"a": "e", "b": "w"})
    assert set(groups(rule)) == {"ab"}


@pytest.mark.parametrize(
    ("spacing", "steps", "nearest"),
    [
        ("0.07 mi", 7, "0.06 mi"),  # 0.07 / 0.01 is just over 7
        ("0.355 km", 36, "0.35 km"),
        ("300 ft", 30, "290 ft"),
        ("300 m", 300, "299 m"),
    ],
)
def test_spacing_is_loosened_in_round_steps_down_to_zero(spacing, steps, nearest):
    loosening = made(min_spacing, "a-b", 50, spacing).loosening
    assert loosening.steps == steps
    assert loosening.at(1).text == f"min_spacing = {nearest}"
    assert loosening.at(steps).text.startswith("min_spacing = 0 ")
    assert groups(loosening.at(steps)) == []


def test_each_drive_that_is_too_long_needs_a_reader_on_the_way():
    rule = made(max_gap, "a-b-c-d-e", [100, 100, 150, 200], "300 m")
    assert summary(rule) == ("max_gap = 300 m", ["bc", "cd", "d"], 1, None)


def test_a_gap_counts_from_the_start_of_the_road():
    assert groups(made(max_gap, "x-p-y", 200, "300 m", sites={"a": "p"})) == ["a"]


def test_a_gap_makes_no_u_turn():
    assert groups(made(max_gap, "a-b-a", 200, "300 m")) == []


@pytest.mark.parametrize(("second", "expected"), [(200, []), (200 + 2e-7, []), (200 + 4e-7, ["b"])])
def test_exactly_the_gap_is_allowed(second, expected):
    assert groups(made(max_gap, "a-b-c d-e", [100, second, 50], "300 m")) == expected


def test_the_first_segment_that_no_reader_can_mend_is_named():
    rule = made(max_gap, "a-b-c b-c b-d-e a-c", [100, 200, 1500, 100, 9000, 100], "1 km")
    assert "" in groups(rule)
    assert rule.text == "max_gap = 1 km (segment s2 (row 4) runs 1.5 km from b to c with no site on the way)"


def test_only_segments_between_the_same_nodes_are_blamed():
    rule = made(max_gap, "a-b a-c d-b", [1500, 9000, 9000], "1 km")
    assert "segment s0 (row 2) runs 1.5 km from a to b" in rule.text


def test_several_segments_with_no_site_are_named_as_a_road():
    rule = made(max_gap, "a-x-b", 600, "1 km", sites={"a": "a", "b": "b"})
    assert rule.text == "max_gap = 1 km (the road runs 1.2 km from a to b with no site on the way)"


@pytest.mark.parametrize(("gap", "steps"), [("0.29 km", 22), ("0.295 km", 22)])  # 0.29 / 0.01 is under 29
def test_a_gap_is_loosened_in_round_steps_up_to_the_whole_road(gap, steps):
    loosening = made(max_gap, "a-b-c", [250, 255], gap).loosening
    assert loosening.steps == steps
    assert loosening.at(1).text == "max_gap = 0.3 km"
    assert summary(loosening.at(steps)) == ("max_gap = 0.51 km", [], 1, None)


def test_too_many_paths_are_an_error(monkeypatch):
    # From a, b, c and d there are 2 + 2 + 1 + 0 paths, which are counted from 0.
    monkeypatch.setattr(limits, "ROUTE_STEPS", 4)
    assert groups(made(max_gap, "a-b-c-d", 100, "150 m")) == ["b", "c"]
    monkeypatch.setattr(limits, "ROUTE_STEPS", 3)
    with pytest.raises(InputError, match="max_gap = 150 m spans too many different routes"):
        made(max_gap, "a-b-c-d", 100, "150 m")
    assert groups(made(max_gap, "a-b-c-d", 100, "300 m")) == []  # as long as the road, so none is tried


def test_a_site_that_is_gone_counts_as_moved():
    rule = max_moves(sites_with(*["candidate"] * 4), ["a", "c", "d", "gone"], 1)
    assert summary(rule) == ("max_moves = 1", ["acd"], 3, None)
    assert rule.loosening.steps == 3
    assert summary(rule.loosening.at(2)) == ("max_moves = 3", ["acd"], 1, None)


def test_more_moves_than_readers_bind_nothing():
    rule = max_moves(sites_with(*["candidate"] * 4), ["a"], 5)
    assert rule.least == 0
    assert rule.loosening.steps == 0
