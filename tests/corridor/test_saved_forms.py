"""Files as people really save them give the clean file's corridor, or a message that names the cause."""

import csv
import io

import openpyxl
import pandas as pd
import pytest

import pipeline

SEGMENTS = [
    ["segment", "type", "length_ft", "lanes", "demand_vph", "on_ramp_vph", "off_ramp_vph"],
    [1, "basic", 5280.5, 3, 4505, None, None],
    [2, "merge", 1500, 3, None, 450, None],
    [3, "weave", 2640, 4, None, 540, 360],
    [4, "basic", 2280, 3, None, None, None],
]
SITES = [["site", "cost", "name"], [1, 6320, "Peña"], [2, 9160.5, "NA"], [3, 7000, "Mill"], [5, 3630, "End"]]


def text(rows, separator=",", number=str, **options):
    out = io.StringIO()
    cells = [[number(cell) if isinstance(cell, int | float) else cell for cell in row] for row in rows]
    csv.writer(out, delimiter=separator, **options).writerows(cells)
    return out.getvalue()


def workbook(**sheets):
    book = openpyxl.Workbook()
    out = io.BytesIO()
    book.remove(book.active)
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    book.save(out)
    return out.getvalue()


def european(number):
    return f"{number:,}".translate(str.maketrans(",.", ".,"))


FORMS = {
    "byte-order mark": lambda rows: text(rows).encode("utf-8-sig"),
    "utf-16": lambda rows: text(rows, "\t").encode("utf-16"),
    "utf-16 with no mark": lambda rows: text(rows).encode("utf-16-le"),
    "windows-1252": lambda rows: text(rows).encode("cp1252"),
    "old mac line ends": lambda rows: text(rows, lineterminator="\r").encode(),
    "decimal commas": lambda rows: text(rows, ";", lambda number: str(number).replace(".", ",")).encode(),
    "thousands points": lambda rows: text(rows, ";", european).encode(),
    "thousands spaces": lambda rows: text(rows, ";", lambda n: european(n).replace(".", "\u00a0")).encode(),
    "thousands commas": lambda rows: text(rows, number="{:,}".format).encode(),
    "thousands commas and tabs": lambda rows: text(rows, "\t", "{:,}".format).encode(),
    "ids turned into 3.0": lambda rows: text(rows, number=lambda number: str(float(number))).encode(),
    "sep line": lambda rows: ("sep=;\n" + text(rows, ";")).encode(),
    "titles": lambda rows: ("I-5, northbound; draft\nExported: today\n\n" + text(rows)).encode(),
    "blank rows and columns": lambda rows: text(
        [x for row in rows for x in ([None, *row, None], [None] * 3)]
    ).encode(),
    "own columns": lambda rows: text(
        [[*rows[0], "Notes", "Route"], *([*row, "a, b", 5] for row in rows[1:])]
    ).encode(),
    "spaces": lambda rows: text(rows).replace(",", " , ").encode(),
    "totals": lambda rows: text([*rows, ["Total", None, 11700.5][: len(rows[0]) - 1]]).encode(),
    "workbook": lambda rows: workbook(Sheet1=[["A title"], [], *rows], Empty=[]),
}


def assert_same(path, folder):
    ours = pipeline.load_corridor(path)
    clean = pipeline.load_corridor(folder(segments=text(SEGMENTS), sites=text(SITES)))
    assert list(clean.segments["demand_vph"]) == [4505, 4505, 4955, 5135]
    assert list(clean.sites["name"]) == ["Peña", "NA", "Mill", "End"]
    pd.testing.assert_frame_equal(
        ours.segments[clean.segments.columns[1:]], clean.segments.drop(columns="row")
    )
    pd.testing.assert_frame_equal(ours.sites, clean.sites)


@pytest.mark.parametrize("form", FORMS)
def test_form_gives_the_clean_corridor(form, folder):
    ending = "xlsx" if form == "workbook" else "csv"
    assert_same(
        folder(**{f"segments.{ending}": FORMS[form](SEGMENTS), f"Sites.{ending}": FORMS[form](SITES)}), folder
    )


@pytest.mark.parametrize("form", FORMS)
def test_form_gives_the_clean_benefits_and_tables(form, folder):
    ending = "xlsx" if form == "workbook" else "csv"
    matrix = [["site", 1, 2, 3], [1, 0, 1200.5, 3], [2, 0, 0, 4], [3, 0, 0, 0]]
    rows = [["from_site", "to_site", "benefit"], [1, 2, 1200.5], [1, 3, 3], [2, 3, 4]]
    for table in [rows] if form == "own columns" else [rows, matrix]:
        result = pipeline.plan(pipeline.load_corridor(folder(**{f"benefits.{ending}": FORMS[form](table)})))
        assert (result.sites, result.objective) == (["1", "2", "3"], 1207.5)

    if form != "own columns":
        table = FORMS[form]([["length_m", "mean_s", "std_s"], [1000, 40.5, 4], [2000, 80.5, 8]])
        path = folder(
            segments="type,length_m\nbridge,1500", toml='tables = ["t"]', **{f"t/bridge.{ending}": table}
        )
        assert pipeline.segment_statistics(pipeline.load_corridor(path))["mean_s"].tolist() == [60.5]


