"""Arguments and flags that several commands share. Those that are settings are in setting_flags.py."""

from __future__ import annotations

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

Corridor = Annotated[Path, Argument(help="A corridor's folder or workbook.", show_default=False)]
Sites = Annotated[str | None, Option(metavar="2,5,9", help="Your own sites, to be scored.")]
Out = Annotated[
    Path | None, Option(metavar="DIR", help="Where files go. Default: plans/<corridor folder's name>.")
]
Json = Annotated[bool, Option("--json", help="Print JSON in place of the summary.")]
Flow = Annotated[bool, Option("--flow", help="Run as a Prefect flow.")]


def site_list(sites: str | None) -> list[str] | None:
    """Return the ids in a text like "2, 5, 9", or None if --sites was not given."""
    if sites is None:
        return None
    return [site.strip() for site in sites.split(",") if site.strip()]


def out_folder(out: Path | None, corridor: Path) -> Path:
    """Return the folder given to --out, or else the one under plans/ that is named after the corridor."""
    if out:
        return out
    if corridor.name.lower() == "corridor.toml":
        corridor = corridor.parent
    name = corridor.stem if corridor.is_file() else corridor.resolve().name
    return Path("plans", name)
