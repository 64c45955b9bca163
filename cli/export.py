"""`gridsig export`."""

from codecs import BOM_UTF8
from pathlib import Path

import click

from gridsig.cli import options
from gridsig.cli.main import complain
from gridsig.cli.output import emit, refuse_to_overwrite_input
from gridsig.core.errors import GridsigError, NotApplicable, UsageError
from gridsig.core.messages import _, about
from gridsig.core.record import Record
from gridsig.core.settings import Settings
from gridsig.discovery import single_target
from gridsig.files import is_precious, replacing
from gridsig.job import Job, read_target
from gridsig.readers.source import Source
from gridsig.reports.base import ReportOptions
from gridsig.reports.comtrade_export import DATA_TYPES, DataType, comtrade_files
from gridsig.reports.series_csv import series_csv
from gridsig.series import SERIES, series


@click.command("export", short_help="Write a time series as CSV, or the samples as COMTRADE.")
@click.argument("file", type=click.Path(readable=False))
@click.option("--series", "name", type=click.Choice(list(SERIES)), default="samples", show_default=True)
@click.option("--group", metavar="NAME", help="Only this group. Frequency and impedance take the first by default.")
@click.option(
    "--format",
    "format_name",
    type=click.Choice(["csv", *DATA_TYPES]),
    help="Default: csv, or comtrade for a .cfg output.",
)
@options.output
@click.option("--force", is_flag=True, help="Overwrite another record. The input never is.")
@options.excel
@options.with_settings
def command(
    file: str,
    name: str,
    group: str | None,
    format_name: str | None,
    output: Path | None,
    force: bool,
    excel: bool,
    settings: Settings,
) -> None:
    """Write one of a record's time series as CSV, or its samples as COMTRADE.

    \b
    Examples:
      gridsig export event.cfg --series frequency -o frequency.csv
      gridsig export run.pl4 --series samples -o run.cfg
    """
    target = single_target(file, settings)
    is_config = output is not None and output.suffix.lower() == ".cfg"
    data_type = DATA_TYPES.get(format_name or ("comtrade" if is_config else "csv"))
    if data_type and (name != "samples" or group or not is_config):
        raise UsageError("bad-output", _("COMTRADE takes the whole record: use --series samples -o NAME.cfg"))
    record = read_target(target, Job.checked(settings).settings)[0]
    for notice in record.notices:
        complain(f"{file}: {notice.message}")
    if data_type and output:
        _write_comtrade(record, data_type, output, target.source, force)
        return
    if output:
        _guard(output, target.source, force or _is_series(output))
    try:
        columns = series(name, record, settings, group)
    except NotApplicable as reason:
        raise GridsigError(
            reason.code, about(file, _("no {name} series: {reason}", name=name, reason=reason.message))
        ) from None
    emit(series_csv(columns, ReportOptions(excel=excel)), output)


def _is_series(path: Path) -> bool:
    """An earlier export, which a table reader would take for a record."""
    return path.is_file() and Source(path).head().removeprefix(BOM_UTF8).startswith((b"time_s,", b"time_s;"))


def _guard(path: Path, source: Source, force: bool, *, any_file: bool = False) -> None:
    inputs = [its.path for its in (source, *map(source.companion, (".cfg", ".dat", ".hdr", ".inf"))) if its]
    refuse_to_overwrite_input(path, inputs, force=True)
    if not force and path.is_file() and (path.stat().st_size if any_file else is_precious(path)):
        raise UsageError("bad-output", _("{path} exists; --force overwrites it", path=str(path)))


def _write_comtrade(record: Record, data_type: DataType, config: Path, source: Source, force: bool) -> None:
    # Data in another case of letters would be left beside the new file, and might be read in its place.
    beside = Source(config).companion(".dat")
    data = beside.path if beside else config.with_suffix(".DAT" if config.suffix.isupper() else ".dat")
    config_bytes, data_bytes = comtrade_files(record, data_type)
    for path, content in ((config, config_bytes), (data, data_bytes)):
        unchanged = path.is_file() and path.stat().st_size == len(content) and path.read_bytes() == content
        _guard(path, source, force or unchanged, any_file=True)
    with replacing(config) as config_file, replacing(data) as data_file:
        config_file.write(config_bytes)
        config_file.flush()
        data_file.write(data_bytes)