def test_one_workbook_is_a_corridor(folder):
    path = folder(**{"I-5.xlsx": workbook(Cover=[["Read me"]], Segments=SEGMENTS, Sites=SITES)})
    assert_same(path, folder)
    assert_same(path / "I-5.xlsx", folder)
    assert_same(folder(**{"I-5.xlsx": workbook(Cover=[["Read me"]], Sheet2=SEGMENTS, sites=SITES)}), folder)


def test_headers_and_values_in_any_case_or_spacing(folder):
    segments = """
        Segment ID,Type,Length (ft),LANES,Demand (veh/h),On-Ramp VPH,OffRampVph
        1,Basic,5280.5,3,"4,505",,
        2,On-Ramp,1500,3,,450,
        3, Weaving ,2640,4,,540,360
        4,BASIC,2280,3,,,
    """
    sites = 'Site,Cost ($),Name\n1,"$6,320",Peña\n2,"$9,160.50",NA\n3,$7000,Mill\n5,3630 $,End'
    assert_same(folder(segments=segments, sites=sites), folder)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_settings_in_any_encoding(encoding, folder):
    path = folder(segments=text(SEGMENTS), toml='name = "Peña"\r\nreaders = 2\r\n'.encode(encoding))
    assert pipeline.load_corridor(path).name == "Peña"


def test_ids_stay_text(folder):
    corridor = pipeline.load_corridor(
        folder(segments="from_node,to_node,length_m,mean_s,std_s\n007,NA,900,40,4\nNA,1e3,900,40,4")
    )
    assert list(corridor.sites["site"]) == ["007", "NA", "1e3"]


@pytest.mark.parametrize(
    "total",
    [
        "Total,1500,60,6",
        "TOTAL:,1500,60,6",
        ",1500,60,6",
        "Corridor total,1500,60,6",
        "All segments,1500,60,6",
    ],
)
def test_a_totals_row_is_never_a_segment(total, folder):
    corridor = pipeline.load_corridor(
        folder(segments=f"segment,length_m,mean_s,std_s\na,1000,40,4\nb,500,20,2\n{total}")
    )
    assert list(corridor.segments["segment"]) == ["a", "b"]
    assert "row 4: Left out as a totals row" in corridor.warnings[0]


def test_a_place_called_total_is_kept(folder):
    path = folder(segments=text(SEGMENTS), sites="site,cost,name\n1,1,Total\n2,1,Total Wine exit")
    assert len(pipeline.load_corridor(path).sites) == 2
    path = folder(segments="length_m,mean_s,std_s,remark\n900,40,4,sum of two\n900,40,4,Total closure in May")
    assert len(pipeline.load_corridor(path).segments) == 2


@pytest.mark.parametrize(
    ("content", "words"),
    [
        ("length,mean_s,std_s\n1,40,4", ["column length", "unit", "length_ft"]),
        ("length_yd,mean_s,std_s\n1,40,4", ["column length_yd", "unit"]),
        ("length_km;mean_s;std_s\n1,250;40;4", ["row 2", "'1,250'", "decimal mark or a thousands"]),
        ("length_km;mean_s;std_s\n1,5;40,5;4.5", ["row 2", "'4.5'", "decimal comma"]),
        ("length_m,mean_s,std_s\n1,500,40,4\n900,40,4", ["row 2", "4 cells under a header of 3"]),
        (
            "type,length_m,lanes,demand_vph,on_ramp_vph\nbasic,900,3,4,505,\nbasic,900,3,,",
            ["row 2", "6 cells"],
        ),
        ('length_m,mean_s,std_s\n900,"40,4\n900,40,4', ["row 2", "never closed"]),
        ("length_m,mean_s,std_s,Length (m)\n900,40,4,900", ["twice"]),
        ("length_m,mean_s,std_s\n" + "900,40,4\n" * 4 + "3600,160,16", ["row 6", "sum of those above"]),
        ("length_m,mean_s,std_s,note\n900,40,4,Дорога".encode("cp1251"), ["encoding"]),
        ("length_m,mean_s,std_s,note\n900,40,4,é".encode() + b"\xe9", ["mixes encodings"]),
        (b"", ["empty"]),
        ("length_m,mean_s,std_s\n", ["no rows"]),
        (b"PK\x03\x04 cut off", ["not a whole .xlsx"]),
        (b"\xd0\xcf\x11\xe0 old", ["damaged .xls"]),
        (
            workbook(a=[["type", "length_m", "lanes", "demand_vph"], ["basic", 900, 3, "=2*900"]]),
            ["never calculated"],
        ),
        (workbook(a=[["length_m", "mean_s", "std_s"], [900, "#REF!", 4]]), ["row 2", "#REF!"]),
        (workbook(a=SEGMENTS, b=SEGMENTS), ["which sheet"]),
    ],
    ids=lambda value: value[-1] if isinstance(value, list) else "",
)
def test_what_is_ambiguous_is_refused_with_its_cause(content, words, folder):
    with pytest.raises(pipeline.InputError) as error:
        pipeline.load_corridor(folder(segments=content))
    for word in ["segments.csv", *words]:
        assert word in str(error.value)


