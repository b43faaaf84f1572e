"""Opens zip archives and workbooks in memory and within size limits, a sheet at a time."""

import io
import re
import zipfile
import zlib
from collections.abc import Collection, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace

from python_calamine import CalamineError, CalamineWorkbook

from schemas.errors import InputError
from tasks import limits
from tasks.files.grid import NO_SAVED_VALUE, Grid

DAMAGED_REMEDY = "Download or save it again."
_ZIP_ERRORS = (
    zipfile.BadZipFile,
    zlib.error,
    EOFError,
    NotImplementedError,
    RuntimeError,
    ValueError,
    OSError,
)


def open_archive(content: bytes, file_name: str) -> zipfile.ZipFile:
    try:
        archive = zipfile.ZipFile(io.BytesIO(content))
    except _ZIP_ERRORS as error:
        raise InputError(file_name, f"it is a damaged or cut-off archive ({error})", DAMAGED_REMEDY) from None
    members = archive.infolist()
    remedy = "Add only the files that are needed."
    if len(members) > limits.MAX_ARCHIVE_MEMBERS:
        raise InputError(file_name, f"it holds more than {limits.MAX_ARCHIVE_MEMBERS:,} files", remedy)
    if sum(member.file_size for member in members) > limits.MAX_UNPACKED_BYTES:
        problem = f"it unpacks to more than {limits.MAX_UNPACKED_BYTES // limits.MEGABYTE:,} MB"
        raise InputError(file_name, problem, remedy)
    return archive


def unpack(archive: zipfile.ZipFile, file_name: str, prefix: str = "") -> Iterator[tuple[str, bytes]]:
    """Yield each member's name and bytes, never more than the size that `open_archive` checked."""
    for member in archive.infolist():
        if member.filename.startswith(prefix) and not member.is_dir():
            try:
                with archive.open(member) as stream:
                    content = stream.read(member.file_size + 1)
            except _ZIP_ERRORS as error:
                problem = f"its member '{member.filename}' cannot be unpacked ({error})"
                raise InputError(file_name, problem, DAMAGED_REMEDY) from None
            yield member.filename, content


_SHEETS = "xl/worksheets/"
_FAR_CELL = re.compile(rb'c r="(?:[A-Z]{3}|[A-Z]+\d{5})')
_FILLED_CELL = re.compile(rb'c r="([A-Z]+)(\d+)"[^>/]*>')
_ERROR_TYPE, _TEXT_TYPE = b' t="e"', b' t="str"'
# A formula whose result is text may well be empty.
_FORMULA = rb'<c (?![^>]*t="str")[^>]*?(r="\w+")[^>]*>\s*<f(?:[^>]*/>|[^>]*>[^<]*</f>)\s*'
_UNCOMPUTED = re.compile(_FORMULA + rb"(?:<v ?/>|<v></v>)?\s*</c>")
_UNCOMPUTED_OR_ZERO = re.compile(_FORMULA + rb"(?:<v ?/>|<v>0?</v>)?\s*</c>")
_COMPUTED = re.compile(rb"</f>\s*<v>(?!0?<)")
_SIGNS_OF_NO_VALUE = (b"</f></c>", b"<v></v>", b"<v/>", b"<v />", b"</f>\n")


@dataclass(frozen=True, eq=False)
class Sheet(Grid):
    # The first and last cell of each merged range, as row and column. Only the first holds the value.
    merged: Sequence[tuple[tuple[int, int], tuple[int, int]]] = ()


def unmerged(grid: Grid) -> Grid:
    """Repeat a merged cell's value in the cells that it covers. Text goes only downwards, unlike a number."""
    if not isinstance(grid, Sheet) or not grid.merged:
        return grid
    rows = [list(row) for row in grid.rows]
    for (top, left), (bottom, right) in grid.merged:
        if top < len(rows) and left < len(rows[top]):
            value = rows[top][left]
            for cells in rows[top : bottom + 1]:
                end = left + 1 if isinstance(value, str) else min(right + 1, len(cells))
                cells[left:end] = [value if cell == "" else cell for cell in cells[left:end]]
    return replace(grid, rows=rows, merged=())


