"""Make traits.xlsx, traits.xls and traits.ods: one workbook, saved by LibreOffice in each type.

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

    small = openpyxl.Workbook()
    small.active["A1"] = "a"
    save_with_libreoffice(small, "small", "xls")


if __name__ == "__main__":
    main()