@pytest.mark.parametrize(
    ("segments", "doubt"),
    [
        ("type,length_mi,lanes,demand_vph\nbasic,5280,3,4000", "over 50 miles"),
        ("type,length_m,lanes,demand_vph\nbasic,0.5,3,4000", "shorter than a car"),
        ("type,length_mi,lanes,demand_vph\nbasic,1,3,95000", "daily volume"),
        ("type,length_mi,lanes,demand_vph,ffs_mph\nbasic,1,3,4000,110", "25 to 90 mph"),
        ("length_mi,mean_s,std_s\n1,1.1,0.1", "Give seconds"),
        ("type,length_mi,lanes,demand_vph\nmerge,1,3,4000", "ramp has no flow"),
    ],
)
def test_a_likely_slip_gets_a_warning(segments, doubt, folder):
    (warning,) = pipeline.load_corridor(folder(segments=segments)).warnings
    assert "row 2" in warning
    assert doubt in warning


@pytest.mark.parametrize(
    ("segments", "count", "doubt"),
    [
        ("From,To,length_mi,mean_s,std_s\n2,3,1,60,6", 1, "meant as from_node"),
        ("type,length_mi,lanes,demand_vph,Speed (mph)\nbasic,1,3,4000,55", 1, "meant as ffs_mph or ffs_kmh"),
        ("type,length_mi,lanes,demand_vph,Avg travel time\nbasic,1,3,4000,90", 1, "meant as mean_s"),
        ("from_node,to_node,length_mi,mean_s,std_s\n10,10.50,1,60,3\n10.5,11,1,60,9", 2, "'10.5', '10.50'"),
        (
            "from_node,to_node,length_mi,mean_s,std_s\nA,Elm St,1,60,3\nElm Street,B,1,60,9",
            2,
            "'Elm St', 'Elm Street'",
        ),
        ("segment,length_mi,mean_s,std_s\nA,1,60,6\nSubtotal north,1,60,6\nC,1,90,9", 2, "row 3: Left out"),
        ("about,length_mi,mean_s,std_s\nflat,1,60,6\nhill,1,90,6\n,2,150,12", 2, "row 4: Left out"),
        ("length_mi,mean_s,std_s\n1,60,6\n1,90,6\n2,150,12", 3, "sum of those above"),
    ],
)
def test_what_may_be_meant_otherwise_gets_a_warning(segments, count, doubt, folder):
    corridor = pipeline.load_corridor(folder(segments=segments))
    assert len(corridor.segments) == count
    assert doubt in corridor.warnings[0]


def test_longer_headers_dashes_and_dollars_between_tabs(folder):
    corridor = pipeline.load_corridor(
        folder(
            segments="Time Period,Length (mi),On-Ramp Volume (vph),Mean travel time (s),Std dev (s)\n"
            "AM,1,-,60,6\nPM,1,900,80,16",
            sites="site\tcost\tSite status\n1\t$6,320\trequired\n2\t$900\tforbidden",
        )
    )
    assert corridor.segments[["on_ramp_vph", "mean_s", "std_s"]].to_numpy().tolist() == [
        [0, 60, 6],
        [900, 80, 16],
    ]
    assert corridor.sites[["cost", "status"]].to_numpy().tolist() == [[6320, "required"], [900, "forbidden"]]


def test_a_value_merged_down_holds_for_each_row(tmp_path):
    book = openpyxl.load_workbook(
        io.BytesIO(workbook(segments=[[*SEGMENTS[0], "ffs_mph"], [*SEGMENTS[1], 55], *SEGMENTS[2:]]))
    )
    book.active.merge_cells("H2:H4")
    book.save(tmp_path / "road.xlsx")
    assert list(pipeline.load_corridor(tmp_path / "road.xlsx").segments["ffs_mph"]) == [55, 55, 55, 65]


def test_a_dash_is_blank_in_a_matrix_but_a_row_of_dashes_is_no_link(folder):
    assert pipeline.plan(pipeline.load_corridor(folder(benefits=",1,2\n1,-,3\n2,-,-"))).objective == 3
    with pytest.raises(pipeline.InputError, match="row 2, column benefit"):
        pipeline.load_corridor(folder(benefits="from_site,to_site,benefit\n-,-,-\n1,2,3"))
