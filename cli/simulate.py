"""`gridsig simulate`."""

from fnmatch import fnmatchcase
from pathlib import Path
from typing import Any

import click

from gridsig.cli.progress import tracked
from gridsig.core.errors import UsageError
from gridsig.core.messages import _
from gridsig.fixtures.banks import catalog
from gridsig.fixtures.cases import Conditions
from gridsig.outputs.files import is_precious
from gridsig.readers.source import Source

_BANK_LINES = "\n".join(f"  {name:12} {description}" for name, description in catalog.BANKS.items())
_HELP = f"""Write a bank of simulated records, with what is true of each in truth.json.

\b
Banks:
{_BANK_LINES}

\b
Examples:
  gridsig simulate feeder -o bank/ --limit 20
  gridsig simulate line -o bank/ --only "fault-0*" --snr 45 --rate 1920 --format pl4
"""


@click.command("simulate", help=_HELP, short_help="Write a bank of simulated records with their truth.")
@click.argument("bank", type=click.Choice(list(catalog.BANKS)), metavar="BANK")
@click.option(
    "-o", "--output", required=True, type=click.Path(path_type=Path), metavar="DIR", help="Folder to write to."
)
@click.option(
    "--format", "file_format", type=click.Choice(list(catalog.FORMATS)), default="comtrade", show_default=True
)
@click.option(
    "--snr", "--noise", "snr_db", type=click.FloatRange(0), metavar="DB", help="Signal to noise; inf for none."
)
@click.option("--harmonics", "harmonics_pct", type=click.FloatRange(0, 50), metavar="PCT", help="THD of the sources.")
@click.option("--unbalance", "unbalance_pct", type=click.FloatRange(0, 50), metavar="PCT", help="Negative sequence.")
@click.option("--rate", "rate_hz", type=click.FloatRange(600, 2e5), metavar="HZ", help="Sampling rate.")
@click.option("--bits", type=click.IntRange(4, 32), help="Converter bits.")
@click.option("--seed", type=click.IntRange(0), default=0, show_default=True)
@click.option("--only", metavar="PATTERN", default="*", help="Only the cases whose names match.")
@click.option("--limit", type=click.IntRange(1), metavar="N", help="Only N cases, from all over the bank.")
def command(bank: str, output: Path, file_format: str, only: str, limit: int | None, **options: Any) -> None:
    conditions = Conditions(**options)
    every = catalog.cases(bank, conditions)
    chosen = catalog.spread([case for case in every if fnmatchcase(case.name, only)], limit)
    if not chosen:
        raise UsageError("no-cases", f"no case matches {only!r}; names run from {every[0].name} to {every[-1].name}")
    _refuse_to_overwrite_others(output, {case.name for case in chosen})
    catalog.write_bank(bank, tracked(chosen, bank, chosen.__len__), conditions, output, file_format)
    click.echo(
        f"Wrote {len(chosen)} {'pairs of records' if bank == 'two-ended' else 'records'} and truth.json to {output}",
        err=True,
    )


def _refuse_to_overwrite_others(folder: Path, cases: set[str]) -> None:
    """A folder that holds an earlier bank is ours to write over."""
    truth = folder / "truth.json"
    if not folder.is_dir() or (truth.is_file() and b'"bank"' in Source(truth).head()):
        return
    for path in folder.iterdir():
        if path.name in ("truth.json", "settings.toml") or (path.stem in cases and is_precious(path)):
            raise UsageError("bad-output", _("{path} would be overwritten; name another folder", path=str(path)))
