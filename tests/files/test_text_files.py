"""From a file's bytes to rows of tidy text."""

import codecs
from pathlib import Path

import numpy as np
import pytest

from pipeline.errors import InputError
from pipeline.files import limits
from pipeline.files.reading import File, ReadError, delimited, read_file
from pipeline.files.reading.cells import Cells


def decoded(content):
    return File("t.csv", content).decode()


def split(text, columns=1_000):
    size = limits.Size(megabytes=1, rows=100, columns=columns)
    rows, separator = delimited.split_rows(File("t.csv", b""), text, size)
    return list(rows), separator


@pytest.mark.parametrize(
    ("mark", "encoding"),
    [
        (b"", "utf-8"),
        (b"", "utf-16-le"),
        (b"", "utf-16-be"),
        (codecs.BOM_UTF8, "utf-8"),
        (codecs.BOM_UTF16_LE, "utf-16-le"),
        (codecs.BOM_UTF16_BE, "utf-16-be"),
        (codecs.BOM_UTF32_LE, "utf-32-le"),
        (codecs.BOM_UTF32_BE, "utf-32-be"),
    ],
)
def test_unicode_is_read_without_a_warning(mark, encoding):
    assert decoded(mark + "name\nPeña".encode(encoding)) == ("name\nPeña", [])


@pytest.mark.parametrize("text", ["a\0b\0cd", "a" * 200 + "\0" * 1000])
def test_zeros_mean_utf16_only_if_over_a_third_of_the_first_200_bytes(text):
    assert decoded(text.encode()) == (text, [])


def test_an_accent_is_joined_to_its_letter():
    assert decoded("Pen\u0303a".encode())[0] == "Pe\u00f1a"


@pytest.mark.parametrize(("text", "row"), [("\nname\nPeña\nx", 3), ("ééé", 1)])
def test_windows_text_is_read_with_a_warning_at_its_first_accent(text, row):
    found, (warning,) = decoded(text.encode("cp1252"))
    assert found == text
    assert (warning.message, warning.row) == ("Not UTF-8, so read as Windows-1252", row)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (b"a\n\xcc\xee\xf1\xf2", "row 2: The text is damaged"),  # a word in Windows-1251
        (b"a\x81", "row 1: The text is damaged"),
        (codecs.BOM_UTF16_LE + b"a\0b", "The text is damaged"),
        ("é".encode() + b"\xe9", "mixes encodings"),
        (b"a" * 4087 + b"\x01" * 9, "not a text file"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_other_bytes_are_refused(content, message):
    with pytest.raises(InputError, match=message):
        decoded(content)


def test_eight_control_characters_in_the_first_4096_are_borne():
    text = "a" * 4088 + "\x01" * 9
    assert decoded(text.encode()) == (text, [])


def test_a_file_is_read_up_to_its_limit(tmp_path):
    path = tmp_path / "t.csv"
    size = limits.Size(megabytes=1, rows=1)
    path.write_bytes(bytes(1_000_000))
    assert read_file(path, size) == File(str(path), bytes(1_000_000))
    path.write_bytes(bytes(1_000_001))
    with pytest.raises(InputError, match="2 MB is past the limit of 1"):
        read_file(path, size)


def test_what_is_no_file_is_named(tmp_path):
    with pytest.raises(InputError, match="This is a folder"):
        read_file(tmp_path)
    with pytest.raises(InputError, match="There is no such file"):
        read_file(tmp_path / "t.csv")


def test_a_locked_file_is_an_error_that_may_pass(monkeypatch):
    def locked(_):
        raise PermissionError(13, "Permission denied")

    monkeypatch.setattr(Path, "read_bytes", locked)
    with pytest.raises(ReadError, match="Cannot be read: Permission denied"):
        read_file(Path(__file__))


def test_a_file_shows_its_hash_but_not_its_content():
    file = File("t.csv", b"abc")
    assert file.sha256.startswith("ba7816bf8f01cfea")  # the example of FIPS 180
    assert "abc" not in repr(file)


@pytest.mark.parametrize(
    ("text", "separator"),
    [
        ("a,b\n1,2", ","),
        ("a\tb\n1\t2", "\t"),
        ("a|b\n1|2", "|"),
        ("a\n1", ","),
        ("1,5;2,5\n3,5;4,5", ";"),
        ("a;b;c;d\na,b\n1,2", ","),
        ("a;b|c|d\n1;2|3|4", "|"),
        ("a;b\n1\n2\n3", ";"),
        ("a,b\na,b\na;b\na;b;c\na;b;c;d", ","),
        ("a;b\n" * 99 + "a,b\n" * 101 + "a;b\n" * 50, ","),
        ("a;b\n" + "a" * 140_000, ";"),
        ("sep=|\na,b\n1,2", "|"),
        ("sep=x\na;b\n1;2", ";"),
    ],
    ids=range(13),
)
def test_the_separator_is_the_mark_that_splits_most_rows_alike(text, separator):
    assert delimited.split_rows(File("t.csv", b""), text, limits.TABLE_FILE)[1] == separator


def test_rows_are_split_at_any_line_end_outside_quotes():
    assert split('"SEP=;"\r\na; "b;\nc"\r\n\n1;2\r3;4') == ([["a", "b;\nc"], [], ["1", "2"], ["3", "4"]], ";")


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ('a,b\n1,"2\n3,4', "row 2: A quotation mark is never closed"),
        ('a,b\n1,"2\n' + ("3" * 1000 + "\n") * 140, "row 2: The row cannot be read"),
        ('"' + ("3" * 1000 + "\n") * 140, "row 1: The row cannot be read"),
    ],
    ids=["short", "long", "first row"],
)
def test_an_open_quote_is_refused_at_its_row(text, message):
    with pytest.raises(InputError, match=message):
        split(text)


