"""Coverage-guided fuzzing of one parser: `python benchmarks/fuzz.py READER -max_total_time=600`.

READER is a name from `gridsig list`, or `zip`.

Needs atheris. Any outcome but a record or `ReadError` is a failure, and so is a warning.
"""

import io
import sys
import tempfile
import warnings
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import IO

import atheris

sys.path.insert(0, str(Path(__file__).parent.parent / "tests"))

with atheris.instrument_imports(include=["gridsig"], enable_loader_override=False):
    from gridsig.core.copying import replace
    from gridsig.core.document import record_entry
    from gridsig.core.errors import ReadError
    from gridsig.core.settings.layers import Settings
    from gridsig.inputs.discovery import discover
    from gridsig.readers import dispatch, source, zips  # noqa: F401
    from gridsig.readers.atp import lis, pl4  # noqa: F401
    from gridsig.readers.comtrade import ascii_data, reader  # noqa: F401
    from gridsig.readers.pqdif import reader as pqdif_reader  # noqa: F401
    from gridsig.readers.sel import reader as sel_reader  # noqa: F401
    from gridsig.readers.tables import adf, mat, pscad, text  # noqa: F401


class InMemory(source.Source, frozen=True):
    content: bytes = b""

    @contextmanager
    def _opened(self) -> Iterator[tuple[IO[bytes], int]]:
        yield io.BytesIO(self.content), len(self.content)

    def sibling(self, stem: str, suffix: str) -> "InMemory | None":
        """PSCAD's list and its first part are fuzzed as one, parted by a form feed."""
        _listed, parted, rows = self.content.partition(b"\f")
        return replace(self, content=rows) if parted and suffix == ".out" else None


def table_seeds() -> dict[str, list[bytes]]:
    import table_files as made

    def short(text: str) -> bytes:
        return "".join(text.splitlines(keepends=True)[:60]).encode()

    few = {name: values[:60] for name, values in made.VARIABLES.items()}
    rigol = "X,CH1,CH2,CH3,Start,Increment,\nSequence,Volt,Volt,Volt,0,4e-4\n" + made.rows(time=range(480), form="{}")
    tektronix = "Record Length,60,,0,1,\nVertical Units,V,,1e-3,2,\n" + "".join(
        f",,,{k}e-3,{k % 5},\n" for k in range(2, 60)
    )
    clock = "date;time;VA;VB;VC\n" + made.rows(";", form="05/03/2024;10:00:{:09.6f}").replace(".", ",")
    return {
        "table": [*map(short, (made.CSV, made.OUT, rigol, tektronix, clock, made.CSV.replace(",", '","')))],
        "adf": [short(made.ADF)],
        "pscad": [made.INF.encode() + b"\f" + short(made.OUT)],
        "mat": [
            made.mat(few),
            made.mat(few, format="4"),
            made.mat({"fs": 2400, "V": made.VOLTS[:, :60]}, do_compression=True),
        ],
    }


def zipped(name: str, content: bytes) -> bytes:
    import zipfile

    with zipfile.ZipFile(buffer := io.BytesIO(), "w") as archive:
        archive.writestr(name, content)
    return buffer.getvalue()


def seeds(parser: str) -> list[bytes]:
    if parser == "zip":
        return [zipped("é/i.zip", zipped("r.cff", seeds("cfg")[1])), zipped("r.csv", seeds("table")[0])]
    if tables := table_seeds().get(parser):
        return tables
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
    local = files[0].replace(b",", b";").replace(b".", b",")
    return [
        *files,
        local,
        files[0].replace(b".", b","),
        *(content.replace(b"1\r\n720,43", b"0\r\n0,43") for content in files),
    ]


def main(parser: str, *options: str) -> None:
    settings, path = Settings(forced={"read.reader": parser}), Path("fuzz.cff")

    def read(content: bytes) -> None:
        try:
            for record in dispatch.read_records(InMemory(path, content=content), path.name, settings):
                record_entry(record)
        except ReadError:
            pass

    def search(content: bytes) -> None:
        (archive := corpus.with_suffix(".zip")).write_bytes(content)
        for target in discover([str(archive)]):
            with suppress(ReadError):
                dispatch.read_records(target.source, target.file, Settings())

    corpus = Path(tempfile.mkdtemp())
    for number, content in enumerate(seeds(parser)):
        (corpus / str(number)).write_bytes(content)
    warnings.simplefilter("error")
    atheris.Setup(
        [sys.argv[0], f"-artifact_prefix={corpus}/", "-timeout=10", *options, str(corpus)],
        search if parser == "zip" else read,
    )
    atheris.Fuzz()


if __name__ == "__main__":
    main(*sys.argv[1:])
