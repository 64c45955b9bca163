import pytest

from gridsig import UsageError
from gridsig.analyzers.pq.settings import PqSettings
from gridsig.core.settings import load_settings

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
        ("pq.sag_pu", "0,9", "decimal point"),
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
