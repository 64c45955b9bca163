import cmath
import math
import shutil
from pathlib import Path

import pytest

import gridsig
from gridsig.readers.companions.sel import sel_statements
from gridsig.readers.companions.values import fault_type

SAMPLES = Path(__file__).parents[2] / "fixtures" / "samples"
Z1, Z0, KM = 4 + 40j, 20 + 120j, 100.5
TYPED = {"line.z1_ohm": Z1, "line.z0_ohm": Z0, "line.length_km": KM}


def sel(row='"{}",{}\n', summary="", **changes):
    fields = {"CTRW": 400, "PTRY": 2000, "LL": KM, "LLUNIT": "km"}
    for name, z in (("Z1", Z1), ("Z0", Z0)):
        fields |= {f"{name}MAG": abs(z) / 5, f"{name}ANG": math.degrees(cmath.phase(z))}
    return summary + "".join(row.format(*pair) for pair in (fields | changes).items() if pair[1] is not None)


def per_km():
    return [part / KM for z in (Z1, Z0) for part in (z.real, z.imag)]


def dmf(figures, length=KM, first=4):
    rx = 'r1="{}" x1="{}" r0="{}" x0="{}"'.format(*figures)
    branch = f'<scl:ACC_Bran ="1" ia_idx="{first}" ib_idx="{first + 1}" ic_idx="{first + 2}" in_idx="0"/>'
    return f'<scl:Line idx="1" line_name="甲线" LinLen="{length}">\n<scl:RX {rx}/>{branch}</scl:Line>'


def inf(figures):
    rx = ", ".join(f"{value}(Ω/km)" for value in figures)
    return f"[ZYHD Line_#1]\r\nDEV_ID=1,甲线\r\nLENGTH={KM}(km)\r\nRX={rx}\r\nTA_CHNS=4, 5, 6, 0, 1\r\n"


def reason(kilovolts=238.05):
    pu = ",".join(f"{value / 529:.6f}" for value in (Z0.imag, Z0.real, Z1.imag, Z1.real))
    return f"1\nLT 1,2\n{kilovolts},400.0,{KM},{pu}\nTensoes,1,2,3\nCorrentes,4,5,6\n"


def report(**more):
    items = {"CT一次额定值": 2000, "CT二次额定值": 5, "PT一次额定值": 200, "线路总长度": KM} | more
    for name, z in (("正", Z1), ("零", Z0)):
        items |= {f"线路{name}序阻抗定值": abs(z) / 5, f"线路{name}序灵敏角": math.degrees(cmath.phase(z))}
    return "<FaultReport>" + "".join(f"<name>{k}</name>\n<value>{v}</value>" for k, v in items.items())


@pytest.fixture
def analyse(tmp_path):
    def run(files, settings=None, encoding="utf-8"):
        for suffix in (".cfg", ".dat"):
            shutil.copy(SAMPLES / f"fault{suffix}", tmp_path)
        for suffix, text in files.items():
            (tmp_path / f"fault{suffix}").write_bytes(text.encode(encoding))
        analysis = gridsig.analyze(tmp_path / "fault.cfg", analyzers=["fault"], settings=settings)
        return next(e for e in analysis.events if e.type == "fault"), [notice.code for notice in analysis.notices]

    return run


@pytest.mark.parametrize(
    ("suffix", "text", "encoding"),
    [
        (".HDR", sel(), "latin-1"),
        (".hdr", sel('{},"{}"\r\n'), "utf-16"),
        (".hdr", sel("{} = {}   ", CTRW=None, PTRY=None, CTR=400, PTR=2000), "latin-1"),
        (".hdr", sel("{}  := {}\n", LL=KM / 1.609344, LLUNIT="MI"), "latin-1"),
        (".inf", reason(), "latin-1"),
        (".dmf", dmf(per_km()), "utf-8"),
        (".inf", inf(per_km()), "gb18030"),
        (".hdr", report(), "gb18030"),
    ],
    ids=["421", "T400L", "311L", "miles", "reason", "dmf", "inf", "report"],
)
def test_each_makers_file_gives_the_distance_of_the_typed_settings(analyse, suffix, text, encoding):
    typed, _ = analyse({}, TYPED)
    found, _ = analyse({suffix: text}, encoding=encoding)
    assert found.distance_km == pytest.approx(typed.distance_km, rel=1e-3)
    assert (typed.line_source, found.line_source) == (None, f"fault{suffix}")


