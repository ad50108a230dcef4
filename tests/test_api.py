"""What programs rely on: plain results, checked stages, saved corridors, and stopping a search."""

import pickle
import threading

import networkx as nx
import numpy as np
import pandas as pd
import pytest

import pipeline
from pipeline.corridor.settings import fields
from pipeline.solve import SOLVERS, PaperSettings


@pytest.fixture(scope="module")
def hcm(examples):
    return pipeline.load_corridor(examples / "hcm", max_gap="2 mi", min_spacing="500 ft")


def test_a_plan_pickles_whole(hcm, tmp_path):
    plan = pipeline.plan(hcm)
    again = pickle.loads(pickle.dumps(plan))
    one, other = (pipeline.write_plan(each, tmp_path / name) for each, name in ((plan, "a"), (again, "b")))
    for first, second in zip(one, other, strict=True):
        assert first.suffix == ".xlsx" or first.read_bytes() == second.read_bytes()  # a workbook is dated
    assert pipeline.load_plan(tmp_path / "b").sites == plan.sites


def test_one_plan_builds_the_graph_once(hcm, tmp_path, monkeypatch):
    built, add_edge = set(), nx.DiGraph.add_edge
    monkeypatch.setattr(
        nx.DiGraph,
        "add_edge",
        lambda graph, *ends, **data: (built.add(graph), add_edge(graph, *ends, **data)),
    )
    pipeline.write_plan(pipeline.plan(hcm), tmp_path)
    assert len(built) == 1


def test_statistics_cut_down_to_one_period_have_all_the_weight(hcm, examples):
    statistics = pipeline.segment_statistics(hcm)
    plan = pipeline.plan(hcm, statistics[statistics["period"] == "3"][::-1])
    weights = {period: int(period == "3") for period in hcm.periods}
    alone = pipeline.load_corridor(examples / "hcm", max_gap="2 mi", min_spacing="500 ft", periods=weights)
    assert plan.objective == pytest.approx(pipeline.plan(alone).objective)
    assert [warning.kind for warning in plan.warnings].count("periods") == 1


@pytest.mark.parametrize(
    ("edit", "said"),
    [
        (lambda rows: rows[rows["segment"] != "4"], "4 .period 1.*lacks its row"),
        (lambda rows: rows.replace({"period": {"1": "am"}}), "no period am"),
        (lambda rows: rows.replace({"to_node": {"12": "end"}}), "is not the corridor's"),
        (lambda rows: rows[:0], "No period"),
    ],
)
def test_statistics_of_another_road_are_refused(edit, said, hcm):
    with pytest.raises(pipeline.InputError, match=said):
        pipeline.plan(hcm, edit(pipeline.segment_statistics(hcm)))


def test_a_sweep_takes_arrays(examples):
    corridor = pipeline.load_corridor(examples / "i35")
    assert list(pipeline.sweep(corridor, budgets=np.arange(20, 31, 5))["budget"]) == [20, 25, 30]
    assert list(pipeline.sweep(corridor, readers=np.arange(2, 4))["readers"]) == [2, 3]


def test_a_warning_is_text_with_a_kind_and_a_place():
    segments = pd.DataFrame({"type": "basic", "length_mi": [1, 60], "lanes": 2, "demand_vph": [5200, 900]})
    warnings = pickle.loads(pickle.dumps(pipeline.plan(pipeline.make_corridor(segments, readers=2)).warnings))
    slip = next(warning for warning in warnings if "50 miles" in warning)
    assert (slip.kind, slip.place.row, slip.place.column) == ("input", 3, "length_mi")
    assert any(warning.kind == "overload" and "capacity" in warning for warning in warnings)


def test_a_search_is_cancelled_from_another_thread():
    ids = [str(site) for site in range(150)]
    benefits = pd.DataFrame(np.random.default_rng(0).random((150, 150)), ids, ids)
    corridor, cancel = (
        pipeline.make_corridor(benefits=benefits, readers=40, solver="exact"),
        threading.Event(),
    )
    plan = pipeline.plan(
        corridor, cancel=cancel, progress=lambda *_: threading.Thread(target=cancel.set).start()
    )
    assert len(plan.sites) == 40 and not plan.optimal and "interrupted" in plan.warnings[-1]


@pytest.mark.parametrize("source", ["corridors/i35", "corridors/hcm", "tests/released/saved/road", "frames"])
def test_a_written_corridor_gives_the_same_plan(source, examples, tmp_path):
    if source == "frames":
        segments = pd.DataFrame({"length_mi": 1, "mean_s": 60, "std_s": [3, 9, 6]})
        corridor = pipeline.make_corridor(segments, max_readers=2, max_gap="2 mi")
    else:
        corridor = pipeline.load_corridor(examples.parent / source, max_readers=2)
    pipeline.write_corridor(corridor, tmp_path / "copy")
    one, other = pipeline.plan(corridor), pipeline.plan(pipeline.load_corridor(tmp_path / "copy"))
    assert (one.sites, one.objective, one.corridor.name) == (
        other.sites,
        other.objective,
        other.corridor.name,
    )
    with pytest.raises(pipeline.InputError, match="exists already"):
        pipeline.write_corridor(corridor, tmp_path / "copy")


@pytest.mark.parametrize("text", ["", "[1]", '{"format_version": 2, "sites": []}', '{"format_version": 1}'])
def test_what_is_no_plan_is_refused(text, tmp_path):
    (tmp_path / "plan.json").write_text(text)
    with pytest.raises(pipeline.InputError, match=r"plan\.json"):
        pipeline.load_plan(tmp_path)


def test_the_settings_offer_what_the_solvers_have():
    assert fields.SOLVERS == SOLVERS
    assert PaperSettings(**fields.PaperGa().model_dump()) == PaperSettings()
