import pytest

from pipeline import InputError
from pipeline.files import limits
from pipeline.traffic.tables.simulation.grid import read_grid, why_unfit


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


BASIC = "[basic]\nlanes=3\nlength_m=100\ndemand_vphpl=900\n"


@pytest.mark.parametrize(
    ("text", "said"),
    [
        (BASIC + BASIC.replace("basic", "Basic"), "a second section for basic"),
        (BASIC + "length_ft=300", "needs one list of values for length_m"),
        (BASIC + "truck_pct=[]", "needs one list of values for truck_pct"),
        (BASIC + "truck_pct=true", "True is not a number. Correct it"),
        (BASIC + "seeds=1.5", "not a whole number. Give how many"),
        (BASIC + "weaving_length_m=300", "has no axis weaving_length_m"),
    ],
)
def test_a_section_with_one_fault(tmp_path, text, said):
    with pytest.raises(InputError, match=said):
        grid(tmp_path, text)


def test_only_a_weaving_length_is_from_gore_to_gore(tmp_path):
    weave = "[weave]\nlanes=3\nweaving_length_ft=1000\ndemand_vphpl=900\non_ramp_share=0\noff_ramp_share=0.5"
    basic, weave = grid(tmp_path, f"format_version=1\n{BASIC}seeds=4\n{weave}")
    assert (basic.gore_to_gore, basic.seeds) == (False, 4)
    assert (weave.gore_to_gore, weave.cells) == (True, ((3, 304.8, 65, 900, 0, 0.5),))


def test_a_grid_must_fit_in_a_table_file_with_its_header(tmp_path, monkeypatch):
    monkeypatch.setattr(limits, "TABLE_FILE", limits.Size(megabytes=1, rows=2))
    with pytest.raises(InputError, match=r"2 cells in \[basic\] is past the limit of 1\b"):
        grid(tmp_path, BASIC + "truck_pct=[0, 5]")


@pytest.mark.parametrize(
    ("axis", "low", "high"),
    [
        ("lanes", 1, 12),
        ("length_m", 10, 100_000),
        ("ffs_mph", 25, 90),
        ("demand_vphpl", 10, 4000),
        ("on_ramp_share", 0, 1),
        ("off_ramp_share", 0, 1),
        ("truck_pct", 0, 100),
        ("grade_pct", -7, 7),
        ("seeds", 1, 1000),
    ],
)
def test_what_can_be_simulated(axis, low, high):
    refused = [bool(why_unfit("merge", axis, value)) for value in (low - 1, low, high, high + 1)]
    assert refused == [True, False, False, True]
