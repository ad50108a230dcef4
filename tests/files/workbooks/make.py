"""Make traits.xlsx, traits.xls and traits.ods: one workbook, saved by LibreOffice in each type.

corridor.xlsx, .xls and .ods are a whole corridor, with hidden rows and columns in every table.
small.xls holds one cell, so that it is stored in the format's short sectors.
Run `python tests/files/workbooks/make.py` with `soffice` on the path. The tests need only its results.
"""

import datetime
import subprocess
import tempfile
from pathlib import Path

import openpyxl

# What a cell is called, its value, and its number format.
CELLS = [
    ("text", "Peña", "General"),
    ("two lines", "Mill\nRoad", "General"),
    ("like an error", "#4 pole", "General"),
    ("whole", 5400, "#,##0"),
    ("zero", 0, "General"),
    ("fraction", 1234.5678, "0.0"),
    ("shown as zero", 0.4, "0"),
    ("negative", -2.5, "General"),
    ("large", 1e15, "General"),
    ("percentage", 0.07, "0%"),
    ("fine percentage", 0.1234, "0.0%"),
    ("spaced percentage", 0.07, "0.0%_);[Red](0.0%)"),
    ("percentage or dash", 0.07, '0%;-0%;"-"'),
    ("escaped percent sign", 7, r"0\%"),
    ("quoted percent sign", 7, '0"%"'),
    ("with a unit", 1.5, '0.0" mi"'),
    ("in thousands", 54000, "#,##0,"),
    ("scientific", 5400, "0.00E+00"),
    ("as a fraction", 1.5, "# ?/?"),
    ("as text", 12, "@"),
    ("padded with a sign", 7, "000;-000"),
    ("padded negative", -7, "000"),
    ("padded with a letter", 7, '"P"000'),
    ("padded", 7, "000"),
    ("padded fraction", 7.5, "000"),
    ("numbered", 5, '"#"0'),
    ("money", 6320, "[$€-407] #,##0"),
    ("true", True, "General"),
    ("false", False, "General"),
    ("date", datetime.date(2025, 3, 4), "mm/dd/yyyy"),
    ("date and time", datetime.datetime(2025, 3, 4, 7, 30), "mm/dd/yyyy hh:mm"),
    ("time", datetime.time(7, 30, 15), "h:mm AM/PM"),
    ("duration", datetime.timedelta(hours=26, minutes=5), "[h]:mm:ss"),
    ("short duration", datetime.timedelta(hours=7, minutes=5), "[h]:mm:ss"),
    ("date shown as a time", datetime.datetime(2025, 3, 4, 7, 30), "h:mm"),
    ("time shown as a date", datetime.datetime(2025, 3, 4, 7, 30), "d-mmm"),
    ("formula", "=2*900", "General"),
    ("formula of text", '="a"&"b"', "General"),
    ("formula of nothing", '=""', "General"),
    ("not available", "=NA()", "General"),
    ("divided by zero", "=1/0", "0%"),
    ("blank", None, "0%"),
]


def add_cells(sheet):
    for row, (name, value, number_format) in enumerate(CELLS, start=1):
        sheet.cell(row, 1, name)
        sheet.cell(row, 2, value).number_format = number_format


def add_merges(sheet):
    sheet.append(["Title"])
    sheet.append(["a", 3, 5400, "x"])
    sheet.append(["b", None, None, "y"])
    sheet.append(["c", None, None, "z"])
    sheet.append(["d", "block", None, 0.05])
    sheet.append(["e"])
    sheet["D5"].number_format = "0%"
    for block in ["A1:D1", "B2:B4", "C2:C4", "B5:C6", "D5:D8"]:
        sheet.merge_cells(block)


def add_filtered(sheet):
    for row in range(1, 6):
        sheet.append([f"{column}{row}" for column in "abcde"])
    for row in (2, 4, 5):
        sheet.row_dimensions[row].hidden = True
    for column in "BCE":
        sheet.column_dimensions[column].hidden = True


def add_table(book, title, rows, hidden_rows=(), hidden_columns=""):
    sheet = book.create_sheet(title)
    for row in rows:
        sheet.append(row)
    for row in hidden_rows:
        sheet.row_dimensions[row].hidden = True
    for column in hidden_columns:
        sheet.column_dimensions[column].hidden = True
    return sheet


def corridor_book():
    book = openpyxl.Workbook()
    book.remove(book.active)

    rows = [
        ["Inventory of 2025"],
        ["Begin MP", "End MP", "type", "lanes", "AADT", "k_factor", "d_factor", "Remarks"],
        [0, 1, "basic", 3, 80_000, 0.1, 0.5, "resurfaced"],
        [1, 3, "basic", None, None, 0.1, 0.5],
        [3, 4, "basic", 2, 60_000, 0.1, 0.5],
    ]
    segments = add_table(book, "segments", rows, hidden_rows=[1, 4], hidden_columns="EH")
    segments.merge_cells("D3:D4")
    segments.merge_cells("E3:E4")
    for (cell,) in segments["F3:F5"]:
        cell.number_format = "0.0%_)"

    rows = [["site", "Milepost", "cost"], [7, 0, 5000], [8, 1, 6000], [9, 3, 7000], [10, 4, 8000]]
    sites = add_table(book, "sites", rows, hidden_rows=[3, 4], hidden_columns="B")
    sites.auto_filter.ref = "A1:C5"
    sites.auto_filter.add_filter_column(2, ["5000", "8000"])
    for site, _, cost in sites["A2:C5"]:
        site.number_format = "000"
        cost.number_format = "[$£-809]#,##0"

    rows = [["O", "D", "Veh"], ["007", "010", 300], ["008", "009", 40]]
    add_table(book, "trips", rows, hidden_rows=[3], hidden_columns="C")

    old = add_table(book, "Last year", [["length_mi", "lanes"], [9, 9]])
    old.sheet_state = "hidden"
    return book


def save_with_libreoffice(book, stem, ending):
    with tempfile.TemporaryDirectory() as scratch:
        source = Path(scratch, f"{stem}.xlsx")
        book.save(source)
        profile = f"-env:UserInstallation={Path(scratch, 'profile').as_uri()}"
        convert = ["--convert-to", ending, "--outdir", Path(__file__).parent, source]
        subprocess.run(["soffice", profile, "--headless", *convert], check=True)


def main():
    book = openpyxl.Workbook()
    book.active.title = "Cells"
    add_cells(book.active)
    add_merges(book.create_sheet("Merges"))
    add_filtered(book.create_sheet("Filtered"))
    hidden = book.create_sheet("Old")
    hidden["B3"] = "draft"
    hidden.sheet_state = "hidden"

    for ending in ("xlsx", "xls", "ods"):
        save_with_libreoffice(book, "traits", ending)
        save_with_libreoffice(corridor_book(), "corridor", ending)

    small = openpyxl.Workbook()
    small.active["A1"] = "a"
    save_with_libreoffice(small, "small", "xls")


if __name__ == "__main__":
    main()
