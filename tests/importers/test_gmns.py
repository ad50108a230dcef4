import pandas as pd
import pytest

CUT = [("basic", 3000), ("merge", 1500), ("basic", 3000), ("diverge", 1500), ("basic", 3000)]


@pytest.fixture
def network(samples):
    """Changes the sample's links with `DataFrame.assign`, and gives its folder."""

    def changed(**columns):
        path = samples["gmns"][0][0]
        pd.read_csv(path).assign(**columns).to_csv(path, index=False)
        return path.parent

    return changed


def test_volumes_are_those_of_the_links(imported, network):
    segments = imported("gmns", network(), "--demand-vphpl", 999).segments
    assert segments["demand_vph"].tolist() == [4000, 4000, 4600, 4600, 4100]
    assert (segments["on_ramp_vph"][1], segments["off_ramp_vph"][3]) == (600, 500)


@pytest.mark.parametrize(
    "columns",
    [
        {"facility_type": "motorway"},
        {"facility_type": None},
        {"facility_type": None, "link_type_name": "motorway", "is_link": [0, 0, 0, 1, 1]},
        {"facility_type": ["Freeway"] * 3 + ["arterial"] * 2},
        {"length": lambda links: links["length"] / 5280},
        {"length": lambda links: links["length"] * 0.3048, "free_speed": 104.6},
        {"length": None},
    ],
)
def test_other_ways_to_write_the_same_network(imported, network, columns):
    corridor = imported("gmns", network(**columns))
    assert corridor.rows("type", "length_ft") == CUT
    assert set(corridor.segments["ffs_mph"]) == {65}


def test_daily_volumes_are_scaled_or_overruled(imported, network):
    folder = network(volume=[40_000, 46_000, -1, 6000, -1])
    segments = imported("gmns", folder, "--k-factor", 0.1, "--ramp-share", 0.2).segments
    assert segments["demand_vph"].tolist() == [4000, 4000, 4600, 4600, 4600]
    assert (segments["on_ramp_vph"][1], segments["off_ramp_vph"][3]) == (600, 920)
    assert set(imported("gmns", folder, "--demand-vphpl", 1000).segments["demand_vph"]) == {3000}


def test_units_that_cannot_be_told_are_asked_for(imported, refused, network):
    folder = network(free_speed=80)
    assert "--speed-unit" in refused("gmns", folder)
    nodes = (
        pd.read_csv(folder / "node.csv").eval("x_coord = x_coord * 1e5 + 5e5").eval("y_coord = y_coord * 1e5")
    )
    nodes.to_csv(folder / "node.csv", index=False)
    assert "--length-unit" in refused("gmns", folder)
    corridor = imported("gmns", folder, "--length-unit", "ft", "--speed-unit", "kmh")
    assert corridor.rows("type", "length_ft") == CUT
    assert "lat" not in corridor.sites


def test_faults_are_named(refused, network):
    assert "row 3, column to_node_id, value '9': Not in node.csv" in refused(
        "gmns", network(to_node_id=[2, 9, 4, 2, 6])
    )
    assert "No link is a freeway; there are local" in refused("gmns", network(facility_type="local"))


def test_the_specifications_example_is_in_feet(imported, data):
    corridor = imported("gmns", data / "gmns_interchange", "--demand-vphpl", 1500)
    assert corridor.rows("length_ft", "lanes") == [(2973, 4)]
    assert "though config.csv says mile" in corridor.notes


@pytest.mark.parametrize("dropped", [[], ["geometry"]])
def test_virginia_tells_ramps_from_mainline(imported, data, dropped, folder):
    links = pd.read_csv(data / "gmns_i95/link.csv", dtype=str).drop(columns=dropped)
    source = folder(link=links.to_csv(index=False), node=(data / "gmns_i95/node.csv").read_bytes())
    segments = imported("gmns", source).segments
    mainline = segments[segments["part"] != "connector"]
    assert set(mainline["type"]) == {"basic", "merge", "diverge", "weave"}
    assert mainline["lanes"].min() == 2
    # The general lanes and the express lanes, each way, all run the length of the map.
    assert (mainline.groupby("part")["length_ft"].sum() / 5280).tolist() == pytest.approx([5.5] * 4, abs=0.3)
