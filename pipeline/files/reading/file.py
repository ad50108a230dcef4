"""A file's bytes, read once, and its text whatever the encoding."""

from __future__ import annotations

import codecs
import hashlib
import math
import re
import unicodedata
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path

from pipeline.errors import Finding, InputError
from pipeline.files import limits

_MARKS = {  # UTF-32 first: its mark begins like that of UTF-16
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8-sig",
}
_RESAVE = 'Save it again as "CSV UTF-8" or as an .xlsx workbook'


class ReadError(InputError):
    """The system would not give us a file that exists. Unlike other bad input, this may pass."""


@dataclass(frozen=True)
class File:
    name: str  # the path as messages show it
    content: bytes = field(repr=False)
    sheet: str = ""  # of a workbook, where it is settled which one is meant

    @cached_property
    def sha256(self) -> str:
        return hashlib.sha256(self.content).hexdigest()

    def error(self, message: str, remedy: str, row: int | None = None) -> InputError:
        return InputError(Finding(message, remedy, self.name, row))

    def decode(self) -> tuple[str, list[Finding]]:
        """The text, and a warning if its encoding had to be assumed."""
        encoding, warnings = self._marked_encoding(), []
        try:
            text = self.content.decode(encoding)
        except UnicodeDecodeError as error:
            row = self.content.count(b"\n", 0, error.start) + 1
            text = self._windows_text(row) if encoding == "utf-8" else ""
            if not text:
                raise self.error("The text is damaged or in an unknown encoding", _RESAVE, row) from None
            advice = "If names look wrong, save it as UTF-8"
            warnings.append(Finding("Not UTF-8, so read as Windows-1252", advice, self.name, row))
        if len(re.findall(r"[\x01-\x08\x0e-\x19]", text[:4096])) > 8:
            raise self.error("This is not a text file", _RESAVE)
        return (text if text.isascii() else unicodedata.normalize("NFC", text)), warnings

    def _marked_encoding(self) -> str:
        for mark, encoding in _MARKS.items():
            if self.content.startswith(mark):
                return encoding
        head = self.content[:200]  # UTF-16 without a mark: every other byte of Latin text is zero
        for offset, encoding in enumerate(("utf-16-be", "utf-16-le")):
            if head[offset::2].count(0) > len(head) / 3:
                return encoding
        return "utf-8"

    def _windows_text(self, row: int) -> str:
        """The text as Windows-1252, or nothing if it is plainly something else."""
        if not self.content.decode("utf-8", "ignore").isascii():
            raise self.error("The file is neither UTF-8 nor Windows-1252, or mixes encodings", _RESAVE, row)
        if re.search(rb"[\x80-\xff]{4}", self.content):  # a word in another script, not accented Latin
            return ""
        try:
            return self.content.decode("cp1252")
        except UnicodeDecodeError:
            return ""


def read_file(path: Path, size: limits.Size = limits.TABLE_FILE) -> File:
    try:
        if not path.is_file():
            what = "This is a folder, not a file" if path.is_dir() else "There is no such file"
            raise InputError(Finding(what, "Check the path", str(path)))
        limits.enforce(math.ceil(path.stat().st_size / limits.MB), size.megabytes, "MB", str(path))
        return File(str(path), path.read_bytes())
    except OSError as error:
        raise unreadable(path, error) from error


def unreadable(path: Path, error: OSError) -> ReadError:
    remedy = "Check its permissions, and close any program that has it locked"
    return ReadError(Finding(f"Cannot be read: {error.strerror or error}", remedy, str(path)))
