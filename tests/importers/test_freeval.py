import pandas as pd
import pytest

import pipeline


def edited(samples, old, new):
    [path], _ = samples["freeval"]
    assert old in path.read_text()
    path.write_text(path.read_text().replace(old, new))
    return path


def test_the_manuals_example_gives_the_example_corridor(imported, data, examples):
    ours = pipeline.load_corridor(imported("freeval", data / "hcm" / "freeval_example1.txt").path)
    theirs = pipeline.load_corridor(examples / "hcm")
    pd.testing.assert_frame_equal(ours.segments.drop(columns="truck_pct"), theirs.segments)
    assert (ours.segments["truck_pct"] == 2.25).all()
    pd.testing.assert_frame_equal(pipeline.segment_statistics(ours), pipeline.segment_statistics(theirs))


def test_capacity_factors_and_the_drop_are_carried_over(imported, data, tmp_path):
    lines = (data / "hcm" / "freeval_example1.txt").read_text().splitlines()
    lines[lines.index("<008> Capacity Drop (%)") + 1] = "10"
    first = lines.index("<113> Seed Capacity Adj. Fac.") + 2
    lines[first] = lines[first].rstrip().removesuffix("1.0") + "0.5"
    (tmp_path / "seed.txt").write_text("\n".join(lines))
    corridor = pipeline.load_corridor(imported("freeval", tmp_path / "seed.txt").path)
    assert corridor.segments["capacity_vph"].dropna().to_dict() == {10: round(0.5 * 6900 / 1.0225)}
    assert corridor.settings.capacity_drop == 0.1


def test_items_are_found_by_title_whatever_their_numbers(imported, samples):
    segments = pipeline.load_corridor(imported("freeval", *samples["freeval"][0]).path).segments
    assert segments["type"].tolist() == ["basic", "merge", "diverge"]
    assert segments["demand_vph"].tolist() == [4000, 4000, 4500]
    assert segments["off_ramp_vph"].tolist() == [0, 0, 300]
    assert segments["ffs_mph"].tolist() == [60, 60, 65]


def test_demand_factors_are_applied(imported, samples):
    corridor = imported("freeval", edited(samples, "1.0   1.0   1.0", "1.1   1.2   1.0"))
    assert (corridor.segments["demand_vph"][0], corridor.segments["on_ramp_vph"][1]) == (4400, 600)
    assert "is multiplied by" in corridor.notes


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("5280  1500  1500", "5280  1500", "row 12: 'Segment Length (ft)' has 2 values for 3 segments"),
        ("N/A   500", "N/A   N/A", "has no value for segment 2"),
        ("4000", "4k", "value '4k': Not a number"),
        ("0     1     2", "0     1     7", "Segment type 7 is not known"),
        ("N/A   300", "N/A  9000", "More than the 4,500 veh/h"),
    ],
)
def test_faults_are_named(refused, samples, old, new, message):
    assert message in refused("freeval", edited(samples, old, new))


def test_the_binary_seed_is_told_apart(refused, write):
    assert "ASCII" in refused("freeval", write("a.seed", b"\xac\xed\x00\x05sr"))
