"""Opens a workbook of any supported kind, or a folder of CSV files. The content decides, not the name."""

import hashlib
import io
import zipfile
from collections.abc import Callable
from pathlib import Path

from latenet.excel.delimited import read_csv
from latenet.excel.grid import MAX_FILE_BYTES, MAX_UNPACKED_BYTES, Grid, refusal
from latenet.excel.ods import read_ods
from latenet.excel.xlsx import read_xlsx
from latenet.plan.problems import InputError, Problems

_COMPOUND_FILE = b"\xd0\xcf\x11\xe0"
_TEXT_FILES = (".csv", ".tsv", ".txt")


def open_book(path: Path, wanted: Callable[[str], bool], problems: Problems) -> tuple[list[Grid], str]:
    """The sheets and the SHA-256 of the input. Only sheets whose title is `wanted` have their rows read."""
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
        return _open_file(path, data, wanted), hashlib.sha256(data).hexdigest()
    except (InputError, KeyboardInterrupt):
        raise
    except BaseException as error:  # a damaged file makes the parsers raise anything, Rust panics included
        raise refusal(
            f"'{path.name}' is damaged and cannot be read. Open it in Excel, let Excel repair it, and save it "
            "again as .xlsx."
        ) from error


def _read(path: Path) -> bytes:
    with path.open("rb") as file:
        too_large = path.stat().st_size > MAX_FILE_BYTES
        data = b"" if too_large else file.read(MAX_FILE_BYTES)
    if too_large:
        raise refusal(
            f"'{path.name}' is larger than the limit of {MAX_FILE_BYTES // 10**6} MB. Copy the plan's sheets "
            "into a workbook of their own."
        )
    return data


def _open_folder(path: Path, wanted: Callable[[str], bool], problems: Problems) -> tuple[list[Grid], str]:
    files = sorted(f for f in path.iterdir() if f.suffix.lower() in _TEXT_FILES and not f.name.startswith("."))
    if not files:
        raise refusal(
            f"The folder '{path}' holds no CSV files. Name a workbook, or a folder with Sites.csv, "
            "Site costs.csv and Demand.csv."
        )
    grids, digest = [], hashlib.sha256()
    for file in files:
        if wanted(file.stem):
            data = _read(file)
            digest.update(data)
            grids.append(read_csv(file.stem, data, problems))
        else:
            grids.append(Grid(file.stem, []))
    return grids, digest.hexdigest()


def _open_file(path: Path, data: bytes, wanted: Callable[[str], bool]) -> list[Grid]:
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
        hint = "Open it in Excel and save it as .xlsx."
        if path.suffix.lower() in _TEXT_FILES:
            hint = "A plan in CSV is a folder with one file for each sheet: name the folder."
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