@pytest.mark.parametrize(
    "files",
    [
        {".dmf": dmf([0, 0, 0, 0])},
        {".dmf": dmf([1, 1, 1, 1])},
        {".dmf": dmf(per_km(), length=-1)},
        {".dmf": dmf(per_km(), first=7)},
        {".inf": inf([0.1, 0.4, 0.3, 1.2])},
        {".inf": reason(0.0)},
        {".hdr": sel(Z1MAG=7.8, Z1ANG=84, Z0MAG=24.8, Z0ANG=81.5, LL=100)},
        {".hdr": sel(CTRW=0)},
    ],
)
def test_placeholders_and_other_circuits_give_no_distance(analyse, files):
    assert analyse(files)[0].distance_pu is None


def test_the_settings_win_key_by_key(analyse):
    stated, _ = analyse({".hdr": sel()})
    longer, _ = analyse({}, {"line.length_km": 2 * KM})
    assert longer.distance_km == pytest.approx(2 * stated.distance_km)
    assert analyse({}, TYPED)[0].line_source is None


def test_the_relays_answer_is_compared_and_never_used(analyse):
    ours, _ = analyse({".hdr": sel()})
    answers = [(ours.fault_type, 0, False), ("BC", 0, True), (ours.fault_type, 20, True)]
    answers += [(ours.fault_type, share * ours.distance_uncertainty_km, share > 1) for share in (0.9, 1.1)]
    for kind, off_km, disagrees in answers:
        found, codes = analyse({".hdr": sel(summary=f"Event: {kind} T   Location: {ours.distance_km + off_km:.2f}\n")})
        assert (found.fault_type, found.distance_km) == (ours.fault_type, ours.distance_km)
        assert found.relay_distance_km == pytest.approx(ours.distance_km + off_km, abs=0.01)
        assert (found.relay_fault_type, found.relay_disagrees, "relay-disagrees" in codes) == (kind, *[disagrees] * 2)


def test_reason_names_the_circuit_and_its_base_is_a_stated_guess(analyse):
    found, codes = analyse({".inf": reason(), ".hdr": "Fault location\n\tLT 1\t\t\tACG, 49.132 Km\n"})
    assert (found.relay_fault_type, found.relay_distance_km) == ("CAG", 49.132)
    assert "line-data-guessed" in codes


@pytest.mark.parametrize(("length", "km"), [(120, 120), (60, 96.56064), (85, None), (100, None), (1, None)])
def test_a_length_without_a_unit_is_judged_by_the_reactance(length, km):
    found = sel_statements(sel(summary="LOCATION = 0.5\n", LL=length, LLUNIT=None), "a.hdr", [])
    assert found.lines[0].length_km == pytest.approx(km)
    assert found.answers[0].distance_pu == pytest.approx(0.5 / length)


def test_a_wave_records_header_spells_its_settings_out():
    text = "Line Length Units (mi,km) : MI\nLine Length for TW Fault Location (0.20-1000) : 50\n"
    (line,) = sel_statements(text + "Propagation Vel.(pu in Speed of Light) (0.4-1) : 0.98", "a", []).lines
    assert (line.length_km, line.wave_speed_pu) == pytest.approx((80.4672, 0.98))


def test_only_the_line_winding_has_the_lines_data():
    names = ["IAW", "IAX", "VAY"]
    assert sel_statements(sel(LINEI="IX", CTRX=400), "a", names).lines[0].channels == (1, 2)
    assert sel_statements(sel(LINEI="COMB"), "a", names).lines[0].channels == (2,)


def test_fault_types_in_our_spelling():
    spelled = [fault_type(text) for text in ("ACG", "CAG T", "ABN", "BN", "ABCG", "AC", "TRIG", "BK", "")]
    assert spelled == ["CAG", "CAG", "ABG", "BG", "ABC", "CA", None, None, None]


@pytest.mark.parametrize(
    ("text", "km"),
    [("Location: 5(km)", 5), ("Allocation, RELOCATION: 5(km)", None), ("Impedance Based Location: 5(km)", None)],
)
def test_a_key_is_a_whole_word(text, km):
    assert [answer.distance_km for answer in sel_statements(text, "a", []).answers] == ([km] if km else [])
