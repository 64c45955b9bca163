"""The mark that makes an event's field a column of CSV and Excel: `Annotated[float, ReportColumn(...)]`."""

from dataclasses import fields

from msgspec import Struct


class ReportColumn(Struct, frozen=True):
    """CSV heads the column with the field's name, and Excel with `title`."""

    title: str
    style: str = ""
    """Excel's number format."""


def report_columns(event_class: type) -> dict[str, ReportColumn]:
    """By field, in the class's order. A new column must follow the released ones, so declare its field after theirs."""
    marks = ((field.name, mark) for field in fields(event_class) for mark in getattr(field.type, "__metadata__", ()))
    return {name: mark for name, mark in marks if isinstance(mark, ReportColumn)}
