"""What every built-in reader must do."""

import numpy as np
import pytest
from atp_files import c_like_pl4, listing
from hypothesis import given
from hypothesis import settings as hypothesis_settings
from hypothesis import strategies as st
from pqdif_files import pqdif
from sel_files import cev
from support import record_of, volts
from table_files import ADF, CSV, INF, OUT, converted_mat, mat

import gridsig
from gridsig.core import plugins
from gridsig.fixtures.banks.synthetic import Disturbance
from gridsig.fixtures.pl4_writer import pl4_file
from gridsig.readers.source import Source
from gridsig.reports.comtrade_export import comtrade_files

RECORD = record_of(volts(Disturbance("sag", "A", 0.05, 0.1, 0.5), duration_s=0.15, rate_hz=960), rate_hz=960)
FILES = {
    **{
        kind: ("cfg", b"--- file type: DAT ---\n".join(comtrade_files(RECORD, kind)))
        for kind in ("ASCII", "BINARY", "FLOAT32")
    },
    "pisa": ("pl4", pl4_file(RECORD)),
    "c_like": ("pl4", c_like_pl4()),
    "table": ("table", CSV.encode()),
    "local_table": ("table", CSV.replace(",", ";").replace(".", ",").encode("utf-16")),
    "pscad": ("pscad", INF.encode()),
    "adf": ("adf", ADF.encode()),
    "mat4": ("mat", converted_mat()),
    "mat5": ("mat", mat()),
    "listing": ("lis", listing(steps=range(0, 700, 10)).encode()),
    "sel": ("cev", cev(4, 12)),
    "pqdif": ("pqdif", pqdif()),
    "plain_pqdif": ("pqdif", pqdif(compressed=False)),
}
SUFFIXES = {"cfg": "cff", "table": "csv", "pscad": "inf"}


def written(folder, kind, change=lambda content: content):
    reader, content = FILES[kind]
    path = folder / f"r.{SUFFIXES.get(reader, reader)}"
    if reader == "pscad":
        (folder / "r.out").write_text(OUT)
    path.write_bytes(change(content))
    return path


@pytest.mark.parametrize("kind", FILES)
def test_only_its_own_reader_claims_a_file(tmp_path, kind):
    source = Source(written(tmp_path, kind))
    claiming = [
        name for name in plugins.names("readers") if plugins.load("readers", name).claims(source, source.head())
    ]
    assert claiming == [FILES[kind][0]]


@pytest.mark.parametrize("kind", FILES)
def test_a_record_is_whole(tmp_path, kind):
    record = gridsig.read(written(tmp_path, kind))
    assert record.time_s[0] == 0
    assert np.all(np.diff(record.time_s) > 0)
    assert {(c.values.dtype, c.values.shape) for c in record.analog} == {(np.dtype("f8"), record.time_s.shape)}
    assert (record.stretches[0].start, record.stretches[-1].stop) == (0, record.samples)


@pytest.mark.parametrize("kind", FILES)
@hypothesis_settings(max_examples=120)
@given(
    st.lists(
        st.tuples(
            st.floats(0, 1), st.integers(0, 9), st.binary(max_size=4) | st.sampled_from([b",", b"\n", b"9e99", b"-"])
        ),
        max_size=4,
    ),
    st.floats(0, 4),
)
def test_a_mutated_file_gives_a_record_or_our_own_error(tmp_path, kind, edits, kept):
    def mutate(content):
        for place, removed, inserted in edits:
            at = int(place**4 * len(content))  # Mostly in the header.
            content = content[:at] + inserted + content[at + removed :]
        return content[: int(kept * len(content))]

    try:
        analysis = gridsig.analyze(written(tmp_path, kind, mutate))
    except gridsig.ReadError as error:
        assert error.message.startswith("r.")
        assert "\n" not in error.message
    else:
        assert all(result["status"] != "failed" for result in analysis.results.values()), analysis.results
