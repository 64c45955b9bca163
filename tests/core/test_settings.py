import cmath
import math

import pytest
from support import SAG, SAMPLES, codes, record_of, run, volts

import gridsig
from gridsig import UsageError
from gridsig.analyzers.pq.settings import PqSettings
from gridsig.core.settings.layers import load_settings
from gridsig.core.settings.sections import LineSettings

RULES = """
format_version = 1
[pq]
sag_pu = 0.8
[[match]]
station = "north*"
pq.sag_pu = 0.7
[[match]]
file = "bay3/*.cfg"
group = "Bus 2"
pq.sag_pu = 0.6
"""


@pytest.mark.parametrize(
    ("file", "station", "group", "expected"),
    [
        ("a.cfg", "South", None, 0.8),
        ("a.cfg", "North 2", None, 0.7),
        (r"c:\x\bay3\a.CFG", "North", "Bus 2", 0.6),
        ("x/bay3/a.cfg", "South", "Bus 1", 0.8),
    ],
)
@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_later_and_narrower_rules_win(tmp_path, encoding, file, station, group, expected):
    (tmp_path / "s.toml").write_text(RULES, encoding=encoding)
    settings = load_settings(tmp_path / "s.toml").for_record(file, station)
    assert settings.section("pq", PqSettings, group).sag_pu == expected
    forced = load_settings(tmp_path / "s.toml", {"pq.sag_pu": "0.5"}).for_record(file, station)
    assert forced.section("pq", PqSettings, group).sag_pu == 0.5


@pytest.mark.parametrize(
    ("key", "value", "message"),
    [
        ("pq.presett", "x", "did you mean 'pq.preset'"),
        ("qp.preset", "x", "did you mean 'pq.preset'"),
        ("pq.preset", "x", "one of adaptive, published"),
        ("line.length_km", "13,800", "group thousands"),
        ("line.length_km", "36 4", "must be a number"),
        ("line.length_km", "36 kV", "must be a number"),
        ("pq.nominal_kv", 13800, "at most 1500 kV"),
        ("nominal_kv", 13.8, "did you mean 'pq.nominal_kv'"),
        *(("line.z1_ohm", text, "an impedance") for text in ("3 17j", "3+17", "j3+j17", "3,2,17", "5@", [3, 17])),
        ("line.z1_ohm", "53.07", "X above 0"),
        ("line.z1_secondary_ohm", "1+4j", "needs line.ct_ratio"),
        ("line.ct_ratio", "1200/5", "apply only to"),
        ("line.ct_ratio", "1200/0", "must be a number"),
        ("pq.sag_pu", "nan", "must be a number"),
        ("pq.sag_pu", 90, "at most"),
        ("pq.filter_order", 2.5, "whole number"),
        ("pq.wavelet", "morl", "discrete wavelet"),
        ("read.encoding", "klingon", "not a known text encoding"),
    ],
)
def test_a_bad_setting_says_what_is_wrong(key, value, message):
    with pytest.raises(UsageError, match=message):
        load_settings(None, {key: value})


@pytest.mark.parametrize(
    ("text", "message"), [("[pq\n", "line 1"), ("format_version = 2", "newer"), ("[match]\n", "double brackets")]
)
def test_a_bad_file_is_named(tmp_path, text, message):
    (tmp_path / "s.toml").write_text(text)
    with pytest.raises(UsageError, match=f"s.toml.*{message}"):
        load_settings(tmp_path / "s.toml")


def line_from(tmp_path, text, file="a.cfg", station="North"):
    (tmp_path / "s.toml").write_text(text, encoding="utf-8")
    return load_settings(tmp_path / "s.toml").for_record(file, station).section("line", LineSettings, "Line 2")


@pytest.mark.parametrize(
    ("value", "spellings"),
    [
        (0.5 + 4.1j, "0.5+4.1j|j4.1+0.5|4.1j+0.5|0.5 + j 4.1|0,5+4,1i|(0.5+4.1J) ohm|.5+j*41e-1 Ω"),
        (cmath.rect(53.07, math.radians(84)), "53.07@84|53,07 ∠ 84°|53.07<84,0 deg|53.07/_84|53.07 Ω @ 84º"),
    ],
)
@pytest.mark.parametrize("quotes", ['"{}"', "{}", "“{}”  # from the relay"])
def test_impedances_as_people_write_them(tmp_path, value, spellings, quotes):
    for spelling in spellings.split("|"):
        assert line_from(tmp_path, f"line.z1_ohm = {quotes.format(spelling)}").z1_ohm == pytest.approx(value)


@pytest.mark.parametrize(("text", "km"), [("36,4", 36.4), ("36.4 km", 36.4), ("36400 m", 36.4), ("10 mi", 16.09344)])
def test_numbers_as_people_write_them(tmp_path, text, km):
    assert line_from(tmp_path, f"[line]\nlength_km = {text}").length_km == pytest.approx(km)


