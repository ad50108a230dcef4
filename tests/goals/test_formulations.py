import networkx as nx
import numpy as np
import pandas as pd
import pytest

import pipeline
from pipeline.goals.benefit import formulations
from pipeline.network import routes

THREE = pd.DataFrame({"length_m": [1600, 800, 2400], "mean_s": [60, 30, 90], "std_s": [6, 12, 9]})


@pytest.fixture(autouse=True)
def _forget_registrations(monkeypatch):
    monkeypatch.setattr(formulations, "_registered", dict(formulations._registered))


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
        (lambda links: links.nope, "failed with"),
    ],
)
def test_a_bad_formulation_is_explained(function, words):
    with pytest.raises(pipeline.InputError, match=words):
        pipeline.link_benefits(pipeline.make_corridor(THREE), formulation=function)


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
    with pytest.raises(pipeline.InputError, match=r"travel_times\.csv"):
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
