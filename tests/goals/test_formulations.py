"""Link benefits against worked examples and direct sums."""

from types import SimpleNamespace

import networkx as nx
import numpy as np
import pandas as pd
import pytest

import pipeline
from pipeline.goals.benefit import formulations, matrix
from pipeline.network import routes
from pipeline.study import Study

THREE = pd.DataFrame({"length_m": [1600, 800, 2400], "mean_s": [60, 30, 90], "std_s": [6, 12, 9]})


@pytest.fixture(autouse=True)
def _forget_registrations(monkeypatch):
    monkeypatch.setattr(formulations, "_registered", dict(formulations._registered))


@pytest.fixture(scope="module")
def three():
    return Study(pipeline.make_corridor(THREE))


def miles(links):
    return links.sum(links.segments["length_m"]) / 1600


def as_dict(benefits):
    return benefits.stack().dropna().to_dict()


@pytest.mark.parametrize(("formulation", "expected"), [("b1", 0.143925), ("b2", 0.089753)])
def test_worked_example(formulation, expected):
    benefits = pipeline.link_benefits(pipeline.make_corridor(THREE, formulation=formulation))
    assert benefits.at["1", "4"] == pytest.approx(expected, abs=5e-7)
    assert np.isnan(benefits.at["4", "1"])


def test_a_formulation_can_be_passed_or_registered():
    def worst_cv(links):
        return links.max(links.segments["std_s"] / links.segments["mean_s"])

    assert pipeline.link_benefits(pipeline.make_corridor(THREE), formulation=worst_cv).at["1", "4"] == 0.4
    pipeline.register_formulation(worst_cv)
    corridor = pipeline.make_corridor(THREE, formulation="worst_cv", readers=2)
    assert pipeline.plan(corridor).formulation == "worst_cv"
    assert list(pipeline.compare(corridor).plans) == ["b1", "b2", "worst_cv"]


def test_a_formulation_from_a_file_by_flag_but_never_by_a_corridor(cli, folder):
    code = "def miles(links):\n    return links.sum(links.segments['length_m']) / 1600\n"
    path = folder(segments=THREE.to_csv(index=False), **{"mine.py": code})
    rows = cli("benefits", path, "--formulation", f"{path / 'mine.py'}:miles").csv()
    assert list(rows["benefit"]) == [1, 1.5, 3, 0.5, 2, 1.5]
    (path / "corridor.toml").write_text("formulation = 'mine.py:miles'")
    assert cli("benefits", path).code == 2


@pytest.mark.parametrize(
    ("function", "words"),
    [
        (lambda links: links.sum(-1), "gives -1.0 for the link from 1 to 2"),
        (lambda links: np.array([1, 1, 1, 1, np.nan, -1]), "gives nan for the link from 2 to 4"),
        (lambda links: links.sum(1) / 0, "gives inf for the link from 1 to 2"),
        (lambda links: links.nope, "failed with"),
        (lambda links: [1, 2], "failed with"),
    ],
)
def test_a_bad_formulation_is_explained(three, function, words):
    with pytest.raises(pipeline.InputError, match=words):
        matrix.benefit_matrix(three, function)


def correlated_times(rng, intervals, segments):
    return (
        40
        + rng.gamma(2, 8, (intervals, 1)) * rng.uniform(0, 2, segments)
        + rng.gamma(2, 4, (intervals, segments))
    )


def readings(times):
    rows = pd.DataFrame(times, columns=range(1, times.shape[1] + 1)).rename_axis(
        index="timestamp", columns="segment"
    )
    return rows.stack().dropna().reset_index(name="travel_time_s")


def cv(total):
    return total.std(ddof=1) / total.mean()


@pytest.mark.parametrize("seed", range(5))
def test_measured_is_the_cv_of_a_direct_sum_on_any_network(seed, monkeypatch):
    monkeypatch.setattr(routes, "_BLOCK_CELLS", 40)  # several blocks of origins
    rng = np.random.default_rng(seed)
    edges = rng.permutation(list(nx.gnm_random_graph(12, 20, seed, directed=True).edges)).astype(str)
    segments = pd.DataFrame(edges, columns=["from_node", "to_node"]).assign(
        length_m=900, mean_s=rng.uniform(30, 60, 20), std_s=1
    )
    times = correlated_times(rng, 50, 20)
    benefits = pipeline.link_benefits(
        pipeline.make_corridor(segments, travel_times=readings(times), formulation="measured")
    )
    graph = nx.from_pandas_edgelist(segments.reset_index(), "from_node", "to_node", True, nx.DiGraph)
    expected = {
        (start, end): cv(
            times[:, [graph.edges[edge]["index"] for edge in nx.utils.pairwise(path)]].sum(axis=1)
        )
        for start, paths in nx.all_pairs_dijkstra_path(graph, weight="mean_s")
        for end, path in paths.items()
        if start != end
    }
    assert benefits.stack().dropna().to_dict() == pytest.approx(expected)


