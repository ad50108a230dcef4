"""Which turns are U-turns: what is certain, what is guessed and named, and what the user decides."""

import random
import tomllib

import numpy as np
import pandas as pd
import pytest

from pipeline.errors import InputError
from pipeline.network.graph import Network
from pipeline.network.u_turns import banned_turns
from tests.network.sketches import TWO_WAY, network_of, sketch

# A beltway between n and s. Clockwise it passes e and w, and the other way v and f.
BELTWAY = "n-e-s-w-n n-v-s-f-n"


def banned_on(network):
    return {"".join(turn) for turn in banned_turns(network.graph)}


def banned(roads, lengths=1000, **details):
    return banned_on(network_of(roads, lengths, **details))


def line_to_paste(warning):
    return tomllib.loads(warning.split("`")[1])["turns"]


def test_going_straight_back_is_a_u_turn_and_no_guess():
    network = network_of("a-b-a b-c")
    assert banned_on(network) == {"aba", "bab"}
    assert network.warnings == ()
    assert not network_of("a-b-c").has_u_turns


@pytest.mark.parametrize("sites", [None, {"A": "a", "C": "c"}, {"E": "e"}])
@pytest.mark.parametrize("spurs", ["", "x-a c-y", "e-x", "x-f-y"])
def test_changing_over_between_two_directions_is_a_u_turn(spurs, sites):
    assert banned(f"{TWO_WAY} {spurs}", sites=sites) == {"ebw", "vbf", "fcv", "wae"}


@pytest.mark.parametrize("roads", [TWO_WAY, BELTWAY, "a-e-b-w-a", "x-a-x a-e-b-w-a b-y-b"])
@pytest.mark.parametrize("seed", range(3))
def test_roads_further_on_change_no_guess(roads, seed):
    rng = random.Random(seed)
    near = f"{roads} {roads[0]}-0-{roads[0]}"
    far = [rng.choice(["{0}-{1}", "{1}-{0}", "{0}-{1}-{0}"]).format(rng.randrange(n), n) for n in range(1, 6)]
    on_near_roads = {turn for turn in banned(" ".join([near, *far])) if turn.isalpha()}
    assert on_near_roads == {turn for turn in banned(near) if turn.isalpha()}


def test_the_divided_part_of_a_two_way_road_is_no_ring():
    assert banned("x-a-x a-e-b-w-a b-y-b e-z") >= {"wae", "ebw"}


def test_a_loop_with_no_node_half_way_is_no_road_out_and_back():
    network = network_of("a-p-q-a a-e-b-w-a")
    assert banned_on(network) == {"wae", "ebw"}
    assert line_to_paste(network.warnings[0])["q > a > p"] == "allowed"


def test_a_single_pair_of_twins_may_be_a_ring():
    network = network_of("a-e-b-w-a a-q-r-a a-s-t-b")
    assert banned_on(network) == set()
    assert line_to_paste(network.warnings[0])["e > b > w"] == "allowed"


def test_a_ring_with_a_bypass_has_no_u_turn():
    assert banned("a-b-c-d-a a-x-c") == set()


@pytest.mark.parametrize(
    ("west_m", "are_twins"), [(1000, True), (1240, True), (1250, False), (810, True), (800, False)]
)
def test_twins_differ_in_length_by_less_than_a_quarter(west_m, are_twins):
    # From a to b is 1,000 m. Each leg is cut unevenly, so that only the sum of its parts can match.
    lengths = [100, 900, 0.8 * west_m, 0.2 * west_m, *[500] * 8]
    found = banned("a-e-b-w-a b-f-c-v-b a-g-d-u-a", lengths)
    assert ({"ebw", "wae"} <= found) == are_twins


def test_a_beltway_with_equal_halves_leaves_every_turn_open_and_named():
    network = network_of(BELTWAY)
    assert banned_on(network) == set()
    assert list(line_to_paste(network.warnings[0]).values()) == ["allowed"] * 8


def test_a_beltway_with_unequal_halves_shows_its_u_turns():
    assert banned(BELTWAY, [500, 500, 550, 550, 550, 550, 500, 500]) == {"esf", "fne", "wnv", "vsw"}


@pytest.mark.parametrize("roads", [TWO_WAY, BELTWAY, "a-e-b-w-a"])
def test_the_line_in_the_warning_settles_every_guess_as_it_was_made(roads):
    guessed = network_of(roads)
    [warning] = guessed.warnings
    settled = network_of(roads, turns=line_to_paste(warning))
    assert warning.kind == "turns"
    assert settled.warnings == ()
    assert banned_on(settled) == banned_on(guessed)


def test_each_turn_can_be_overridden_and_the_others_are_still_named():
    network = network_of(TWO_WAY, turns={"e>b>w": "allowed", "a > e > b": "banned"})
    assert banned_on(network) == {"aeb", "vbf", "fcv", "wae"}
    assert "e > b > w" not in network.warnings[0].place.message
    assert line_to_paste(network.warnings[0])["e > b > w"] == "allowed"


def test_a_turn_that_the_road_does_not_have_is_an_error():
    with pytest.raises(InputError, match=r"value 'a > b > x'.*Did you mean 'a > b > c'"):
        network_of("a-b-c", turns={"a > b > x": "banned"})


@pytest.mark.parametrize(("width_degrees", "warnings"), [(0.012, 0), (0.0003, 1)])
def test_a_loop_that_encloses_land_is_a_ring_beyond_doubt(width_degrees, warnings):
    corridor = sketch("a-e-b-w-a")
    corridor.sites["lon"] = [0, 0.006, 0.012, 0.006]
    corridor.sites["lat"] = np.array([0, 0.5, 0, -0.5]) * width_degrees
    assert len(Network(corridor).warnings) == warnings


@pytest.mark.parametrize(("metres", "warnings"), [(600, 0), (700, 1)])
def test_a_small_loop_among_other_roads_is_an_interchange(metres, warnings):
    assert len(network_of("a-e-b-w-a x-a b-y", metres).warnings) == warnings


def test_directions_by_milepost_leave_no_doubt():
    assert network_of("a-e-b-w-a", mileposts=pd.DataFrame()).warnings == ()


def test_a_site_that_cuts_a_segment_changes_no_turn():
    corridor = sketch("a-x-b-y-a", cut_from=["s0", "s0", "s1", "s1"])
    corridor.uncut = sketch("a-b-a").segments
    network = Network(corridor)
    assert banned_on(network) == {"xby", "yax"}
    assert network.warnings == ()
