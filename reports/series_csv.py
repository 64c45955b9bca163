"""Time series as CSV, with an empty field where there is no value."""

import io
from collections.abc import Iterator, Sequence

import numpy as np

from gridsig.core.arrays import FloatArray
from gridsig.reports.base import ReportOptions
from gridsig.reports.csv_report import csv_lines
from gridsig.reports.safe_text import spreadsheet_text

_ROWS_A_PIECE = 20_000


def series_csv(columns: Sequence[tuple[str, FloatArray]], options: ReportOptions) -> Iterator[str]:
    yield "\ufeff" * options.excel + csv_lines([[spreadsheet_text(title) for title, _ in columns]], options)
    for start in range(0, len(columns[0][1]), _ROWS_A_PIECE):
        table = np.column_stack([values[start : start + _ROWS_A_PIECE] for _, values in columns])
        text = io.StringIO()
        np.savetxt(text, np.where(np.isfinite(table), table, np.nan), ["%.12g"] + ["%.9g"] * (len(columns) - 1), ",")
        piece = text.getvalue().replace("nan", "")
        yield piece.replace(",", ";").replace(".", ",") if options.excel else piece
