"""The channel map, and the one that `info` prints."""

import numpy as np
import pytest
from support import SAMPLES, channels_record, codes, entries, run, save, wave

import gridsig

PHASES = (0, -120, 120)


@pytest.fixture
def read(tmp_path):
    def with_map(record, *lines):
        table = ",\n".join(f"{{ {line} }}" for line in lines)
        (tmp_path / "map.toml").write_text(f"[[match]]\nchannels = [\n{table}\n]\n")
        return gridsig.read(record, config=tmp_path / "map.toml")

    return with_map


def bus():
    return channels_record(*((f"V{p}", "V", wave(degrees)) for p, degrees in zip("ABC", PHASES, strict=True)))


def test_a_scopes_channels_get_their_meaning(read):
    record = read(
        channels_record(("CH1", "V", wave()), ("CH2", "mV", wave(180)), ("CH3", "V", wave())),
        'channel = "CH1", phase = "B", group = "Mains", ratio = 200',
        'channel = 2, quantity = "current", phase = "B", group = "Load", ratio = 10, polarity = -1',
        'channel = "*3", ignore = true',
    )
    groups = [(g.name, g.quantity, dict(g.scales), g.voltage_group) for g in record.groups]
    assert groups == [("Mains", "voltage", {"B": 200}, None), ("Load", "current", {"B": 0.01}, "Mains")]
    assert record.analog[1].values == pytest.approx(wave())


def test_two_phases_are_swapped_and_the_third_is_left(read):
    (group,) = read(bus(), 'channel = "VB", phase = "C"', 'channel = "VC", phase = "B"').groups
    assert (dict(group.channels), group.rotation) == ({"A": 0, "B": 2, "C": 1}, "ACB")


def test_channels_with_no_unit_and_a_residual(read):
    record = channels_record(*((name, "", wave(degrees)) for name, degrees in zip("xyzw", (*PHASES, 0), strict=True)))
    lines = (f'channel = "{name}", unit = "kV", phase = "{phase}"' for name, phase in zip("xyzw", "ABCN", strict=True))
    record = read(record, *lines)
    assert [dict(group.scales) for group in record.groups] == [dict.fromkeys("ABC", 1e3)]
    assert [group.name for group in record.residuals] == ["w"]


def test_a_misspelt_channel_is_a_notice(read):
    assert "channel-not-found" in codes(read(bus(), 'channel = "VAA", ratio = 2'))


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ('channel = "VB", phase = "A"', "cannot both be"),
        ('channel = "VB", phase = "D"', "one of"),
        ('channel = "VB", ration = 2', "did you mean 'ratio'"),
        ('channel = "VB", polarity = 2', "polarity 1 or -1"),
        ('phase = "A"', "needs channel"),
    ],
)
def test_a_wrong_map_says_why(read, line, cause):
    with pytest.raises(gridsig.GridsigError, match=cause):
        read(bus(), line)


def test_the_printed_map_changes_nothing_until_it_is_edited(tmp_path):
    sample, path = SAMPLES / "fault.cfg", tmp_path / "map.toml"
    assert run("info", sample, "--channel-map", "-o", path).exit_code == 0
    assert entries("analyze", sample, "--config", path) == entries("analyze", sample)
    path.write_text(path.read_text().replace("ratio = 1.0, polarity = 1", "ratio = 2.0, polarity = -1"))
    assert np.array_equal(gridsig.read(sample, config=path).analog[0].values, -gridsig.read(sample).analog[0].values)
    assert run("info", sample, "--channel-map", "--config", path).stdout == path.read_text()
    assert run("info", sample, "--channel-map", "-o", path).exit_code == 2


def test_awkward_and_repeated_names_are_printed_so_that_they_read_back(tmp_path):
    record = channels_record(("V", "V", wave()), ("V", "V", wave(90)), ("a\\b [1]", "A", wave()))
    sample = save(gridsig.read(record), tmp_path / "r [1].cfg")
    (tmp_path / "map.toml").write_text(run("info", sample, "--channel-map").stdout.replace("ratio = 1.0", "ratio = 3"))
    assert [c.ratio for c in gridsig.read(sample, config=tmp_path / "map.toml").analog] == [3, 3, 3]
