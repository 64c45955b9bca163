import numpy as np
import pytest
from support import channels_record, codes, save, wave

import gridsig
from gridsig.core.record import AnalogChannel, Stretch
from gridsig.readers.channels.evidence import examine

NOISE = np.random.default_rng(0).normal(size=240)


def trio(names, unit, fields=("", "", ""), circuit="", step=-120):
    return [(name, unit, wave(step * k), fields[k], circuit) for k, name in enumerate(names.split("|"))]


def understood(*channels, **options):
    return gridsig.read(channels_record(*channels), **options)


@pytest.mark.parametrize(
    ("names", "unit", "quantity"),
    [
        ("VA|VB|VC", "kV", "voltage"), ("Van|Vbn|Vcn", "", "voltage"), ("IR|IS|IT", "A", "current"),
        ("U1|U2|U3", "volt", "voltage"), ("LINE_IL1|LINE_IL2|LINE_IL3", "", "current"), ("VR|VY|VB", "V", "voltage"),
        ("Red Ph Volts|White Ph Volts|Blue Ph Volts", "", "voltage"), ("F1-IA|F2-IB|F3-IC", "A", "current"),
        ("Tensão fase A|Tensão fase B|Tensão fase C", "", "voltage"), ("Iа|Iв|Iс", "кА", "current"),
        ("Corriente R|Corriente S|Corriente T", "", "current"), ("Ток фазы А|Ток фазы В|Ток фазы С", "", "current"),
        ("母线A相电压|母线B相电压|母线C相电压", "", "voltage"), ("Ua ВЛ|Ub ВЛ|Uc ВЛ", "кВ", "voltage"),
        ("BARRA|BARRB|BARRC", "V", "voltage"), ("SRCA-BUSA|SRCB-BUSB|SRCC-BUSC", "A", "current"),
        ("N7|N8|N9", "kV", "voltage"), ("IA|IB|IC", "mA", "current"),
    ],
)  # fmt: skip
def test_spellings_of_three_phases(names, unit, quantity):
    (group,) = understood(*trio(names, unit)).groups
    assert (group.quantity, group.channels, group.rotation) == (quantity, {"A": 0, "B": 1, "C": 2}, "ABC")


def test_the_phase_field_serves_where_names_do_not():
    (group,) = understood(*trio("north|east|west", "V", ("T", "R", "S"), "Bus 7")).groups
    assert (group.name, group.channels) == ("Bus 7", {"A": 1, "B": 2, "C": 0})


@pytest.mark.parametrize(
    ("names", "unit", "derived"), [("UAB|UBC", "V", "CA"), ("U21|U32", "V", "CA"), ("IC|IA", "A", "B")]
)
def test_the_third_of_a_two_channel_set_is_derived(names, unit, derived):
    record = understood(*trio(names, unit))
    assert [(g.derived, g.rotation) for g in record.groups] == [(derived, "ABC")]
    assert "derived-phase" in codes(record)


def test_reverse_rotation_is_kept_and_stated():
    record = understood(*trio("VA|VB|VC", "V", step=120))
    assert record.groups[0].rotation == "ACB"
    assert gridsig.analyze(record).results["pq"]["groups"][0]["unbalance_pct"] < 0.01


def test_what_is_no_phase_stays_out():
    record = understood(
        *trio("VA|VB|VC", "V"),
        ("3U0", "V", wave(peak=1)),
        ("Vsync", "V", wave()),
        *[(f"Battery {k}", "V", 220 + NOISE, "AC") for k in (1, 2, 3)],
        *[(f"I{p} RMS", "A", 50 + NOISE) for p in "ABC"],
        *trio("DIFF A|DIFF B|DIFF C", "A"),
        *trio("Bus 1|Bus 2|Bus 3", "V", step=0),
        *[(f"I{p}", "A", np.roll(NOISE, ord(p))) for p in "ABC"],
    )
    assert [(g.name, g.live) for g in record.groups] == [("V", True), ("I", False)]
    assert (record.analog[3].phase, record.analog[3].group) == ("N", "V")
    assert record.analog[5].reason == "DC or slowly varying"


def test_currents_pair_with_the_bus_that_they_name():
    record = understood(
        *trio("Ua_1СШ|Ub_1СШ|Uc_1СШ", "kV"), *trio("Ua_2СШ|Ub_2СШ|Uc_2СШ", "kV"),
        *trio("Ia_2СШ_ВЛ1|Ib_2СШ_ВЛ1|Ic_2СШ_ВЛ1", "A"), *trio("Ia_1СШ_ВЛ2|Ib_1СШ_ВЛ2|Ic_1СШ_ВЛ2", "A"),
    )  # fmt: skip
    assert [g.voltage_group for g in record.groups[2:]] == ["2СШ", "1СШ"]


def test_one_unit_on_every_channel_leaves_it_to_the_names():
    record = understood(*trio("UA|UB|UC", "A"), *trio("IA|IB|IC", "A"))
    assert [g.quantity for g in record.groups] == ["voltage", "current"]


def test_a_machine_far_from_nominal_frequency_is_still_a_waveform():
    record = understood(*[(f"V{p}", "V", wave(-120 * k, frequency_hz=78)) for k, p in enumerate("ABC")])
    assert (record.nominal_hz, round(record.fundamental_hz), record.groups[0].live) == (50, 78, True)


def test_the_settings_file_overrides_the_map(tmp_path):
    path = save(
        understood(("x", "", wave()), ("y", "", wave(60)), ("z", "", wave(120)), *trio("IA|IB|IC", "A")),
        tmp_path / "r.cfg",
    )
    (tmp_path / "s.toml").write_text(
        '[[match]]\nfile = "r.cfg"\nignore = ["I?"]\n[[match.groups]]\nname = "Bus"\nquantity = "voltage"\nA '
        '= "x"\nB = "-y"\nC = 3'
    )
    (group,) = gridsig.read(path, config=tmp_path / "s.toml").groups
    assert (group.name, group.quantity, group.rotation) == ("Bus", "voltage", "ABC")


@pytest.mark.parametrize("bounds", [[(0, 240)], [(0, 120), (120, 240)]])
def test_channels_examined_together_are_each_judged_alone(bounds):
    holed = np.where(np.arange(240) == 30, np.nan, wave(peak=1e-3))
    channels = [AnalogChannel("", "", x) for x in (wave(peak=1e6), holed, NOISE, 220 + NOISE)]
    channels.append(AnalogChannel("", "", wave(peak=2), resolution=1))
    found = examine(channels, [Stretch(start, stop, 1200) for start, stop in bounds], 50)
    assert [content.kind for content in found] == ["waveform", "waveform", "noise", "constant", "noise"]
    assert np.abs(found[1].cycles[:3]) == pytest.approx([1e-3, 0, 1e-3])
    assert found[0].peak == pytest.approx(1e6)
