"""readerplan tables check, show, simulate and fit: looking at lookup tables, and making them."""

from __future__ import annotations

import math
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer
from typer import Argument, Option

import pipeline
from pipeline.cli import options
from pipeline.cli.console import progress_bar, stderr, warn
from pipeline.cli.prefect import load_flows
from pipeline.cli.setting_flags import GivenSettings, given_settings, with_setting_flags
from pipeline.errors import Finding, InputError, ReaderplanError, listing
from pipeline.files import shipped
from pipeline.files.atomic import write_files

if TYPE_CHECKING:
    from pipeline.traffic.tables.simulation.campaign import Summary
    from pipeline.traffic.tables.simulation.grid import WantedCells

_MOST_FILES_NAMED = 20
_MOST_FAILURES_NAMED = 50

app = typer.Typer(no_args_is_help=True, rich_markup_mode=None, help="Check, show and make lookup tables.")


@app.command()
def check(
    folder: Annotated[Path | None, Argument(metavar="[DIR]", help="Default: the shipped tables.")] = None,
    strict: Annotated[bool, Option("--strict", help="Take warnings as errors.")] = False,
) -> None:
    """Report faults, missing cells and implausible cells in a folder of tables."""
    from pipeline.corridor.inputs import read_table_folder
    from pipeline.errors import Findings
    from pipeline.traffic.tables.inspection import doubts
    from pipeline.traffic.tables.table import gather_tables

    folder = folder or shipped.TABLES
    found = Findings()
    layers = gather_tables([read_table_folder(folder, folder.name)], found)
    tables = [table for of_type in layers.values() for table in of_type]
    found.warnings += [doubt for table in tables for doubt in doubts(table)]
    if strict:
        found.errors += found.warnings
    else:
        warn(found.warnings)
    found.raise_errors()
    names = listing((Path(table.file).name for table in tables), _MOST_FILES_NAMED)
    ending = ", but see the warnings." if found.warnings else "."
    print(f"{folder}: {names}. No errors{ending}")


@app.command()
def show(
    folders: Annotated[
        list[Path] | None, Argument(metavar="[DIR]...", help="Tables to lay over the shipped ones.")
    ] = None,
    corridor: Annotated[
        Path | None,
        Option("--for", metavar="CORRIDOR", help="Use its tables, and list its segments off the grid."),
    ] = None,
    out: Annotated[
        Path | None, Option(metavar="DIR", help="Draw speed and CV against demand, a PNG for each table.")
    ] = None,
) -> None:
    """List each table's axes and ranges."""
    from pipeline.corridor.inputs import read_table_folders
    from pipeline.report.table_summary import print_off_grid, print_tables
    from pipeline.traffic.tables.table import read_tables

    if not corridor and folders and any(folders[0].glob("segments.*")):
        corridor = folders.pop(0)  # it is a corridor, given without --for
    if corridor:
        loaded = pipeline.load_corridor(corridor, **given_settings({"tables": folders or None}))
        layers = read_tables(loaded.inputs.tables)
    else:
        loaded = None
        layers = read_tables(read_table_folders(folders or ()))
    tables = [table for of_type in layers.values() for table in of_type]
    print_tables(tables)
    if loaded:
        print_off_grid(loaded, layers)
    if out:
        from pipeline.report.table_plots import table_plots

        plots = table_plots(tables)
        write_files(out, plots)
        print(f"Wrote {listing(plots, _MOST_FILES_NAMED)} in {out}.")
    else:
        stderr.print("For plots of speed and CV against demand, add --out DIR.", style="dim")


@app.command()
@with_setting_flags(only=["tables"])
def simulate(
    grid: Annotated[
        Path | None, Argument(metavar="[GRID]", help="A grid file. Default: that of the shipped tables.")
    ] = None,
    *,
    corridor: Annotated[
        Path | None,
        Option("--for", metavar="CORRIDOR", help="In place of a grid: just what this corridor lacks."),
    ] = None,
    settings: GivenSettings,
    out: Annotated[
        Path | None, Option(metavar="DIR", help="Default: the grid file's folder, or CORRIDOR/tables.")
    ] = None,
    jobs: Annotated[int | None, Option(metavar="N", min=1, help="Runs at once. Default: one a core.")] = None,
    flow: options.Flow = False,
    dask: Annotated[
        str | None, Option(metavar="ADDRESS", help="Run the flow on the Dask cluster with this scheduler.")
    ] = None,
) -> None:
    """Simulate, with SUMO, the cells that a folder's tables lack. If stopped, run it again to go on."""
    from pipeline.traffic.tables.simulation.campaign import on_threads, simulate_tables

    requests, folder = _cells_to_simulate(grid, corridor, settings, out)
    try:
        if flow or dask:
            summary = load_flows().simulate_tables(requests, str(folder), jobs, dask)
        else:
            with progress_bar("Simulating") as progress:
                summary = simulate_tables(requests, folder, on_threads(jobs), progress)
    except KeyboardInterrupt:
        stderr.print(f"Stopped. Finished runs are saved in {folder}: run the same command to go on.")
        raise
    _report(summary, folder)


