"""The files to take away, written afresh in a folder of our own."""

from __future__ import annotations

import shutil
import tempfile
from pathlib import Path

from fastapi import HTTPException, Response

import pipeline
from pipeline.web.workbench import Workbench

DOWNLOADS = {
    "report.html": "Report",
    "plan.xlsx": "Workbook",
    "plan.geojson": "GeoJSON",
    "corridor.zip": "Corridor",
}


def download(bench: Workbench, name: str) -> Response:
    """Return one of DOWNLOADS for the plan that is shown. Raise a 404 if there is no such plan or file."""
    shown = bench.road.shown
    if name not in DOWNLOADS or shown is None:
        raise HTTPException(404)
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch)
        if name == "corridor.zip":
            pipeline.write_corridor(shown.plan.corridor, folder / "corridor")
            shutil.make_archive(str(folder / "corridor"), "zip", folder / "corridor")
        else:
            pipeline.write_plan(shown.plan, folder, report=name != "plan.geojson")
        if not (folder / name).exists():
            raise HTTPException(404)
        headers = {"Content-Disposition": f'attachment; filename="{name}"', "Cache-Control": "no-store"}
        return Response((folder / name).read_bytes(), media_type="application/octet-stream", headers=headers)
