"""`gridsig list`."""

from collections.abc import Iterator

import click

from gridsig.cli import options
from gridsig.cli.output import emit, report_style
from gridsig.core import plugins
from gridsig.core.errors import UsageError
from gridsig.core.settings.fields import Field
from gridsig.core.settings.layers import known_fields
from gridsig.reports.blocks import Block, Facts, Heading, Table
from gridsig.reports.terminal import lay_out

_KINDS: dict[plugins.Kind, str] = {"readers": "Readers", "analyzers": "Analyzers", "reports": "Formats"}


@click.command("list", short_help="List readers, analyzers, formats and settings.")
@options.plugin
def command() -> None:
    """List the installed readers, analyzers and formats, and every setting with its unit and default.

    \b
    Example:
      gridsig list
    """
    emit([lay_out(_blocks(), report_style(None))], None, for_people=True)


def _blocks() -> Iterator[Block]:
    for kind, title in _KINDS.items():
        yield Heading(title)
        yield Facts([(name, _description(kind, name)) for name in plugins.names(kind)])
    yield Heading("Settings")
    rows = [_setting_row(key, field) for key, field in known_fields().items()]
    yield Table(["Key", "Default", "Unit", "Meaning"], rows, "=<<<")


def _description(kind: plugins.Kind, name: str) -> str:
    try:
        return str(getattr(plugins.load(kind, name), "description", ""))
    except UsageError as error:
        return error.message


def _setting_row(key: str, field: Field) -> list[str]:
    default = "auto" if field.default is None else str(field.default).lower()
    return [key, default, field.unit, f"{field.help}: {', '.join(field.choices)}" if field.choices else field.help]