@app.command()
def fit(
    observations: Annotated[
        Path, Argument(help="Segment attributes and travel_time_s, a row an observation.")
    ],
    out: Annotated[Path, Option(metavar="DIR", help="Where the tables go.")],
    axis: Annotated[
        list[str] | None, Option(metavar="NAME=V,V,...", help="An axis's grid values. May be repeated.")
    ] = None,
    ignore: Annotated[
        list[str] | None, Option(metavar="COLUMN", help="A column that is not an axis. May be repeated.")
    ] = None,
    kind: Annotated[str | None, Option("--type", metavar="TYPE", help="For rows that give none.")] = None,
    min_count: Annotated[int, Option(metavar="N", min=2, help="A cell with fewer is left empty.")] = 30,
    force: Annotated[bool, Option("--force", help="Replace tables that are already in DIR.")] = False,
) -> None:
    """Make tables from observed travel times."""
    from pipeline.traffic.tables.fit import fit_tables
    from pipeline.traffic.tables.observations import read_observations

    grids = dict(map(_axis_values, axis or ()))
    by_type, warnings = read_observations(observations, kind, ignore or ())
    fits = fit_tables(by_type, grids, min_count)
    warn(warnings)
    for each in fits:
        warn(each.warnings)

    usable = {f"{each.kind}.csv": each for each in fits if each.filled}
    if not usable:
        remedy = "Use fewer grid values (--axis) or axes (--ignore), or lower --min-count"
        raise InputError(Finding(f"No cell has {min_count} observations", remedy, str(observations)))
    taken = [name for name in usable if (out / name).exists()]
    if taken and not force:
        remedy = "Choose another folder, or pass --force to replace"
        raise InputError(Finding(f"Already holds {listing(taken)}", remedy, str(out)))
    write_files(out, {name: each.to_csv() for name, each in usable.items()})
    for name, each in usable.items():
        print(f"Wrote {out / name}: {each.describe()}.")
    _say_how_to_use(out)


def _cells_to_simulate(
    grid: Path | None, corridor: Path | None, settings: GivenSettings, out: Path | None
) -> tuple[list[WantedCells], Path]:
    """Return the cells of a grid file, or those that a corridor lacks, and the folder they go into."""
    from pipeline.traffic.tables.simulation.grid import read_grid
    from pipeline.traffic.tables.simulation.lacking import lacking_cells

    if corridor is None:
        if "tables" in settings:
            raise InputError(
                Finding("--tables goes with --for", "To say where a grid's tables go, use --out")
            )
        grid = grid or shipped.TABLES
        if grid.is_dir():
            grid = grid / "grid.toml"
        return read_grid(grid), out or grid.parent
    if grid:
        raise InputError(Finding("Both a grid file and --for are given", "Give one of them"))
    requests, warnings = lacking_cells(pipeline.load_corridor(corridor, **settings))
    warn(warnings)
    corridor_folder = corridor if corridor.is_dir() else corridor.parent
    return requests, out or corridor_folder / "tables"


def _report(summary: Summary, folder: Path) -> None:
    """Print what was added. Raise ReaderplanError if any run failed."""
    if summary.tables:
        print(f"Added {summary.runs:,} runs to {listing(path.name for path in summary.tables)} in {folder}.")
        if folder.resolve() != shipped.TABLES:
            _say_how_to_use(folder)
    elif not summary.failures:
        print("Nothing to simulate.")
    if summary.failures:
        lines = [f"- {failure.run}: {failure.error}" for failure in summary.failures[:_MOST_FAILURES_NAMED]]
        heading = f"Failed runs: {len(summary.failures):,}. Their cells got no number from them."
        raise ReaderplanError("\n".join([heading, *lines]))


def _say_how_to_use(folder: Path) -> None:
    print(f'To plan with them, pass --tables "{folder}" or list the folder under tables in corridor.toml.')


def _axis_values(text: str) -> tuple[str, list[float]]:
    """Return the name and the values in a text like demand_vphpl=600,1200."""
    name, _, listed = text.partition("=")
    try:
        values = [float(value) for value in listed.split(",")]
    except ValueError:
        values = [math.nan]
    if not all(map(math.isfinite, values)):
        raise InputError(Finding(f"--axis {text} cannot be read", "Write it like demand_vphpl=600,1200,1800"))
    return name.strip(), values
