"""`gridsig export`."""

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
from gridsig.files import replacing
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
@options.excel
@options.with_settings
def command(
    file: str,
    name: str,
    group: str | None,
    format_name: str | None,
    output: Path | None,
    excel: bool,
    settings: Settings,
) -> None:
    """Write one of a record's time series as CSV, or its samples as COMTRADE.

    \b
    Examples:
      gridsig export event.cfg --series frequency -o frequency.csv
      gridsig export run.pl4 --series samples -o run.cfg
    """
    target = single_target(file)
    is_config = output is not None and output.suffix.lower() == ".cfg"
    data_type = DATA_TYPES.get(format_name or ("comtrade" if is_config else "csv"))
    if data_type and (name != "samples" or group or not is_config):
        raise UsageError("bad-output", _("COMTRADE takes the whole record: use --series samples -o NAME.cfg"))
    record = read_target(target, Job.checked(settings).settings)[0]
    for notice in record.notices:
        complain(f"{file}: {notice.message}")
    if data_type and output:
        _write_comtrade(record, data_type, output, target.source)
        return
    refuse_to_overwrite_input(output, [file])
    try:
        columns = series(name, record, settings, group)
    except NotApplicable as reason:
        raise GridsigError(
            reason.code, about(file, _("no {name} series: {reason}", name=name, reason=reason.message))
        ) from None
    emit(series_csv(columns, ReportOptions(excel=excel)), output)


def _write_comtrade(record: Record, data_type: DataType, config: Path, source: Source) -> None:
    paths = (config, config.with_suffix(".DAT" if config.suffix.isupper() else ".dat"))
    inputs = [its.path for its in (source, source.companion(".cfg"), source.companion(".dat")) if its]
    if any(path.exists() and path.samefile(other) for path in paths for other in inputs):
        raise UsageError("bad-output", _("{config} is the input, and will not be overwritten", config=str(config)))
    config_bytes, data_bytes = comtrade_files(record, data_type)
    with replacing(paths[0]) as config_file, replacing(paths[1]) as data_file:
        config_file.write(config_bytes)
        config_file.flush()
        data_file.write(data_bytes)