def test_the_columns_of_a_line_are_limited():
    assert split("a,b,c", columns=3)[0] == [["a", "b", "c"]]
    with pytest.raises(InputError, match="4 columns is past the limit of 3"):
        split(",,,", columns=3)


@pytest.mark.parametrize("line_end", [b"\n", b"\r", b"\r\n"])
def test_rows_and_cells_are_limited_before_the_text_is_split(line_end):
    file = File("t.csv", (b"a;b" + line_end) * 3)
    delimited.enforce_size(file, limits.Size(megabytes=1, rows=2, cells=6))
    with pytest.raises(InputError, match="2 rows is past"):
        delimited.enforce_size(file, limits.Size(megabytes=1, rows=1, cells=6))
    with pytest.raises(InputError, match="6 cells is past"):
        delimited.enforce_size(file, limits.Size(megabytes=1, rows=2, cells=5))


def test_ragged_rows_are_kept_as_they_come():
    cells = Cells.of([["a", "b"], [], ["c"], ["d", "e", "a"]])
    assert [cells.row(position) for position in range(4)] == [["a", "b"], [], ["c"], ["d", "e", "a"]]
    assert cells.column(1, np.arange(4)).to_pylist() == ["b", "", "", "e"]
    assert cells.rows_matching("a").tolist() == [True, False, False, True]


def test_no_cell_is_lost_between_batches():
    cells = Cells.of([str(row)] * 30_000 for row in range(3))
    assert cells.column(29_999, np.arange(3)).to_pylist() == ["0", "1", "2"]


@pytest.mark.parametrize(
    ("cell", "tidy"),
    [
        (" Elm  St ", "Elm St"),
        ("Elm\u00a0\nSt", "Elm St"),
        ("\x1b[31m4\u200b5\x00", "45"),
        ("'=1+1", "=1+1"),
        ("'tis", "'tis"),
    ],
)
def test_what_a_spreadsheet_hides_is_taken_out(cell, tidy):
    assert Cells.of([[cell]]).row(0) == [tidy]
