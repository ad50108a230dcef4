import gzip

import numpy as np
import pandas as pd
import pytest

import pipeline
from pipeline.importers.formats import run_import
from pipeline.importers.request import Request, parse_periods

HEADER = (
    "Timestamp,Station,District,Freeway #,Direction,Lane Type,Station Length,Samples,% Observed,Total Flow"
)


def test_stations_and_headerless_readings(imported, samples):
    corridor = imported("pems", *samples["pems"][0])
    assert corridor.rows("segment", "type", "mean_s", "imputed_pct", "demand_vph") == [
        ("11", "basic", 45, 0, 3600),
        ("12", "merge", 90, 50, 3600),
        ("13", "basic", 45, 100, 3600),
    ]
    assert corridor.segments["std_s"][0] == pytest.approx(np.std([30, 60, 30, 60], ddof=1), abs=1e-4)
    assert corridor.sites["lat"].tolist() == [33.0, 33.01, 33.03, 33.04]


@pytest.mark.parametrize("form", ["gzip", "ragged", "header", "parquet"])
def test_every_form_of_readings_gives_the_same(imported, samples, write, form):
    stations, speeds = samples["pems"][0]
    expected, text = imported("pems", stations, speeds).segments, speeds.read_text()
    headed = write("a.csv", f"{HEADER},Avg Occupancy,Avg Speed,a,b,c,d,e\n{text}")
    forms = {
        "gzip": write("days/d12.txt.gz", gzip.compress(text.encode())).parent,
        "ragged": write("ragged.txt", text.replace(",60,1\n", ",60,1,,,,,0\n", 2)),
        "header": headed,
        "parquet": write("a.parquet", pd.read_csv(headed, parse_dates=["Timestamp"]).to_parquet()),
    }
    pd.testing.assert_frame_equal(imported("pems", stations, forms[form]).segments, expected)


def test_southbound_runs_down_the_postmiles(imported, samples, write):
    stations = write("south.txt", samples["pems"][0][0].read_text().replace("\tN\t", "\tS\t"))
    assert imported("pems", stations, "--demand-vphpl", 1000).rows("segment", "demand_vph") == [
        ("13", 4000),
        ("12", 4000),
        ("11", 3000),
    ]


def test_a_station_without_readings_is_looked_up_at_its_neighbours_flow(imported, samples):
    corridor = imported("pems", *samples["pems"][0], "--min-observed", 50)
    statistics = pipeline.segment_statistics(pipeline.load_corridor(corridor.path))
    assert (statistics["source"] == "measured").tolist() == [True, True, False]
    assert corridor.segments["demand_vph"][2] == 3600
    assert "4 are under 50% observed" in corridor.notes


def test_station_types_as_people_write_them(imported, samples, write):
    text = samples["pems"][0][0].read_text().replace("ML\t3", "Mainline.\t3").replace("\tOR\t", "\tRO\t")
    corridor = imported("pems", write("typed.txt", text), "--demand-vphpl", 1000)
    assert corridor.segments["type"].tolist() == ["basic"] * 3
    assert "no such Type: row 5" in corridor.notes


def test_a_gap_is_not_bridged(imported, samples, write):
    stations = write("gap.txt", samples["pems"][0][0].read_text().replace("N\t12\t", "N\t19\t"))
    corridor = imported("pems", stations, "--demand-vphpl", 1000)
    assert corridor.rows("from_node", "to_node") == [(1, 2), (2, 3), (4, 5)]
    assert "postmile 11 to 19" in corridor.notes


def test_what_is_lacking_is_named(refused, samples, data):
    assert "--demand-vphpl" in refused("pems", samples["pems"][0][0])
    district = data / "pems_i5" / "d11_text_meta_2022_03_16.txt"
    assert "805 (northbound, southbound)" in refused("pems", district)
    assert "805 (northbound, southbound)" in refused("pems", district, "--road", "I-80")
    assert "8 (eastbound, westbound)" in refused("pems", district, "--road", "8", "--direction", "N")


def test_repeated_postmiles_count_no_road_twice(imported, data):
    district = data / "pems_i5" / "d11_text_meta_2022_03_16.txt"
    corridor = imported("pems", district, "--road", "I-805", "--direction", "N", "--demand-vphpl", 1500)
    assert corridor.segments["length_mi"].sum() == pytest.approx(28.7, abs=0.1)  # the route's whole length
    assert "length of 0" in corridor.notes


@pytest.fixture(scope="module")
def i5(data, tmp_path_factory):
    """The imported corridor, and straight from the files its intervals x stations of travel times."""
    source, out = data / "pems_i5", tmp_path_factory.mktemp("i5")
    stations, period = source / "d12_text_meta_2023_12_05.txt", parse_periods(["pm=15:00-19:00"])
    run_import("pems", Request(stations, (source / "readings",), "I-5", "N", period, "weekdays"), out)
    corridor, rows = pipeline.load_corridor(out), pd.read_parquet(source / "readings")
    rows = rows[(rows["Timestamp"].dt.day_of_week < 5) & rows["Timestamp"].dt.hour.between(15, 18)]
    rows = rows.assign(seconds=rows["StationLength"] / rows["AvgSpeed"] * 3600)
    times = rows.pivot(index="Timestamp", columns="Station", values="seconds")
    return corridor, times[corridor.segments["segment"].astype(int)].to_numpy()


def test_i5_north_comes_to_its_known_size(i5):
    corridor, times = i5
    assert corridor.segments["length_m"].sum() / 1609.344 == pytest.approx(44.4, abs=0.05)
    assert corridor.segments["mean_s"].sum() == pytest.approx(3140, abs=5)
    assert corridor.segments["std_s"].to_numpy() == pytest.approx(times.std(axis=0, ddof=1), abs=1e-4)
    assert corridor.sites["lat"].iloc[0] < corridor.sites["lat"].iloc[-1]


def test_measured_agrees_with_a_direct_sum_of_the_readings(i5):
    corridor, times = i5
    elapsed = np.column_stack([np.zeros(len(times)), times.cumsum(axis=1)])
    start, end = np.triu_indices(elapsed.shape[1], 1)
    links = elapsed[:, end] - elapsed[:, start]
    direct = links.std(axis=0, ddof=1) / links.mean(axis=0)
    benefits = {
        name: pipeline.link_benefits(corridor, formulation=name).to_numpy()[start, end]
        for name in ("measured", "b1", "b2")
    }
    assert benefits["measured"] == pytest.approx(direct, rel=1e-9)
    ratios = [np.median((benefits[name] / direct)[end - start > 1]) for name in ("b1", "b2")]
    assert ratios == pytest.approx([2.45, 0.47], abs=0.005)


def test_the_example_corridor_is_this_import(i5, examples):
    example = pipeline.load_corridor(examples / "i5")
    pd.testing.assert_frame_equal(example.segments, i5[0].segments)
    pd.testing.assert_frame_equal(example.sites, i5[0].sites)
