"""A corridor's files as bytes, each read once. Nothing after this step touches the disk."""

from __future__ import annotations

import contextlib
import os
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from pipeline.corridor.schemas import segment_type
from pipeline.corridor.settings import read_toml, resolve
from pipeline.errors import Finding, InputError, closest, listing
from pipeline.files import limits, shipped
from pipeline.files.reading import File, read_file, workbook
from pipeline.files.reading.file import unreadable

_WORKBOOKS = (".xlsx", ".xlsm", ".xls")
_TABLES = (".csv", ".tsv", *_WORKBOOKS)
ROLES = {  # role: file name, endings, limit
    "settings": ("corridor", (".toml",), limits.SETTINGS_FILE),
    "notes": ("notes", (".txt",), limits.SETTINGS_FILE),
    "segments": ("segments", (*_TABLES, ".txt"), limits.SEGMENTS_FILE),
    "sites": ("sites", (*_TABLES, ".txt"), limits.SITES_FILE),
    "benefits": ("benefits", (*_TABLES, ".txt"), limits.BENEFITS_FILE),
    "trips": ("trips", (*_TABLES, ".txt"), limits.TRIPS_FILE),
    "travel_times": ("travel_times", (".parquet", *_TABLES), limits.READINGS_FILE),
}


@dataclass(frozen=True)
class TableFolder:
    """One layer of lookup tables."""

    name: str  # "shipped", or the folder's own name
    files: Mapping[str, File]  # by segment type


@dataclass(frozen=True)
class Inputs:
    """Everything a plan depends on. It can be hashed, or sent to a machine with another disk."""

    name: str  # the folder's
    files: Mapping[str, File]  # by role: settings, notes, segments, sites, benefits, trips, travel_times
    tables: tuple[TableFolder, ...]  # the shipped tables first; later ones win
    overrides: Mapping[str, Any] = field(default_factory=dict)
    warnings: tuple[Finding, ...] = ()

    @property
    def hashes(self) -> dict[str, str]:
        """The SHA-256 of each input and table, under a name that is the same on every machine."""
        files = {Path(file.name).name: file.sha256 for file in self.files.values()}
        return files | {
            f"tables/{folder.name}/{Path(file.name).name}": file.sha256
            for folder in self.tables
            for file in folder.files.values()
        }


def read_inputs(path: Path, overrides: Mapping[str, Any] | None = None) -> Inputs:
    """Read a corridor: a folder, a workbook with `segments` and `sites` sheets, or a segments file alone."""
    overrides = dict(overrides or {})
    if path.is_dir():
        name, (files, warnings) = path.resolve().name, _read_folder(path)
    elif path.name.lower() == "corridor.toml" and path.exists():
        return read_inputs(path.parent, overrides)
    elif path.exists():
        name, (files, warnings) = path.stem, _read_single(path)
    else:
        remedy = "Check the path, or start one with: readerplan init FOLDER"
        raise InputError(Finding("There is no such corridor", remedy, str(path)))
    written: dict[str, Any] = {}
    with contextlib.suppress(InputError):  # reported later, with every other problem
        written = read_toml(files.get("settings"))[0]
    folders = resolve(written, overrides)[0].tables
    base = Path() if "tables" in overrides else path
    tables = read_table_folders(base / folder.replace("\\", "/") for folder in folders)
    name = os.fsencode(name).decode("utf-8", "replace")  # whatever the locale made of it
    return Inputs(name, files, tables, overrides, tuple(warnings))


def read_table_folders(folders: Iterable[Path]) -> tuple[TableFolder, ...]:
    """The shipped tables, then those of `folders`."""
    layers = [read_table_folder(shipped.TABLES, "shipped")]
    for folder in folders:
        name = folder.resolve().name
        taken = any(layer.name == name for layer in layers)
        layers.append(read_table_folder(folder, f"{name}-{len(layers)}" if taken else name))
    return tuple(layers)


