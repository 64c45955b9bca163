"""`gridsig export`."""

import re
import sys
from codecs import BOM_UTF8
from contextlib import ExitStack
from itertools import chain, count, islice
from pathlib import Path, PurePath

import click
from msgspec import Struct

from gridsig.batch.job import Job
from gridsig.cli import options
from gridsig.cli.main import complain
from gridsig.cli.outcome import Outcome, located
from gridsig.cli.output import emit, refuse_to_overwrite_input
from gridsig.core.errors import GridsigError, NotApplicable, UsageError
from gridsig.core.messages import _, about, ngettext
from gridsig.core.record import Record
from gridsig.core.settings.layers import Settings
from gridsig.inputs.discovery import discover, read_target, single_target
from gridsig.outputs.files import is_precious, replacing, unwritable
from gridsig.outputs.series import SERIES, series
from gridsig.readers.source import Source
from gridsig.reports.base import ReportOptions
from gridsig.reports.comtrade_export import DATA_TYPES, DataType, comtrade_files
from gridsig.reports.csv_report import series_csv

_UNSAFE = re.compile(r'^\.+$|[<>:"/\\|?*\x00-\x1f]')


@click.command("export", short_help="Write a time series as CSV, or the samples as COMTRADE.")
@click.argument("file", type=click.Path(readable=False))
@click.option("--series", "name", type=click.Choice(list(SERIES)), default="samples", show_default=True)
@click.option("--group", metavar="NAME", help="Only this group. Frequency and impedance take the first by default.")
@click.option(
    "--format",
    "format_name",
    type=click.Choice(["csv", *DATA_TYPES]),
    help="Default: csv, or comtrade for a .cfg or a folder.",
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

    With a folder as the output, every record in FILE is written, which may then be a folder, a zip or a pattern.

    \b
    Examples:
      gridsig export event.cfg --series frequency -o frequency.csv
      gridsig export run.pl4 --series samples -o run.cfg
      gridsig export archive/ -o converted/
    """
    settings = Job.checked(settings).settings
    to_folder = output is not None and (
        output.is_dir() or (not output.suffix and _holds_several(file, output, settings))
    )
    is_config = output is not None and output.suffix.lower() == ".cfg"
    whole = name == "samples" and not group
    data_type = DATA_TYPES.get(format_name or ("comtrade" if is_config or (to_folder and whole) else "csv"))
    if data_type and not (whole and (is_config or to_folder)):
        raise UsageError("bad-output", _("COMTRADE takes the whole record: use --series samples -o NAME.cfg"))
    export = _Export(name, group, data_type, force, excel, settings)
    if output and to_folder:
        sys.exit(_export_all(file, output, export))
    target = single_target(file, settings)
    record, *others = read_target(target, settings)
    if others:
        message = _(
            "only the first of its {count} records is written; name another as {second}, or give -o a folder",
            count=len(others) + 1,
            second=others[0].file,
        )
        complain(about(file, message))
    export.write(record, target.source, output)


class _Export(Struct, frozen=True):
    name: str
    group: str | None
    data_type: DataType | None
    force: bool
    excel: bool
    settings: Settings

    def write(self, record: Record, source: Source, output: Path | None) -> None:
        for notice in record.notices:
            complain(f"{record.file}: {notice.message}")
        if self.data_type and output:
            _write_comtrade(record, self.data_type, output, source, self.force)
            return
        if output:
            _guard(output, source, self.force or _is_series(output))
        try:
            columns = series(self.name, record, self.settings, self.group)
        except NotApplicable as reason:
            cause = _("no {name} series: {reason}", name=self.name, reason=reason.message)
            raise GridsigError(reason.code, about(record.file, cause)) from None
        emit(series_csv(columns, ReportOptions(excel=self.excel)), output)


def _holds_several(file: str, output: Path, settings: Settings) -> bool:
    """Then a new output with no extension is meant as a folder."""
    if output.exists():
        return False
    if Path(file).is_dir():
        return True
    target, *others = islice(discover([file], settings), 2)
    return bool(others) or len(read_target(target, settings)) > 1


def _export_all(file: str, folder: Path, export: _Export) -> int:
    """One record's failure does not stop the others."""
    targets, inside = list(discover([file], export.settings)), folder.resolve()
    # What an earlier run wrote into a folder within the input is no input.
    targets = [target for target in targets if not target.source.path.resolve().is_relative_to(inside)] or targets
    inputs = {target.source.path.resolve() for target in targets}
    outcome, taken, written = Outcome(), set[str](), 0
    records = ((target, record) for target in targets for record in outcome.records(target, export.settings))
    for target, record in records:
        path = folder / _mirrored(record.file, target.file, file, ".cfg" if export.data_type else ".csv", taken)
        try:
            if path.resolve() in inputs:
                raise UsageError("bad-output", _("{path} exists, and will not be overwritten", path=str(path)))
            path.parent.mkdir(parents=True, exist_ok=True)
            export.write(record, target.source, path)
            written += 1
        except GridsigError as error:
            outcome.fail(located(record.file, error.message))
        except OSError as error:
            raise unwritable(path, error) from None
    message = ngettext(
        "{count} record written to {path}", "{count} records written to {path}", written, path=str(folder)
    )
    complain(message)
    return outcome.exit_code


def _mirrored(name: str, file: str, given: str, suffix: str, taken: set[str]) -> Path:
    """A path that mirrors `file` within the `given` input, and joins those `taken`, whatever the case of its letters.

    `name` is `file`, or `file#2` for a later record in it.
    """
    parts, root = PurePath(file).parts, PurePath(given).parts
    shared = next((k for k, pair in enumerate(zip(parts, root, strict=False)) if pair[0] != pair[1]), len(root))
    # A zip's member may be named anything.
    *folders, last = (_UNSAFE.sub("_", part) for part in parts[min(shared, len(parts) - 1) :])
    stem, origin = PurePath(last).stem + name[len(file) :].replace("#", "_"), PurePath(last).suffix[1:].lower()
    spellings = chain([stem, f"{stem}_{origin}"], (f"{stem}_{origin}_{number}" for number in count(2)))
    paths = (Path(*folders, spelling + suffix) for spelling in spellings)
    path = next(path for path in paths if str(path).casefold() not in taken)
    taken.add(str(path).casefold())
    return path


def _is_series(path: Path) -> bool:
    """An earlier export, which a table reader would take for a record."""
    return path.is_file() and Source(path).head().removeprefix(BOM_UTF8).startswith((b"time_s,", b"time_s;"))


def _guard(path: Path, source: Source, force: bool, *, any_file: bool = False) -> None:
    inputs = [file.path for file in (source, *map(source.companion, (".cfg", ".dat", ".hdr", ".inf"))) if file]
    refuse_to_overwrite_input(path, inputs, force=True)
    if not force and path.is_file() and (path.stat().st_size if any_file else is_precious(path)):
        raise UsageError("bad-output", _("{path} exists; --force overwrites it", path=str(path)))


def _write_comtrade(record: Record, data_type: DataType, config: Path, source: Source, force: bool) -> None:
    # Data in another case of letters would be left beside the new file, and might be read in its place.
    beside = Source(config).companion(".dat")
    data = beside.path if beside else config.with_suffix(".DAT" if config.suffix.isupper() else ".dat")
    files = dict(zip((config, data), comtrade_files(record, data_type), strict=True))
    # A relay's settings give the line data, which only a header can carry over.
    if record.format == "sel-cev" and record.header:
        files[config.with_suffix(".hdr")] = record.header.encode()
    for path, content in files.items():
        unchanged = path.is_file() and path.stat().st_size == len(content) and path.read_bytes() == content
        _guard(path, source, force or unchanged, any_file=True)
    with ExitStack() as drafts:  # None is moved into place until all are written.
        for path, content in files.items():
            draft = drafts.enter_context(replacing(path))
            draft.write(content)
            draft.flush()