def test_secondary_ohms_become_primary_and_win_over_an_earlier_layer(tmp_path):
    text = """
    line.z1_ohm = "1+1j"
    line.vt_ratio = "138 kV : 115 V"
    [[match]]
    line.ct_ratio = "1200/5 A"
    line.z1_secondary_ohm = "1+4j"
    """
    assert line_from(tmp_path, text).z1_ohm == pytest.approx(5 + 20j)


@pytest.mark.parametrize(
    ("selector", "file", "applies"),
    [
        (r"file = 'bay\new.cfg'", "x/bay/new.cfg", True),
        (r'file = "bay\new.cfg"', "x/bay/new.cfg", True),
        (r'file = "bay\\new.cfg"', "x/bay/new.cfg", True),
        (r'file = ["b.cfg", "C:\old\*.cfg"]', r"c:\old\a.cfg", True),
        ('file = "./bay/"', "bay/a.cfg", True),
        ('file = "bay"', "subbay/a.cfg", False),
        ('file = "a.cfg"', "bay/A.DAT", True),
        ('file = "a.cfg"', "bay/data.cfg", False),
        ('file = "a"', "bay/a.cfg", True),
        ('file = "run.lis"', "run.lis#2", True),
        ('file = "run.lis#2"', "run.lis", False),
        ('file = "copy [1]/*.cfg"', "copy [1]/a.cfg", True),
        ('file = "tests/*.cfg"', "a.cfg", True),
        ('file = "*tests*"', "a.cfg", False),
        ('station = ["South", "north "]', "a.cfg", True),
        ('station = ["South", "East"]', "a.cfg", False),
        ('group = ["Line 1", "Line 2"]', "a.cfg", True),
    ],
)
def test_the_ways_to_name_a_record(tmp_path, monkeypatch, selector, file, applies):
    monkeypatch.chdir(SAMPLES.parent.parent / "tests")
    assert bool(line_from(tmp_path, f"[[match]]\n{selector}\nline.length_km = 1", file).length_km) == applies


@pytest.mark.parametrize(
    ("rule", "warning"),
    [
        ('file = "sag.cfg"\ngroup = "Bus"\npq.sag_pu = 0.8', ""),
        ('file = "sga.cfg"', "rule 1 matched no record (file sga.cfg)"),
        ('group = "Bus"\nline.length_km = 1', "rule 1 matched no record (group Bus)"),
        ('ignore = "Spare*"', "no channel has that name"),
        ('station = "Sim*"\nread.encoding = "cp866"', "cannot set read.encoding"),
    ],
)
def test_a_rule_that_does_nothing_is_warned_of(tmp_path, rule, warning):
    (tmp_path / "s.toml").write_text(f"[[match]]\n{rule}")
    done = run("analyze", SAG, "--config", tmp_path / "s.toml")
    assert (done.exit_code, warning in done.stderr, done.stderr.count("\n")) == (0, True, int(bool(warning)))


@pytest.mark.parametrize(
    ("actual_kv", "stated_kv", "code", "events"),
    [
        (13.8, 13.8, None, set()),
        (0.4, 400, "nominal-ignored", set()),
        (0.11, 13.8, "nominal-ignored", set()),
        (13.8, 0.11, "nominal-ignored", set()),
        (13.8, 7.97, "nominal-doubtful", {"swell"}),
        (0.4, 13.8, "nominal-doubtful", {"interruption"}),
    ],
)
def test_a_nominal_voltage_that_does_not_fit_the_record(actual_kv, stated_kv, code, events):
    found = gridsig.analyze(record_of(volts() * actual_kv / 13.8), settings={"pq.nominal_kv": stated_kv})
    assert codes(found) & {"nominal-ignored", "nominal-doubtful"} == {code} - {None}
    assert {event.type for event in found.events} == events


def test_another_code_page_is_refused_only_where_it_matters(tmp_path):
    path = tmp_path / "s.toml"
    path.write_text("# Subestação\nline.length_km = 5  # até o fim\n", encoding="cp1252")
    assert load_settings(path).values == {"line.length_km": 5}
    path.write_text('[[match]]\nstation = "#2 São Paulo"\n', encoding="cp1252")
    with pytest.raises(UsageError, match="line 2 is not UTF-8"):
        load_settings(path)


@pytest.mark.parametrize(
    ("table", "told"),
    [
        ("[[lines]]\nsections = [{ lenght_km = 3 }]", "no setting 'lenght_km'; did you mean 'length_km'"),
        ("[[lines]]\nsections = [{ length_km = 3, wave_speed_pu = 2 }]", "sections.wave_speed_pu must be at most 1"),
        ("[[lines]]\nsections = [{ kind = 'cable' }]", "each section needs a length_km"),
        ("[[lines]]\nsections = [3]", "double brackets"),
        ("[[match]]\nchannels = [{ channel = 1, ratoi = 2 }]", "no setting 'ratoi'; did you mean 'ratio'"),
    ],
)
def test_a_mistake_in_a_nested_table_is_named(tmp_path, table, told):
    (tmp_path / "settings.toml").write_text(table)
    with pytest.raises(UsageError, match=told):
        load_settings(tmp_path / "settings.toml")
