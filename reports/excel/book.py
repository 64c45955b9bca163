"""A workbook of plain tables, written a row at a time."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from datetime import datetime
from math import isfinite
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from msgspec import Struct

from gridsig.core.errors import GridsigError
from gridsig.core.messages import _, system_cause
from gridsig.reports.safe_text import printable
from gridsig.reports.wording import Wording

DATE = "date"
MOST_ROWS = 1_048_575
_NARROW, _WIDEST = 12, 90
_LONGEST_TEXT = 32_000
_FIRST_DATE = datetime(1900, 3, 1)  # Excel has no earlier day that it counts right.
_HEADING = {"bold": True, "text_wrap": True, "valign": "top", "bg_color": "#E8EDF2"}
_CREATED = datetime(2000, 1, 1)  # The same input gives the same bytes.


class Column(Struct, frozen=True):
    title: str
    width: float = 12
    style: str = ""
    """A number format, or `DATE`."""

    @property
    def align(self) -> str:
        """Figures and short words stand under the middle of their heading, and so clear of their neighbours."""
        return "center" if self.width <= _NARROW or self.style else "left"


class Sheet:
    """Rows beyond Excel's limit go on to further sheets."""

    def __init__(self, book: "Book", title: str, columns: Sequence[Column]) -> None:
        self.book, self.title, self.columns, self.rows = book, title, columns, 0
        self._styles = [book.style(column) for column in columns]
        self._longest = [0] * len(columns)
        self.pages = [self._page(title)]

    def _page(self, name: str) -> Any:
        page = self.book.workbook.add_worksheet(name)
        page.freeze_panes(1, 0)
        page.set_row(0, 48)
        page.set_landscape()
        page.fit_to_pages(1, 0)
        page.repeat_rows(0)
        for k, column in enumerate(self.columns):
            title = self.book.say(column.title)
            page.write_string(0, k, title, self.book.workbook.add_format(_HEADING | {"align": column.align}))
        return page

    def add(self, *values: object) -> None:
        """A row may be shorter than the headings."""
        number, row = divmod(self.rows, MOST_ROWS)
        if number == len(self.pages):
            self.pages.append(self._page(f"{self.title} {number + 1}"))
        self.rows += 1
        for column, value in enumerate(values):
            if value is not None and value != "":
                self._write(row + 1, column, value)

    def _write(self, row: int, column: int, value: object) -> None:
        page, style = self.pages[-1], self._styles[column]
        if isinstance(value, bool):
            page.write_string(row, column, self.book.say("yes" if value else "no"), style)
        elif isinstance(value, int | float):
            if isfinite(value):
                page.write_number(row, column, value, style)
        elif isinstance(value, datetime) and value >= _FIRST_DATE:
            page.write_datetime(row, column, value.replace(tzinfo=None), style)
        else:
            text = printable(str(value))[:_LONGEST_TEXT]
            self._longest[column] = max(self._longest[column], len(text))
            # XlsxWriter would take this for the XML of its own rich text.
            page.write_string(row, column, text + " " * (text.startswith("<r>") and text.endswith("</r>")), style)

    def close(self) -> None:
        for number, page in enumerate(self.pages):
            for k, column in enumerate(self.columns):
                word = max(map(len, self.book.say(column.title).split()))
                page.set_column(k, k, max(column.width, word + 4, min(self._longest[k] + 2, _WIDEST)))
            page.autofilter(0, 0, min(self.rows - number * MOST_ROWS, MOST_ROWS), len(self.columns) - 1)


class Book:
    def __init__(self, folder: Path, say: Wording) -> None:
        from xlsxwriter import Workbook

        self.say, self._path = say, folder / "book.xlsx"
        self.workbook = Workbook(self._path, {"constant_memory": True, "tmpdir": str(folder)})
        self.workbook.set_properties({"created": _CREATED})
        self._sheets: dict[str, Sheet] = {}

    def style(self, column: Column) -> Any:
        day = "dd/mm/yyyy" if self.say.language == "pt" else "yyyy-mm-dd"
        digits = f"{day} hh:mm:ss.000" if column.style == DATE else column.style or "General"
        return self.workbook.add_format({"num_format": digits, "align": column.align})

    def sheet(self, title: str, columns: Sequence[Column]) -> Sheet:
        """Made when it is first asked for."""
        if title not in self._sheets:
            self._sheets[title] = Sheet(self, self.say(title), columns)
        return self._sheets[title]

    def put_first(self, *titles: str) -> None:
        """For sheets that can be written only once the others are complete."""
        names = [self.say(title) for title in titles]
        pages = self.workbook.worksheets_objs
        pages.sort(key=lambda page: names.index(page.name) if page.name in names else len(names))
        for index, page in enumerate(pages):
            page.index = index

    def content(self) -> Iterator[bytes]:
        for sheet in self._sheets.values():
            sheet.close()
        self.workbook.close()
        with self._path.open("rb") as file:
            yield from iter(lambda: file.read(1 << 20), b"")

    def abandon(self) -> None:
        """Windows cannot remove the folder while the sheets' own files are open."""
        for page in self.workbook.worksheets():
            page.row_data_fh.close()


@contextmanager
def new_book(language: str) -> Iterator[Book]:
    from xlsxwriter.exceptions import XlsxFileError

    try:
        with TemporaryDirectory(ignore_cleanup_errors=True) as folder:
            book = Book(Path(folder), Wording(language))
            try:
                yield book
            finally:
                book.abandon()
    except (OSError, XlsxFileError) as error:
        cause = system_cause(error) if isinstance(error, OSError) else str(error)
        raise GridsigError("write-failed", _("the report was not written: {cause}", cause=cause)) from None