def read_table_folder(folder: Path, name: str) -> TableFolder:
    paths: dict[str, list[Path]] = {}
    for path in _listed(folder) if folder.is_dir() else ():
        if path.suffix.lower() in _TABLES:
            paths.setdefault(segment_type(path.stem), []).append(path)
    if not paths:
        what = (
            "This folder holds no lookup tables" if folder.is_dir() else "There is no such folder of tables"
        )
        raise InputError(
            Finding(what, "Name a folder with a file for each type, like merge.csv", str(folder))
        )
    return TableFolder(name, {kind: read_file(_only(found)) for kind, found in paths.items()})


def _read_folder(folder: Path) -> tuple[dict[str, File], list[Finding]]:
    paths, files = _listed(folder), {}
    for role, (stem, endings, size) in ROLES.items():
        if found := [path for path in paths if path.stem.lower() == stem and path.suffix.lower() in endings]:
            files[role] = read_file(_only(found), size)
    others = [path for path in paths if str(path) not in {file.name for file in files.values()}]
    if not files.keys() & {"segments", "benefits"}:
        if books := [path for path in others if path.suffix.lower() in _WORKBOOKS]:
            files = _sheets(read_file(_only(books), limits.SEGMENTS_FILE)) | files
        else:
            present = listing(path.name for path in paths) or "nothing"
            remedy = "Add or rename one, or start from an example: readerplan init FOLDER"
            raise InputError(
                Finding(f"No segments.csv or benefits.csv is here (found: {present})", remedy, str(folder))
            )
    return files, _near_misses(others, files)


def _near_misses(others: list[Path], files: Mapping[str, File]) -> list[Finding]:
    """Warnings for files like `site.csv` or `corridor.toml.txt`, which were surely meant to be read."""
    absent = [
        stem + endings[0] for role, (stem, endings, _) in ROLES.items() if role not in (*files, "notes")
    ]
    return [
        Finding("This file is not read", f"Rename it if it is meant as {meant}", str(path))
        for path in others
        if (meant := closest(path.name.lower(), absent, cutoff=0.8))
    ]


def _read_single(path: Path) -> tuple[dict[str, File], list[Finding]]:
    role = "benefits" if path.stem.lower() == "benefits" else "segments"
    file = read_file(path, ROLES[role][2])
    files = _sheets(file, role) if workbook.is_workbook(file) else {role: file}
    beside = [name for name in ("corridor.toml", "sites.csv") if (path.parent / name).exists()]
    remedy = "To use them too, give the folder"
    return files, [
        Finding(f"Read alone, without the {' and '.join(beside)} beside it", remedy, str(path))
    ] * bool(beside)


def _sheets(book: File, otherwise: str = "segments") -> dict[str, File]:
    titles = workbook.sheet_titles(book) if workbook.is_workbook(book) else {}
    roles = [role for role in ("segments", "sites", "benefits", "trips", "travel_times") if role in titles]
    meant = closest("sites", titles, cutoff=0.8) or next((name for name in titles if "sites" in name), None)
    if meant and "sites" not in roles and len(titles) > 1:
        raise book.error(f"The sheet {titles[meant]!r} would not be read", "Name it 'sites'")
    return dict.fromkeys(roles if {"segments", "benefits"} & set(roles) else [otherwise, *roles], book)


def _listed(folder: Path) -> list[Path]:
    """A folder's files, less hidden ones and Excel's lock files."""
    try:
        return sorted(
            path for path in folder.iterdir() if not path.name.startswith((".", "~$")) and not path.is_dir()
        )
    except OSError as error:
        raise unreadable(folder, error) from error


def _only(paths: list[Path]) -> Path:
    if len(paths) > 1:
        names = " and ".join(path.name for path in paths)
        raise InputError(Finding(f"Cannot tell which of {names} to read", "Keep one", str(paths[0].parent)))
    return paths[0]
