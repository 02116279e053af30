"""A zip file or a folder that holds a problem."""

import io
import logging
import zipfile
from pathlib import Path, PurePosixPath

from shopwright.files.text import read_file
from shopwright.models.core.errors import InputError, listed
from shopwright.models.core.limits import MOST_BYTES, megabytes
from shopwright.models.core.problem import abridged

_ABOUT = ("readme", "license", "licence")
_TABLES, _MOST_TABLES = (".csv", ".tsv"), 20

_log = logging.getLogger("shopwright")


def is_archive(content: bytes) -> bool:
    """Whether it is a zip file but no workbook. A damaged zip file might be a workbook."""
    try:
        names = zipfile.ZipFile(io.BytesIO(content)).namelist() if content[:2] == b"PK" else None
    except Exception:
        return False
    own = ("[Content_Types].xml", "xl/", "mimetype")
    return names is not None and not any(name.startswith(own) for name in names)


def files_in(content: bytes, selector: str | None) -> tuple[dict[str, bytes], str | None]:
    """The only file, the selected one, or CSV files that are the sheets of one problem.

    The selector is returned too if it chose no file, and so names an instance within the file.
    """
    archive = zipfile.ZipFile(io.BytesIO(content))
    parts = [part for part in archive.infolist() if _is_content(part.filename)]
    names = [part.filename for part in parts]
    if not parts:
        raise InputError("expected a problem, but the zip file holds none")
    if selector is not None:
        chosen = [p for k, p in enumerate(parts, 1) if selector in _selectors(k, p.filename)]
        if len(parts) > 1 or (chosen and not selector.isdigit()):
            return _unpacked(archive, _one(chosen, names)), None
    is_sheets = len(parts) <= _MOST_TABLES and all(n.lower().endswith(_TABLES) for n in names)
    return _unpacked(archive, parts if is_sheets else _one(parts, names)), selector


def tables_in(folder: Path) -> dict[str, bytes]:
    """The CSV files of a folder, by name."""
    try:
        files = sorted(own for own in folder.iterdir() if own.is_file() and _is_content(own.name))
        tables = [own for own in files if own.suffix.lower() in _TABLES]
        size = sum(own.stat().st_size for own in tables)
    except OSError as error:
        raise InputError(f"cannot read the folder: {error.strerror or error}") from None
    if not 2 <= len(tables) <= _MOST_TABLES:
        raise InputError(
            "cannot read the file: this is a folder, which needs a CSV file for each sheet, from "
            f"2 to {_MOST_TABLES} of them, but has {len(tables)}"
        )
    if size > MOST_BYTES:
        raise InputError(f"expected CSV files of at most {megabytes(MOST_BYTES)} in all")
    if others := [own.name for own in files if own not in tables]:
        _log.warning(f"Not read, since they are no CSV files: {abridged(others, 12)}.")
    return {own.name: read_file(str(own)) for own in tables}


def _selectors(number: int, name: str) -> tuple[str, ...]:
    return str(number), name, PurePosixPath(name).name, PurePosixPath(name).stem


def _one(parts: list[zipfile.ZipInfo], names: list[str]) -> list[zipfile.ZipInfo]:
    if len(parts) != 1:
        raise InputError(
            f"the zip file holds several files; choose {listed(names)} by adding, for example, "
            f"#{names[0]} to its name"
        )
    return parts


def _unpacked(archive: zipfile.ZipFile, parts: list[zipfile.ZipInfo]) -> dict[str, bytes]:
    # `zipfile` unpacks no part beyond the size that it declares.
    if sum(part.file_size for part in parts) > MOST_BYTES:
        raise InputError(f"expected a zip file that unpacks to at most {megabytes(MOST_BYTES)}")
    try:
        return {part.filename: archive.read(part) for part in parts}
    # Damage, a password and an unknown compression each fail in a way of their own.
    except Exception as error:
        raise InputError(f"cannot unpack the zip file: {str(error)[:120]!r}") from None


def _is_content(name: str) -> bool:
    path = PurePosixPath(name)
    is_hidden = path.name.startswith(".") or "__MACOSX" in path.parts
    return not (name.endswith("/") or is_hidden or path.stem.lower() in _ABOUT)