def test_missing_intervals_neither_bias_nor_empty_a_long_link():
    rng = np.random.default_rng(1)
    times = correlated_times(rng, 1500, 40)
    holed = np.where(rng.random(times.shape) < 0.3, np.nan, times)
    assert np.isnan(holed).any(axis=1).all()
    segments = pd.DataFrame({"length_m": np.full(40, 900), "mean_s": 60, "std_s": 1})
    benefits = pipeline.link_benefits(
        pipeline.make_corridor(segments, travel_times=readings(holed), formulation="measured")
    )
    assert benefits.at["1", "41"] == pytest.approx(cv(times.sum(axis=1)), rel=0.02)


def test_a_segment_with_no_readings_is_named_and_keeps_its_statistics():
    times = readings(correlated_times(np.random.default_rng(2), 60, 2))
    benefits = pipeline.link_benefits(
        pipeline.make_corridor(THREE, travel_times=times, formulation="measured")
    )
    assert benefits.at["3", "4"] == pytest.approx(0.1)
    assert "Segment 3 (period all) has no readings" in benefits.attrs["warnings"][0]


def test_measured_weights_the_readings_periods():
    times = correlated_times(np.random.default_rng(3), 80, 3)
    rows = readings(times).assign(period=lambda rows: np.where(rows["timestamp"] < 40, "am", "pm"))
    corridor = pipeline.make_corridor(
        THREE, travel_times=rows, formulation="measured", periods={"am": 1, "pm": 3}
    )
    expected = 0.25 * cv(times[:40].sum(axis=1)) + 0.75 * cv(times[40:].sum(axis=1))
    assert pipeline.link_benefits(corridor).at["1", "4"] == pytest.approx(expected)


def test_measured_without_readings_says_what_to_add():
    with pytest.raises(
        pipeline.InputError, match=r"^The measured formulation needs readings.*travel_times\.csv"
    ):
        pipeline.link_benefits(pipeline.make_corridor(THREE, formulation="measured"))


def test_lengths_and_readings_are_enough():
    times = correlated_times(np.random.default_rng(4), 40, 3)
    corridor = pipeline.make_corridor(THREE[["length_m"]], travel_times=readings(times))
    statistics = pipeline.segment_statistics(corridor)
    np.testing.assert_allclose(
        statistics[["mean_s", "std_s"]].T, [times.mean(axis=0), times.std(axis=0, ddof=1)]
    )


def test_a_formulation_sees_the_users_own_columns():
    corridor = pipeline.make_corridor(THREE.assign(Crashes=[1, 2, 4]))
    benefits = pipeline.link_benefits(
        corridor, formulation=lambda links: links.sum(links.segments["crashes"])
    )
    assert benefits.at["2", "4"] == 6


def test_a_benefit_may_be_zero_and_a_largest_value_negative(three):
    assert set(as_dict(matrix.benefit_matrix(three, lambda links: 0)).values()) == {0}
    benefits = matrix.benefit_matrix(three, lambda links: -links.max([-5, -2, -7]))
    assert benefits.loc["1", ["2", "3", "4"]].tolist() == [5, 2, 2]


def test_cutting_a_segment_at_a_site_changes_no_benefit():
    segments = pd.DataFrame({"begin_mp": [0, 1], "end_mp": [1, 3], "mean_s": [30, 40], "std_s": [6, 8]})
    sites = pd.DataFrame({"site": ["A", "B", "C"], "milepost": [0, 1.5, 3], "cost": 1})
    benefits = pipeline.link_benefits(pipeline.make_corridor(segments, sites))
    assert benefits.at["A", "C"] == pytest.approx(10 / 50)


def test_links_between_the_same_sites_add_up_and_periods_are_weighted():
    road = pd.DataFrame({"from_node": ["a", "y"], "to_node": ["b", "x"], "length_m": 900, "mean_s": 10})
    periods = {"am": [1, 2], "pm": [4, 8], "night": [100, 100]}
    segments = pd.concat(road.assign(period=period, std_s=std) for period, std in periods.items())
    sites = pd.DataFrame({"site": ["P", "Q"], "nodes": ["a;y", "b;x"], "cost": 1})
    corridor = pipeline.make_corridor(segments, sites, periods={"am": 1, "pm": 3, "night": 0})
    assert as_dict(pipeline.link_benefits(corridor)) == pytest.approx({("P", "Q"): 0.25 * 0.3 + 0.75 * 1.2})


