"""The two forms of a period's variation, against errors worked out interval by interval."""

import numpy as np
import pandas as pd
import pytest
from scipy.sparse import csr_array

import pipeline
from pipeline.files import limits
from pipeline.scoring import failures, variation
from pipeline.scoring.afterwards import section_figures, trip_error
from pipeline.scoring.variation import Drawn, Exact, variation_of
from pipeline.study import Study
from pipeline.traffic.measured.samples import Samples

RNG = np.random.default_rng(3)
MEAN = np.array([50.0, 60.0, 70.0, 80.0])
EARLIER = RNG.normal(0, 5, (30, 4)) + RNG.normal(0, 4, (30, 1))
EARLIER -= EARLIER.mean(axis=0)
LATER = RNG.normal(2, 6, (20, 4))
ROUTES = np.array([[1.0, 1, 1, 1], [1, 1, 0, 0], [0, 0, 1, 1]])


def exact(weight):
    fit = EARLIER.T @ EARLIER / 30
    return Exact(weight, MEAN, fit, LATER.T @ LATER / 20, ROUTES.T @ ROUTES / 3, days=1)


def drawn(weight):
    return Drawn(weight, MEAN, EARLIER.T / np.sqrt(30), LATER.T / np.sqrt(20), csr_array(ROUTES))


def segment_errors(section):
    """Return intervals x segments on the later days, by a straight line fitted to the earlier ones."""
    errors = LATER.copy()
    for segment in section:
        line = np.polyfit(EARLIER[:, section].sum(axis=1), EARLIER[:, segment], 1)
        errors[:, segment] -= np.polyval(line, LATER[:, section].sum(axis=1))
    return errors


@pytest.mark.parametrize("form", [exact, drawn])
def test_errors_equal_those_of_a_fitted_line(form):
    periods = [form(0.25), form(0.75)]
    errors = segment_errors([0, 1, 2])
    assert trip_error(periods, [(0, 1, 2)]) == pytest.approx(np.sqrt(np.mean((errors @ ROUTES.T) ** 2)))

    to_inner_nodes = errors[:, :2].cumsum(axis=1)
    assert section_figures(periods, (0, 1, 2)) == pytest.approx(
        (180, EARLIER[:, :3].sum(axis=1).std(), np.sqrt(np.mean(to_inner_nodes**2)))
    )
    assert section_figures(periods, (1, 2)).error_s == pytest.approx(
        np.sqrt(np.mean(segment_errors([1, 2])[:, 1] ** 2))
    )
    assert section_figures(periods, (3,)) == pytest.approx((80, EARLIER[:, 3].std(), 0))
    assert periods[0].share_of_trips == pytest.approx([2 / 3] * 4)


def test_a_reader_at_every_node_leaves_no_error_at_all():
    assert trip_error([exact(1.0)], [(0,), (1,), (2,), (3,)]) == 0.0


def study_with_readings(times):
    stamps = pd.date_range("2025-10-01", periods=len(times), freq="6h", name="timestamp")
    table = pd.DataFrame(times, stamps, pd.Index(range(1, 5), name="segment"))
    readings = table.stack().dropna().rename("travel_time_s").reset_index()
    segments = pd.DataFrame({"length_mi": [1] * 4, "mean_s": 65, "std_s": 7})
    return Study(pipeline.make_corridor(segments, travel_times=readings))


def test_drawn_intervals_have_the_moments_of_the_readings(monkeypatch):
    times = MEAN + EARLIER
    times[1:, 3] = np.nan
    monkeypatch.setattr(limits, "ACCURACY_CELLS", 0)
    later = {"all": Samples(MEAN + LATER, pd.RangeIndex(20))}
    study = study_with_readings(times)
    (period,) = variation_of(study, dict.fromkeys(study.traffic.weights, later["all"]))

    assert isinstance(period, Drawn)
    assert period.mean == pytest.approx([50, 60, 70, 65])
    assert period.fit[:3] @ period.fit[:3].T == pytest.approx(EARLIER[:, :3].T @ EARLIER[:, :3] / 30)
    assert period.test[:3] @ period.test[:3].T == pytest.approx(LATER[:, :3].T @ LATER[:, :3] / 20)
    assert np.linalg.norm(period.fit[3]) == pytest.approx(7, rel=0.3)


def test_matrices_are_kept_for_small_corridors_and_for_larger_ones_that_have_them(monkeypatch):
    def form(study):
        return type(variation_of(study)[0])

    study = study_with_readings(MEAN + EARLIER)
    monkeypatch.setattr(variation, "_ALWAYS_EXACT", 15)
    assert form(study) is Drawn
    monkeypatch.setattr(variation, "_ALWAYS_EXACT", 16)
    assert form(study) is Exact
    monkeypatch.setattr(variation, "_ALWAYS_EXACT", 15)
    assert form(study) is Exact
    monkeypatch.setattr(limits, "ACCURACY_SEGMENTS", 3)
    assert form(study) is Drawn


def test_the_days_behind_a_covariance_are_counted():
    assert variation_of(study_with_readings(MEAN + EARLIER))[0].days == 8
    assumed = pipeline.make_corridor(pd.DataFrame({"length_mi": [1], "mean_s": 65, "std_s": 7}))
    assert variation_of(Study(assumed))[0].days == 0


def test_on_a_very_large_corridor_only_readers_beside_much_variation_are_tried(monkeypatch):
    segments = pd.DataFrame({"length_mi": 1, "mean_s": 60, "std_s": [1, 1, 1, 30, 20, 1, 1]})
    study = Study(pipeline.make_corridor(segments))
    sites = list("12345678")
    arguments = (study, variation_of(study), sites, study.sections(sites))
    assert failures._sites_to_try(*arguments) == sites
    monkeypatch.setattr(failures, "_MOST_WORK", 0)
    assert failures._sites_to_try(*arguments) == ["5", "4", "6"]
    monkeypatch.setattr(failures, "_MOST_WORK", 4.5 * (7 * 7 + 2000 * 7))
    assert len(failures._sites_to_try(*arguments)) == 4


def test_unmeasured_road_is_listed_in_unbroken_stretches():
    segments = pd.DataFrame(
        {"from_node": list("abcdxy"), "to_node": list("bcdeyz"), "length_km": 2, "mean_s": 60, "std_s": 5}
    )
    result = pipeline.evaluate(pipeline.make_corridor(segments), ["b", "c"])
    assert result.sections[["from_node", "to_node", "length_m"]].to_numpy().tolist() == [["b", "c", 2000]]
    stretches = result.unmeasured[["from_node", "to_node", "mean_s"]].to_numpy().tolist()
    assert stretches == [["a", "b", 60], ["c", "e", 120], ["x", "z", 120]]
