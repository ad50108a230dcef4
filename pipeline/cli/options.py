"""Arguments and flags that several commands share. A flag overrides its key in corridor.toml."""

from __future__ import annotations

import runpy
from pathlib import Path
from typing import Annotated, Any

from typer import Argument, Option

from pipeline.errors import Finding, InputError, suggest

Corridor = Annotated[Path, Argument(help="A corridor's folder or workbook.", show_default=False)]
Readers = Annotated[int | None, Option(metavar="N", help="Exactly this many readers.")]
MaxReaders = Annotated[int | None, Option(metavar="N", help="At most this many readers.")]
NewReaders = Annotated[int | None, Option(metavar="N", help="Exactly this many beside the existing ones.")]
Budget = Annotated[
    str | None, Option(metavar="B", help="In the unit of the sites' cost, like 30 or '$60,000'.")
]
Outliers = Annotated[str | None, Option(metavar="WHAT", help="keep (the default) or drop suspect readings.")]
Goal = Annotated[
    str | None,
    Option(
        metavar="NAME",
        help="benefit (the paper's, the default), accuracy (of trip times) or coverage (of trips).",
    ),
]
CoverageWeight = Annotated[
    float | None,
    Option(metavar="W", help="Under coverage: 1 counts readings alone, 0 pairs alone. Default 0.5."),
]
MaxError = Annotated[
    str | None, Option(metavar="TIME", help='The cheapest plan within this error, like "20 s".')
]
Sites = Annotated[str | None, Option(metavar="2,5,9", help="Your own sites, to be scored.")]
Formulation = Annotated[
    str | None,
    Option(metavar="F", help="b1 (the default), b2, measured, or FILE.py:FUNCTION."),
]
Tables = Annotated[
    list[Path] | None,
    Option(metavar="DIR", help="Lookup tables to lay over the shipped ones. May be repeated."),
]
Traffic = Annotated[
    str | None,
    Option(metavar="FROM", help="tables (the default), queues (which spill back) or days (with incidents)."),
]
MinSpacing = Annotated[
    str | None, Option(metavar="Q", help='No two readers nearer than this, like "0.5 mi".')
]
MaxGap = Annotated[
    str | None, Option(metavar="Q", help='No stretch without a reader longer than this, like "4 mi".')
]
MaxLinkLength = Annotated[
    str | None, Option(metavar="Q", help="Pairs further apart than this give no benefit.")
]
Solver = Annotated[str | None, Option(metavar="NAME", help="auto (the default), ga, paper-ga or exact.")]
Seed = Annotated[int | None, Option(metavar="S", help="The same seed gives the same plan. Default 0.")]
TimeLimit = Annotated[
    float | None, Option(metavar="SECONDS", help="Stop the solver by then, with its best plan.")
]
Out = Annotated[
    Path | None, Option(metavar="DIR", help="Where files go. Default: plans/<corridor folder's name>.")
]
Json = Annotated[bool, Option("--json", help="Print JSON in place of the summary.")]
Strict = Annotated[
    bool, Option("--strict", help="A segment off the tables' grids is an error, not a warning.")
]
Flow = Annotated[bool, Option("--flow", help="Run as a Prefect flow.")]


def settings(**flags: Any) -> dict[str, Any]:
    """Those of a command's arguments that are settings and were given, as keywords for `load_corridor`."""
    from pipeline.corridor import Settings

    known = {name: value for name, value in flags.items() if name in Settings.model_fields}
    given = {name: value for name, value in known.items() if value is not None and value is not False}
    if "tables" in given:
        given["tables"] = [str(folder) for folder in given["tables"]]
    if ".py:" in given.get("formulation", ""):
        given["formulation"] = _register_from_file(given["formulation"])
    return given


def site_list(sites: str | None) -> list[str] | None:
    return None if sites is None else [site.strip() for site in sites.split(",") if site.strip()]


def out_folder(out: Path | None, corridor: Path) -> Path:
    if corridor.name.lower() == "corridor.toml":
        corridor = corridor.parent
    return out or Path("plans", corridor.stem if corridor.is_file() else corridor.resolve().name)


def _register_from_file(reference: str) -> str:
    """Only a flag can name a file: planning a corridor that someone sent must not run their code."""
    from pipeline import register_formulation

    file, _, name = reference.rpartition(":")
    try:
        defined = runpy.run_path(file)
    except Exception as error:  # users' code can raise anything
        raise InputError(
            Finding(f"Cannot be run: {error!r}", "Correct the path or the code", file)
        ) from error
    if not callable(defined.get(name)):
        functions = [each for each, value in defined.items() if callable(value)]
        raise InputError(Finding(f"There is no function {name!r}", suggest(name, functions), file))
    register_formulation(defined[name], name)
    return name