@pytest.mark.parametrize(("longest", "count"), [("2400 m", 4), ("2399.999998 m", 4), ("2399.999997 m", 2)])
def test_a_link_may_be_exactly_as_long_as_the_limit(three, longest, count):
    benefits = as_dict(matrix.benefit_matrix(three.under(max_link_length=longest), miles))
    shortest_first = [(("2", "3"), 0.5), (("1", "2"), 1), (("1", "3"), 1.5), (("3", "4"), 1.5)]
    assert benefits == dict(shortest_first[:count])


def test_given_benefits_set_a_formulation_aside():
    given = pd.DataFrame([[np.nan, 2], [3, np.nan]], index=["A", "B"], columns=["A", "B"])
    study = Study(pipeline.make_corridor(benefits=given))
    benefits = matrix.benefit_matrix(study)
    assert as_dict(benefits) == {("A", "B"): 2, ("B", "A"): 3}
    assert benefits.attrs == {"formulation": "given", "warnings": ()}
    [warning] = matrix.benefit_matrix(study, "b2").attrs["warnings"]
    assert "The formulation b2 is not used" in warning


def test_a_pair_gains_both_directions_and_a_site_its_own_benefit_once(three, monkeypatch):
    monkeypatch.setattr(matrix, "_BLOCK_ROWS", 3)
    backwards = list("4321")
    benefits = pd.DataFrame(np.nan, index=backwards, columns=backwards)
    benefits.loc["1", ["1", "2", "4"]] = [7, 1, 2]
    benefits.loc["4", "1"] = 3
    assert matrix.edited_matrix(three.corridor, benefits) is benefits
    pairs = matrix.pair_benefits(three.corridor, benefits)
    assert pairs.tolist() == [[7, 1, 0, 5], [1, 0, 0, 0], [0, 0, 0, 0], [5, 0, 0, 0]]


@pytest.mark.parametrize(
    ("value", "rows", "columns", "words"),
    [
        (-0.5, "1234", "1234", "finite and not negative"),
        (np.inf, "1234", "1234", "finite and not negative"),
        (0.5, "1234", "1243", "name the same sites"),
        (0.5, "123", "123", "lack site 4"),
    ],
)
def test_an_edited_matrix_is_checked(three, value, rows, columns, words):
    benefits = pd.DataFrame(0.0, index=list(rows), columns=list(columns))
    benefits.iloc[0, 1] = value
    with pytest.raises(pipeline.InputError, match=words):
        matrix.edited_matrix(three.corridor, benefits)


def test_the_limit_on_sites_is_enforced(three, monkeypatch):
    benefits = matrix.benefit_matrix(three)
    monkeypatch.setattr("pipeline.files.limits.SITES", 3)
    with pytest.raises(pipeline.InputError, match="past the limit of 3"):
        matrix.benefit_matrix(three)
    with pytest.raises(pipeline.InputError, match="past the limit of 3"):
        matrix.edited_matrix(three.corridor, benefits)


@pytest.mark.parametrize("name", ["b1", "given"])
def test_a_built_in_name_cannot_be_registered(name):
    with pytest.raises(pipeline.InputError, match="is built in"):
        pipeline.register_formulation(miles, name)


def test_formulations_are_found_by_name(monkeypatch):
    class PlugIns(dict):
        names = ("theirs", "b2")

    plug_ins = PlugIns(theirs=SimpleNamespace(load=lambda: miles))
    monkeypatch.setattr(formulations, "entry_points", lambda group: plug_ins)
    pipeline.register_formulation(cv, "Mine")
    assert formulations.formulation_names() == ["b1", "b2", "measured", "Mine", "theirs"]
    assert formulations.find_formulation("B2") is formulations.b2
    assert formulations.find_formulation("Mine") is cv
    assert formulations.find_formulation("theirs") is miles
    with pytest.raises(pipeline.InputError, match=r"No such formulation.*theirs"):
        formulations.find_formulation("their")


def test_a_formulation_sees_the_periods_that_count_in_the_corridors_order():
    seen = []

    def noting_the_period(links):
        seen.append(links.segments.at[0, "period"])
        return 1

    segments = pd.concat(THREE.assign(segment=[1, 2, 3], period=period) for period in ("pm", "night", "am"))
    corridor = pipeline.make_corridor(segments, periods={"pm": 1, "night": 0, "am": 1})
    pipeline.link_benefits(corridor, formulation=noting_the_period)
    assert seen == ["pm", "am"]
