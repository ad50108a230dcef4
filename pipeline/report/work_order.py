"""plan.xlsx: the plan as a workbook, to attach to a work order."""

from __future__ import annotations

import io
import re
from typing import Any

import pandas as pd

from pipeline.files.units import METRES
from pipeline.planning.result import Plan
from pipeline.report.sentences import answer, assumptions

_SITE_COLUMNS = {
    "site": "Site",
    "name": "Place",
    "route": "Route",
    "direction": "Direction",
    "milepost": "Milepost",
    "km": "Km post",
}
_MORE = {
    "status": "Status",
    "cost": "Cost",
    "lat": "Latitude",
    "lon": "Longitude",
    "substitute": "Best substitute",
}


def plan_workbook(plan: Plan) -> bytes:
    from openpyxl import Workbook

    along = (
        {}
        if "route" in plan.readers
        else {f"distance_{unit}": f"Along road ({unit})" for unit in ("mi", "km")}
    )
    columns = _SITE_COLUMNS | along | _MORE
    sheets = {
        "Sites": plan.readers.replace({"status": {"candidate": "new"}})
        .filter(list(columns))
        .rename(columns=columns)
    }
    if (evaluation := plan.evaluation) is not None:
        rows = evaluation.sections
        sheets["Sections"] = pd.DataFrame(
            {
                "Road": rows["road"],
                "From": rows["from_place"],
                "To": rows["to_place"],
                f"Length ({evaluation.unit})": (rows["length_m"] / METRES[evaluation.unit]).round(3),
                "Usual time (s)": rows["mean_s"].round(),
            }
            | ({} if evaluation.basis == "tables" else {"Error inside (s)": rows["error_s"].round(1)})
        )
    said = [*answer(plan), *(f"Warning: {warning}" for warning in plan.warnings), *assumptions(plan)]
    sheets["Summary"] = pd.DataFrame({plan.corridor.name: said})
    book, file = Workbook(), io.BytesIO()
    book.remove(book.active)
    sign = plan.corridor.currency if plan.corridor.currency in ("$", "€", "£") else ""
    for title, table in sheets.items():
        _fill(book.create_sheet(title), table, f'"{sign}"#,##0.00' if sign else "#,##0.00")
    book.save(file)
    return file.getvalue()


def _fill(sheet: Any, table: pd.DataFrame, money: str) -> None:
    from openpyxl.styles import Font

    sheet.freeze_panes = "A2"
    for column, heading in enumerate(table, 1):
        values = [heading, *table[heading].astype(object).where(table[heading].notna(), None)]
        for row, value in enumerate(values, 1):
            cell = sheet.cell(
                row, column, re.sub(r"[\x00-\x1f]", " ", value) if isinstance(value, str) else value
            )
            if isinstance(value, str):
                cell.data_type = "s"  # users' text is never a formula
            elif heading == "Cost":
                cell.number_format = money
        sheet.cell(1, column).font = Font(bold=True)
        sheet.column_dimensions[sheet.cell(1, column).column_letter].width = min(
            max(len(str(value)[:120]) for value in values) + 3, 120
        )
