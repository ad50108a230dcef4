"""Dropped files: unpacking them safely, and telling a corridor from an agency's export."""

from __future__ import annotations

import re
import shutil
import zipfile
import zlib
from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path, PureWindowsPath

from pipeline import Finding, InputError

UPLOAD_MB = 500
UNPACKED_MB = 1_000
MOST_FILES = 2_000
_LITTER = re.compile(r"__MACOSX|\.DS_Store|Thumbs\.db|\._.*")
_DEVICE = re.compile(r"(con|prn|aux|nul|com\d|lpt\d)(\..*)?", re.I)
_PARTS = r"(segments|benefits)\.|corridor\.toml"
_INVENTORIES = {
    "npmrds": r".*(tmc|xd)_?identification.*",
    "pems": r".*_meta_.*",
    "gmns": r"links?\.(csv|xlsx)",
    "osm": r".*\.(osm|pbf|osm\.gz|osm\.bz2)",
}
_HEADERS = {  # of an inventory that has been renamed
    "npmrds": {"tmc", "road", "direction", "miles", "road_order"},
    "pems": {"id", "fwy", "dir", "abs_pm", "type"},
}
_PAPERS = re.compile(r"(contents|readme|licen[cs]e)(\.txt)?|.*\.(pdf|docx?|html?|md|png|jpe?g)", re.I)


@dataclass(frozen=True)
class RoadFiles:
    path: Path
    trusted: bool = False  # named on the command line, or shipped
    export: str | None = None  # its format, if it must be imported
    readings: tuple[Path, ...] = ()


def safe_name(name: str) -> str:
    """One part of a path, harmless on any system."""
    name = re.sub(r'[\x00-\x1f<>:"/\\|?*]', "_", name).strip(" .")[-120:]
    return f"_{name}" if not name or _DEVICE.fullmatch(name) else name


def source_in(folder: Path) -> RoadFiles:
    """`folder` holds the dropped files and nothing else."""
    room = UNPACKED_MB * 1e6
    for archive in [path for path in folder.iterdir() if path.suffix.lower() == ".zip"]:
        room -= _unpack(archive, folder, room)
        archive.unlink()
    while len(inside := _without_papers(folder.iterdir())) == 1 and inside[0].is_dir():
        folder = inside[0]
    files = _without_papers(path for path in folder.rglob("*") if path.is_file())
    if any(re.match(_PARTS, path.name.lower()) for path in inside):
        return RoadFiles(folder)
    for export in _INVENTORIES:
        if inventory := next((path for path in files if _is_inventory(path, export)), None):
            others = [path for path in files if path != inventory]
            return RoadFiles(
                inventory, export=export, readings=tuple(others * (export in ("npmrds", "pems")))
            )
    if len(files) != 1:
        return RoadFiles(folder)
    with files[0].open("rb") as file:
        return RoadFiles(files[0], export="freeval" if b"# of Segments" in file.read(20_000) else None)


def _without_papers(paths: Iterable[Path]) -> list[Path]:
    return sorted(path for path in paths if path.is_dir() or not _PAPERS.fullmatch(path.name))


def _is_inventory(path: Path, export: str) -> bool:
    if re.fullmatch(_INVENTORIES[export], path.name.lower()):
        return True
    with path.open("rb") as file:
        headers = re.findall(r"\w+", file.readline(5_000).decode("ascii", "ignore").lower())
    return export in _HEADERS and _HEADERS[export] <= set(headers)


def _unpack(archive: Path, folder: Path, room: float) -> int:
    """Returns the bytes written.

    A link comes out as a plain file, and zipfile reads no more than is declared.
    """

    def refusal(message: str, remedy: str) -> InputError:
        return InputError(Finding(message, remedy, archive.name))

    try:
        with zipfile.ZipFile(archive) as packed:
            members = [member for member in packed.infolist() if not member.is_dir()]
            if (size := sum(member.file_size for member in members)) > room or len(members) > MOST_FILES:
                message = f"It unpacks to more than {UNPACKED_MB:,} MB or {MOST_FILES:,} files"
                raise refusal(message, "Leave some out, or use the command readerplan import")
            for member in members:
                path = PureWindowsPath(member.filename)
                if path.anchor or ".." in path.parts or not 0 < len(path.parts) < 10:
                    raise refusal(f"{member.filename!r} would lie outside its folder", "Zip the folder again")
                if not any(map(_LITTER.fullmatch, path.parts)):
                    target = folder.joinpath(*map(safe_name, path.parts))
                    target.parent.mkdir(parents=True, exist_ok=True)
                    with packed.open(member) as content, target.open("xb") as file:
                        shutil.copyfileobj(content, file)
    except (zipfile.BadZipFile, zlib.error, OSError, EOFError, RuntimeError, ValueError) as error:
        raise refusal(f"Cannot be unpacked ({error})", "Zip it again, with no password") from None
    return size
