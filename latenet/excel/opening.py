"""Opens a workbook of any supported kind, or a folder of CSV files. The content decides, not the name."""

import hashlib
import io
import re
import zipfile
from collections import Counter
from collections.abc import Callable
from functools import partial
from pathlib import Path

from latenet.excel.delimited import read_csv
from latenet.excel.grid import MAX_FILE_BYTES, MAX_UNPACKED_BYTES, SMALL_SHEET_BYTES, Grid, read_sheet, refusal
from latenet.excel.ods import read_ods
from latenet.excel.xlsx import read_xlsx
from latenet.plan.problems import InputError, Problems

_COMPOUND_FILE = b"\xd0\xcf\x11\xe0"
_TEXT_FILES = (".csv", ".tsv", ".txt")


def open_book(path: Path, wanted: Callable[[str], bool], problems: Problems) -> tuple[list[Grid], str]:
    """The sheets and the SHA-256 of the input. A large sheet has its rows read only if its title is `wanted`."""
    try:
        if path.is_dir():
            return _open_folder(path, wanted, problems)
        data = _read(path)
    except FileNotFoundError as error:
        workbook = path.parent / f"{path.stem}.xlsx"
        remedy = (
            f"Did you mean '{workbook}'?"  # Windows hides the ending
            if workbook != path and workbook.is_file()
            else f'Check the name and the folder, or start a plan with: latenet template "{workbook}"'
        )
        raise refusal(f"There is no file '{path}'. {remedy}") from error
    except OSError as error:
        raise refusal(
            f"'{error.filename or path}' cannot be read ({error.strerror}). Close it in other programs, and "
            "check that you may read it."
        ) from error
    try:
        return _open_file(path, data, wanted, problems), hashlib.sha256(data).hexdigest()
    except (InputError, KeyboardInterrupt):
        raise
    except BaseException as error:  # a damaged file makes the parsers raise anything, Rust panics included
        raise refusal(
            f"'{path.name}' is damaged and cannot be read. Open it in Excel, let Excel repair it, and save it "
            "again as .xlsx."
        ) from error


def is_text_file(path: Path) -> bool:
    return path.suffix.lower() in _TEXT_FILES


def _read(path: Path) -> bytes:
    if path.stat().st_size > MAX_FILE_BYTES:
        raise refusal(
            f"'{path.name}' is larger than the limit of {MAX_FILE_BYTES // 10**6} MB. Copy the plan's sheets "
            "into a workbook of their own."
        )
    with path.open("rb") as file:
        return file.read(MAX_FILE_BYTES)


def _open_folder(path: Path, wanted: Callable[[str], bool], problems: Problems) -> tuple[list[Grid], str]:
    files = sorted(f for f in path.iterdir() if is_text_file(f) and not f.name.startswith("."))
    if not files:
        raise refusal(
            f"The folder '{path}' contains no CSV files. Name a workbook, or a folder with Sites.csv, Demand.csv and "
            "Transport.csv."
        )
    grids, digest = [], hashlib.sha256()
    prefix = _prefix([file.stem for file in files], wanted)
    for file in files:
        title = file.stem.removeprefix(prefix).strip()
        if wanted(title) or file.stat().st_size <= SMALL_SHEET_BYTES:
            read = partial(_read_text_file, file, title, problems if wanted(title) else Problems(), digest.update)
            grids.append(read_sheet(title, read, wanted(title)))
        else:
            grids.append(Grid(title, [], unread=True))
    return grids, digest.hexdigest()


def _read_text_file(file: Path, title: str, problems: Problems, digest: Callable[[bytes], None]) -> Grid:
    data = _read(file)
    digest(data)
    return read_csv(title, data, problems)


def _prefix(names: list[str], wanted: Callable[[str], bool]) -> str:
    """What an export has put before the names of the sheets, as in plan-Sites.csv."""
    found = Counter(
        name[: mark.end()] for name in names for mark in re.finditer(r"[-_. ]+", name) if wanted(name[mark.end() :])
    )
    return max(found, key=found.__getitem__) if found and not any(map(wanted, names)) else ""


def _open_file(path: Path, data: bytes, wanted: Callable[[str], bool], problems: Problems) -> list[Grid]:
    locked = refusal(f"'{path.name}' is protected by a password. Save a copy without the password.")
    if data.startswith(_COMPOUND_FILE):
        from latenet.excel.xls import read_xls

        if "EncryptedPackage".encode("utf-16-le") in data:
            raise locked
        try:
            return read_xls(data, wanted)
        except Exception as error:
            if "encrypted" in str(error):
                raise locked from error
            raise
    if not data.startswith(b"PK"):
        if data and is_text_file(path):
            return [read_csv(path.stem, data, problems)]
        hint = "Open it in Excel and save it as .xlsx."
        raise refusal(f"'{path.name}' is {'not a workbook' if data else 'empty'}. {hint}")

    archive = zipfile.ZipFile(io.BytesIO(data))
    names = set(archive.namelist())
    if sum(item.file_size for item in archive.infolist()) > MAX_UNPACKED_BYTES:
        raise refusal(
            f"'{path.name}' unpacks to more than the limit of {MAX_UNPACKED_BYTES // 10**6} MB. Copy the "
            "plan's tables into a new workbook."
        )
    if "xl/workbook.bin" in names:
        raise refusal(f"'{path.name}' is a binary workbook (.xlsb). Open it in Excel and save it as .xlsx.")
    if "META-INF/manifest.xml" in names and b"encryption-data" in archive.read("META-INF/manifest.xml"):
        raise locked
    if "mimetype" in names and b"spreadsheet" in archive.read("mimetype"):
        return read_ods(archive, wanted)
    if not any(name.startswith("xl/") for name in names):
        raise refusal(f"'{path.name}' is not a workbook. Name an .xlsx, .xlsm, .xls or .ods file.")
    return read_xlsx(data, archive, wanted)
