"""Writing CSV that a spreadsheet opens as plain data."""

from __future__ import annotations

import pandas as pd

# Text that a spreadsheet would run as a formula. A bare negative number is harmless.
_FORMULA = r"[=+@\t\r-]"
_NUMBER = r"-\d+(?:\.\d+)?"


def plain_text(text: pd.Series) -> pd.Series:
    """Put an apostrophe before whatever looks like a formula. Our own reader takes it off again."""
    like_formula = text.str.match(_FORMULA) & ~text.str.fullmatch(_NUMBER)
    return text.mask(like_formula, "'" + text)


def csv_text(frame: pd.DataFrame) -> str:
    """Return a table as CSV, in which no cell can run as a formula."""
    safe = {name: plain_text(frame[name].astype("str")) for name in frame if frame[name].dtype.kind == "O"}
    return str(frame.assign(**safe).to_csv(index=False, lineterminator="\n"))


def csv_file(frame: pd.DataFrame) -> bytes:
    return csv_bytes(csv_text(frame))


def csv_bytes(text: str) -> bytes:
    """Encode text as UTF-8. Text with accents gets a byte-order mark, or Excel would garble them."""
    return text.encode("utf-8" if text.isascii() else "utf-8-sig")
