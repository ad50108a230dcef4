"""A corridor's files as bytes, each read once. Nothing after this step touches the disk."""

from __future__ import annotations

import contextlib
import os
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from pathlib import Path, PureWindowsPath
from typing import Any

from pipeline.corridor import finding_files
from pipeline.corridor.schemas import segment_type
from pipeline.corridor.settings import read_toml, resolve
from pipeline.errors import Finding, Findings, InputError
from pipeline.files import shipped
from pipeline.files.reading import File, read_file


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
    remarks: tuple[str, ...] = ()

    @property
    def notes(self) -> tuple[str, ...]:
        text = self.files["notes"].content.decode("utf-8-sig", "replace") if "notes" in self.files else ""
        return tuple(line.strip() for line in text.splitlines() if line.strip())

    @property
    def imported(self) -> bool:
        return any(note.startswith("Imported as ") for note in self.notes)

    @property
    def hashes(self) -> dict[str, str]:
        """The SHA-256 of each input and table, under a name that is the same on every machine."""
        files = {Path(file.name).name: file.sha256 for file in self.files.values()}
        return files | {
            f"tables/{folder.name}/{Path(file.name).name}": file.sha256
            for folder in self.tables
            for file in folder.files.values()
        }


def read_inputs(path: Path, overrides: Mapping[str, Any] | None = None, confined: bool = False) -> Inputs:
    """Read a corridor: a folder, a workbook with `segments` and `sites` sheets, or a segments file alone."""
    overrides = dict(overrides or {})
    if path.name.lower() == "corridor.toml" and path.exists():
        return read_inputs(path.parent, overrides, confined)
    if not path.exists():
        remedy = "Check the path, or start one with: readerplan init FOLDER"
        raise InputError(Finding("There is no such corridor", remedy, str(path)))
    files, found = finding_files.named_files(path) if path.is_dir() else {}, Findings()
    written: dict[str, Any] = {}
    with contextlib.suppress(InputError):  # reported later, with every other problem
        written = read_toml(files.get("settings"))[0]
    settings = resolve(written, overrides)[0]
    sheets = {str(role): title for role, title in settings.sheets.items()}
    if path.is_dir():
        name, files = path.resolve().name, finding_files.in_folder(path, files, sheets, found)
    else:
        name, role = path.stem, "benefits" if path.stem.lower() == "benefits" else "segments"
        files = finding_files.in_file(read_file(path, finding_files.ROLES[role][2]), role, sheets, found, [])
        if beside := [name for name in ("corridor.toml", "sites.csv") if (path.parent / name).exists()]:
            message = f"Read alone, without the {' and '.join(beside)} beside it"
            found.warnings.append(Finding(message, "To use them too, give the folder", str(path)))
    base = Path() if "tables" in overrides else path
    for folder in settings.tables if confined and "tables" not in overrides else ():
        if _leads_out(folder, path):
            message = f"tables = {folder!r} lies outside the corridor's folder"
            raise files["settings"].error(message, "Put the tables in a folder inside it")
    tables = read_table_folders(base / folder.replace("\\", "/") for folder in settings.tables)
    name = os.fsencode(name).decode("utf-8", "replace")  # whatever the locale made of it
    return Inputs(name, files, tables, overrides, tuple(found.warnings), tuple(found.remarks))


def _leads_out(folder: str, base: Path) -> bool:
    """By its text first: on Windows, even looking at a path can reach another machine."""
    written = PureWindowsPath(folder)
    if written.anchor or ".." in written.parts or "\0" in folder:
        return True
    return not base.joinpath(*written.parts).resolve().is_relative_to(base.resolve())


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
    for path in finding_files.listed(folder) if folder.is_dir() else ():
        if path.suffix.lower() in finding_files.TABLES:
            paths.setdefault(segment_type(path.stem), []).append(path)
    if not paths:
        what = (
            "This folder holds no lookup tables" if folder.is_dir() else "There is no such folder of tables"
        )
        raise InputError(
            Finding(what, "Name a folder with a file for each type, like merge.csv", str(folder))
        )
    return TableFolder(name, {kind: read_file(finding_files.only(found)) for kind, found in paths.items()})
