"""Zip archives and spreadsheets: containers whose content is then read as a file of its own."""

import csv
import io
import re
import zipfile
import zlib
from pathlib import PurePosixPath

from ..._base.errors import CutlabError
from ..._base.memory import require_memory
from .source import Source

BESIDE = re.compile(
    r"(?i)(^|/)(__macosx/|\.|(read.?me|licen[cs]e|copying|citation|changelog|meta\.)[^/]*$)"
    r"|\.(md|rst|pdf|html?|png|jpe?g|bib|docx?|rtf)$|/$"
)


def checked_zip(source: Source) -> zipfile.ZipFile:
    """zipfile never unpacks more than a member's stated size, so the sizes can be trusted."""
    try:
        archive = zipfile.ZipFile(io.BytesIO(source.raw))
    except (zipfile.BadZipFile, ValueError, NotImplementedError) as error:
        raise _damaged(source, error) from None
    source.check_unpacked(sum(member.file_size for member in archive.infolist()), len(source.raw))
    return archive


def zip_kind(source: Source) -> str:
    names = checked_zip(source).namelist()
    if "xl/workbook.xml" in names:
        return "xlsx"
    return "npz" if names and all(name.endswith(".npy") for name in names) else "zip"


def member_of(source: Source) -> tuple[str, bytes]:
    """The name and the content of the archive's graph."""
    archive = checked_zip(source)
    names = archive.namelist()
    name = source.choose_part([x for x in names if source.part or not BESIDE.search(x)], "file")
    require_memory(4 * archive.getinfo(name).file_size, f"Unpacking {source}")
    try:
        return PurePosixPath(name.replace("\\", "/")).name, archive.read(name)
    except (zipfile.BadZipFile, zlib.error, RuntimeError, EOFError, OSError, ValueError) as error:
        raise _damaged(source, error) from None


def sheet_as_text(source: Source) -> bytes:
    """The workbook's one sheet as tab-separated text, row for row."""
    import openpyxl

    checked_zip(source)

    def sheets(values: bool) -> dict[str, list[tuple[object, ...]]]:
        book = openpyxl.load_workbook(io.BytesIO(source.raw), read_only=True, data_only=values)
        for sheet in book.worksheets:
            sheet.reset_dimensions()  # some programs state them wrongly
        return {sheet.title: list(sheet.iter_rows(values_only=True)) for sheet in book.worksheets}

    try:
        found = sheets(values=True)
        filled = [name for name, rows in found.items() if any(map(any, rows))]
        filled = [name for name in filled if source.part or not BESIDE.search(name)] or filled
        rows = found[name := source.choose_part(filled or list(found)[:1], "sheet")]
        written = sheets(values=False)[name] if any(None in row for row in rows) else rows
    except (CutlabError, MemoryError):
        raise
    except Exception as error:  # openpyxl passes on the errors of zipfile and of its XML parser
        raise _damaged(source, error) from None
    text = io.StringIO()
    for line, (row, formulas) in enumerate(zip(rows, written, strict=True), 1):
        if row.count(None) > formulas.count(None):
            raise source.error(line, "a formula has no value yet. Open the file and save it again.")
        cells = (f"{x:.0f}" if isinstance(x, float) and x % 1 == 0 else x for x in row)
        csv.writer(text, "excel-tab", lineterminator="\n", quoting=csv.QUOTE_ALL).writerow(cells)
    return text.getvalue().encode()


def _damaged(source: Source, cause: object) -> CutlabError:
    return CutlabError(f"{source}: cannot be read as an archive ({cause}). It may be truncated.")
