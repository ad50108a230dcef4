import pytest

from pipeline import InputError
from pipeline.traffic.tables.simulation.grid import read_grid


def grid(tmp_path, text):
    (tmp_path / "grid.toml").write_text(text, encoding="utf-8")
    return read_grid(tmp_path / "grid.toml")


def test_units_single_values_and_defaults(tmp_path):
    (request,) = grid(tmp_path, "[basic]\ntruck_pct=[10, 0, 10]\nlanes=3\nlength_ft=1000\ndemand_vphpl=900")
    assert request.axes == ("lanes", "length_m", "ffs_mph", "demand_vphpl", "truck_pct")
    assert request.cells == ((3, 304.8, 65, 900, 0), (3, 304.8, 65, 900, 10))
    assert request.seeds == 1


def test_every_fault_is_reported_at_once(tmp_path):
    text = """
        [weave]
        lanes = [1, 2.5]
        length_m = ["long"]
        demand_vphpl = [nan]
        on_ramp_share = [20]
        trucks_pct = [5]
        seeds = [1, 2]
        [marge]
    """
    with pytest.raises(InputError) as caught:
        grid(tmp_path, text)
    for part in [
        "lanes: 1 is outside lanes 2 to 12",
        "2.5 is not a whole number",
        "'long' is not a number",
        "nan is outside",
        "20 is outside on_ramp_share 0 to 1",
        "Did you mean 'truck_pct'?",
        "like seeds = 3",
        "lacks off_ramp_share",
        "Did you mean 'merge'?",
    ]:
        assert part in str(caught.value)


@pytest.mark.parametrize(
    ("text", "said"),
    [("", "nothing to simulate"), ("seeds = 2", "outside any section"), ("format_version = 2", "Upgrade")],
)
def test_a_file_that_is_no_grid(tmp_path, text, said):
    with pytest.raises(InputError, match=said):
        grid(tmp_path, text)
