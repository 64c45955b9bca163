"""Coverage-guided fuzzing of one parser: `python benchmarks/fuzz.py cfg|pl4|lis|cev|pqdif -max_total_time=600`.

Needs atheris. Any outcome but a record or `ReadError` is a failure, and so is a warning.
"""

import sys
import tempfile
import warnings
from dataclasses import dataclass
from pathlib import Path

import atheris

sys.path.insert(0, str(Path(__file__).parent.parent / "tests"))

with atheris.instrument_imports(include=["gridsig"], enable_loader_override=False):
    from gridsig.core.document import record_entry
    from gridsig.core.errors import ReadError
    from gridsig.core.settings import Settings
    from gridsig.readers import dispatch, source
    from gridsig.readers.atp import lis, pl4  # noqa: F401
    from gridsig.readers.comtrade import reader  # noqa: F401
    from gridsig.readers.pqdif import reader as pqdif_reader  # noqa: F401
    from gridsig.readers.sel import reader as sel_reader  # noqa: F401


@dataclass(frozen=True)
class InMemory(source.Source):
    content: bytes = b""

    def _read(self, count: int | None) -> bytes:
        return self.content[:count]


def seeds(parser: str) -> list[bytes]:
    from atp_files import c_like_pl4, listing
    from pqdif_files import pqdif
    from sel_files import cev
    from support import record_of, volts

    from gridsig.fixtures.pl4_writer import pl4_file
    from gridsig.reports.comtrade_export import comtrade_files

    record = record_of(volts(duration_s=0.06, rate_hz=720), rate_hz=720)
    if parser == "cev":
        return [cev(4, 3), cev(16, 1, '"IA","IB","IC"', "NO", 4)]
    if parser == "pqdif":
        return [pqdif(), pqdif(compressed=False)]
    if parser == "pl4":
        return [pl4_file(record), c_like_pl4()[:2000]]
    if parser == "lis":
        return [listing(steps=range(480, 560, 10)).encode()]
    files = [b"--- file type: DAT ---\n".join(comtrade_files(record, kind)) for kind in ("ASCII", "BINARY", "FLOAT32")]
    return [*files, *(content.replace(b"1\r\n720,43", b"0\r\n0,43") for content in files)]


def main(parser: str, *options: str) -> None:
    settings, path = Settings(forced={"read.reader": parser}), Path("fuzz.cff")

    def read(content: bytes) -> None:
        try:
            for record in dispatch.read_records(InMemory(path, content=content), path.name, settings):
                record_entry(record)
        except ReadError:
            pass

    corpus = Path(tempfile.mkdtemp())
    for number, content in enumerate(seeds(parser)):
        (corpus / str(number)).write_bytes(content)
    warnings.simplefilter("error")
    atheris.Setup([sys.argv[0], f"-artifact_prefix={corpus}/", "-timeout=10", *options, str(corpus)], read)
    atheris.Fuzz()


if __name__ == "__main__":
    main(*sys.argv[1:])