class Workbook:
    def __init__(self, content: bytes, file_name: str) -> None:
        self._file_name = file_name
        self._grids: dict[str, Grid] = {}
        if content.startswith(b"PK"):
            content = _made_safe(content, file_name)
        with _as_damage(file_name):
            self._book = CalamineWorkbook.from_filelike(io.BytesIO(content))
        self.sheet_names: list[str] = self._book.sheet_names

    def sheet(self, name: str) -> Grid:
        if name not in self._grids:
            self._grids[name] = self._read(name)
        return self._grids[name]

    def _read(self, name: str) -> Sheet:
        with _as_damage(f"{self._file_name}, sheet '{name}'"):
            sheet = self._book.get_sheet_by_name(name)
            rows = sheet.to_python(skip_empty_area=False)
        trimmed = [[cell.strip() if type(cell) is str else cell for cell in row] for row in rows]
        return Sheet(self._file_name, name, trimmed, merged=sheet.merged_cell_ranges or ())


@contextmanager
def _as_damage(place: str) -> Iterator[None]:
    try:
        yield
    except BaseException as error:
        # A panic in calamine arrives as a BaseException of a class that cannot be imported.
        if isinstance(error, CalamineError | OSError) or type(error).__name__ == "PanicException":
            raise InputError(place, f"it is a damaged workbook ({error})", DAMAGED_REMEDY) from None
        raise


def _made_safe(content: bytes, file_name: str) -> bytes:
    archive, mended = open_archive(content, file_name), {}
    sheets = dict(unpack(archive, file_name, prefix=_SHEETS))
    uncomputed = _UNCOMPUTED_OR_ZERO if _was_never_computed(archive, sheets.values()) else _UNCOMPUTED
    for member, xml in sheets.items():
        _require_modest_sheet(xml, f"{file_name}, {member}")
        # calamine gives #DIV/0!, or a formula with no value, as an empty cell. As text they are refused.
        text = xml.replace(_ERROR_TYPE, _TEXT_TYPE)
        if any(empty in xml for empty in _SIGNS_OF_NO_VALUE) or uncomputed is _UNCOMPUTED_OR_ZERO:
            text = uncomputed.sub(rb'<c \1 t="str"><v>%s</v></c>' % NO_SAVED_VALUE.encode(), text)
        if text != xml:
            mended[member] = text
    if not mended:
        return content
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w") as copy:
        for member, xml in (dict(unpack(archive, file_name)) | mended).items():
            copy.writestr(member, xml)
    return buffer.getvalue()


def _was_never_computed(archive: zipfile.ZipFile, sheets: Collection[bytes]) -> bool:
    """XlsxWriter saves 0 for every formula, and asks the spreadsheet to compute them on opening."""
    book = "xl/workbook.xml"
    asks = book in archive.namelist() and b'fullCalcOnLoad="1"' in archive.read(book)
    return asks and not any(_COMPUTED.search(xml) for xml in sheets)


def _require_modest_sheet(xml: bytes, place: str) -> None:
    """calamine sets aside memory for a sheet's whole rectangle, so one far cell could end the process."""
    if _FAR_CELL.search(xml) and (cells := _FILLED_CELL.findall(xml)):
        last_row = max(int(row[:12]) for _, row in cells)
        letters = max({column for column, _ in cells}, key=lambda column: (len(column), column))[:6]
        columns = sum((letter - ord("@")) * 26**power for power, letter in enumerate(reversed(letters)))
        if last_row * columns > limits.MAX_SHEET_CELLS:
            problem = (
                f"it reaches to cell {letters.decode()}{last_row}, past {limits.MAX_SHEET_CELLS:,} cells"
            )
            raise InputError(place, problem, "Delete the stray cells far from the data.")
