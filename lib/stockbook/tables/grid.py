"""A file's bytes as grids of text: one for each sheet, or for each delimiter that it might use."""

import codecs
import csv
import datetime as dt
import io
import re
import zipfile
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import islice
from pathlib import Path

from stockbook.errors import InputError, Problem, suggest
from stockbook.tables.options import ReadOptions, how_to_say

MAX_BYTES = 50_000_000
MAX_UNPACKED_BYTES = 500_000_000
MAX_ROWS = 1_000_000
WORKBOOK_SIGNATURES = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")
BYTE_ORDER_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
# What Windows-1252 makes of the accents of DOS and old Macintosh code pages, and of words in other scripts.
MISDECODED = re.compile(r"[A-Za-z][‚ƒ„†‡ˆ‰‹˜›ŽŠŸ]|[‚ƒ„†‡ˆ‰‹˜›][A-Za-z]|[a-z]Ã[\x80-\xbf]|[¡-ÿ]{4}")


class Exact(str):
    """A cell that a workbook stored as a number, so that its point is a decimal point."""


@dataclass(frozen=True)
class Grid:
    """Rows are read on demand, so that a wrong delimiter costs only the first few."""

    text: str = ""
    delimiter: str = ""
    sheet: str = ""
    cells: list[list[object]] | None = None

    def rows(self) -> Iterator[list[str]]:
        if self.cells is not None:
            yield from ([as_text(cell) for cell in row] for row in self.cells)
            return
        lines = io.StringIO(self.text, newline=None)
        for row in csv.reader(lines, delimiter=self.delimiter, skipinitialspace=True):
            yield [as_text(cell) for cell in row]

    def head(self, count: int) -> list[list[str]]:
        try:
            return list(islice(self.rows(), count))
        except csv.Error:
            return []


def as_text(cell: object) -> str:
    if isinstance(cell, str):
        return cell.strip().strip("\ufeff\u200b\x1a").strip()
    if isinstance(cell, float):
        return Exact(int(cell) if cell.is_integer() else repr(float(cell)))
    if isinstance(cell, dt.date):
        return cell.isoformat()[:10]
    return "" if cell is None else str(cell)


def require_readable(path: Path) -> None:
    if not path.is_file():
        cause = "this is a folder, not a file" if path.is_dir() else "no such file"
        raise InputError(Problem(cause, "Correct the path: absolute, or from the book's folder."))
    if path.stat().st_size > MAX_BYTES:
        raise _too_large(f"{MAX_BYTES // 10**6} MB")


def open_grids(path: Path, options: ReadOptions, notes: list[str]) -> list[Grid]:
    raw = path.read_bytes()
    if raw.startswith(WORKBOOK_SIGNATURES):
        return _sheets(raw, options.sheet)
    if options.sheet:
        raise InputError(Problem("a sheet is named, but this is not a workbook", "Remove the sheet's name."))
    text = _decode(raw, options.encoding, notes)
    if "\0" in text:
        row = len(text[: text.index("\0") + 1].splitlines())
        raise InputError(Problem("this is not text: it holds a zero byte", "Save it again as CSV.", row=row))
    if max(text.count("\n"), text.count("\r")) > MAX_ROWS:
        raise _too_large(f"{MAX_ROWS:,} rows")
    return [Grid(text, delimiter) for delimiter in ",;\t|"]


def _too_large(limit: str) -> InputError:
    return InputError(Problem(f"the file is over the limit of {limit}", "Keep only this stock's rows."))


def _decode(raw: bytes, named: str | None, notes: list[str]) -> str:
    encoding = next((name for mark, name in BYTE_ORDER_MARKS if raw.startswith(mark)), named)
    if encoding is None and raw[:200].count(0) > len(raw[:200]) // 4:
        encoding = "utf-16-be" if raw[:200:2].count(0) > raw[1:200:2].count(0) else "utf-16-le"
    remedy = f"Save it as CSV UTF-8, or name its encoding, as with {how_to_say('encoding', 'cp850')}."
    try:
        return raw.decode(encoding or "utf-8")
    except LookupError:
        raise InputError(Problem(f"'{encoding}' is not a known encoding", remedy)) from None
    except UnicodeError:
        if encoding:
            raise InputError(Problem(f"this is not {encoding} text", remedy)) from None
    text = raw.decode("cp1252", errors="replace")
    if odd := MISDECODED.search(text) or re.search("\ufffd", text):
        row = len(text[: odd.end()].splitlines())
        raise InputError(Problem("this is neither UTF-8 nor Windows-1252 text", remedy, row=row))
    notes.append("read as Windows-1252")
    return text


def _sheets(raw: bytes, wanted: str | None) -> list[Grid]:
    from python_calamine import CalamineError, CalamineWorkbook

    try:
        if raw.startswith(b"PK"):
            parts = zipfile.ZipFile(io.BytesIO(raw)).infolist()
            if sum(part.file_size for part in parts) > MAX_UNPACKED_BYTES:
                raise _too_large(f"{MAX_UNPACKED_BYTES // 10**6} MB unpacked")
        workbook = CalamineWorkbook.from_filelike(io.BytesIO(raw))
        names = [n for n in workbook.sheet_names if not wanted or n.casefold() == wanted.casefold()]
        if wanted and not names:
            raise InputError(Problem(f"no sheet is named '{wanted}'", suggest(wanted, workbook.sheet_names)))
        grids = []
        for name in names:
            sheet = workbook.get_sheet_by_name(name)
            if sheet.end and sheet.end[0] >= MAX_ROWS:
                raise _too_large(f"{MAX_ROWS:,} rows")
            cells: list[list[object]] = [list(row) for row in sheet.to_python(skip_empty_area=False)]
            grids.append(Grid(sheet=name, cells=cells))
        return grids
    except (CalamineError, zipfile.BadZipFile) as error:
        cause = f"cannot be opened as a workbook ({error})"
        raise InputError(Problem(cause, "Save it again as .xlsx without a password, or as CSV.")) from None
