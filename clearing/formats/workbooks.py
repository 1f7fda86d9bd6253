"""Opening an XLSX file within limits. openpyxl, because it tells which cells are formatted as percentages."""

import io
import zipfile
from typing import IO, Any
from xml.parsers import expat

from openpyxl.reader.excel import ExcelReader

MOST_UNPACKED_BYTES = 1 << 30
MOST_HELD_BYTES = 64 << 20
"""Of the parts other than sheets, which are read whole."""
MOST_ELEMENTS = 500_000
"""From one row or text to the next. openpyxl holds so many at once, and 100 kB can unpack to millions."""


class TooLarge(Exception):
    pass


class _Counted:
    """A part's bytes, counted on their way to openpyxl."""

    def __init__(self, part: IO[bytes]) -> None:
        self.part, self.elements, self.parser = part, 0, expat.ParserCreate()
        self.parser.StartElementHandler, self.parser.StartDoctypeDeclHandler = self._count, self._refuse

    def _count(self, name: str, _: object) -> None:
        self.elements = 0 if name.rpartition(":")[2] in ("row", "si") else self.elements + 1
        if self.elements > MOST_ELEMENTS:
            self._refuse()

    def _refuse(self, *_: object) -> None:
        raise TooLarge

    def read(self, size: int = -1) -> bytes:
        self.parser.Parse(content := self.part.read(size))
        return content

    def close(self, *_: object) -> None:
        self.part.close()

    def __enter__(self) -> "_Counted":
        return self

    __exit__ = close


class _Archive(zipfile.ZipFile):
    def open(self, *args: Any, **options: Any) -> Any:
        return _Counted(super().open(*args, **options))


def open_workbook(content: bytes) -> Any:
    archive = _Archive(io.BytesIO(content))
    sizes = {part.filename: part.file_size for part in archive.infolist()}
    held = sum(size for name, size in sizes.items() if not name.startswith(("xl/worksheets/", "xl/media/")))
    if sum(sizes.values()) > MOST_UNPACKED_BYTES or held > MOST_HELD_BYTES:
        raise TooLarge
    reader = ExcelReader(io.BytesIO(content), read_only=True, data_only=True, keep_links=False)
    reader.archive = archive
    reader.read()
    return reader.wb
