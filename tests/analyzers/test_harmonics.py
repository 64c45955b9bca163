from xml.etree import ElementTree

import numpy as np
import pytest
from support import SAG, entries, record_of, run, save

import gridsig
from gridsig.analyzers.harmonics.spectrum import line_squares


def distorted(shares, rate_hz=6400, hertz=50.0, seconds=1.0, drift_hz_s=0.0, peak=325.0):
    time_s = np.arange(round(seconds * rate_hz)) / rate_hz
    angles = 2 * np.pi * (hertz * time_s + drift_hz_s * time_s**2 / 2 - np.arange(3)[:, None] / 3)
    return peak * (np.cos(angles) + sum(pct / 100 * np.cos(h * angles + h) for h, pct in shares.items()))


def groups(volts, amps=None, rate_hz=6400, nominal_hz=50):
    return gridsig.analyze(record_of(volts, amps, rate_hz, nominal_hz)).to_dict()["results"]["harmonics"]["groups"]


@pytest.mark.parametrize(
    ("rate_hz", "nominal_hz", "hertz", "highest"),
    [(1000, 50, 49.8, 9), (960, 60, 60.3, 7), (3200, 50, 48.7, 32), (6400, 50, 49.8, 50), (7680, 60, 60, 50)],
)
def test_orders_keep_their_size_off_nominal_and_up_to_the_last(rate_hz, nominal_hz, hertz, highest):
    (group,) = groups(distorted({5: 4, highest: 1}, rate_hz, hertz), None, rate_hz, nominal_hz)
    assert (group["highest_order"], group["frequency_hz"]) == (highest, pytest.approx(hertz, abs=0.005))
    for phase in group["phases"].values():
        shares = dict(phase["harmonics_pct"])
        assert shares.pop("5") == pytest.approx(4, rel=0.005)
        assert shares.pop(str(highest)) == pytest.approx(1, rel=0.02)
        assert max(*shares.values(), *phase["interharmonics_pct"].values()) < 0.12
        assert phase["fundamental_rms"] == pytest.approx(325 / 2**0.5, rel=1e-3)


@pytest.mark.parametrize("period", [33.36, 33.45])
@pytest.mark.parametrize("phases", [2, 3])
def test_phases_that_share_a_transform_do_not_mix(period, phases):
    samples = np.random.default_rng(0).normal(size=(phases, 500)) * np.array([[1], [1e3], [1e-2]])[:phases]
    alone = [line_squares(row[None], [7], period, 12, 16)[0] for row in samples]
    np.testing.assert_allclose(line_squares(samples, [7], period, 12, 16), alone, rtol=1e-6)


def test_windows_follow_a_drifting_frequency():
    (group,) = groups(distorted({5: 4, 25: 1}, hertz=49.7, seconds=3, drift_hz_s=0.15))
    shares = group["phases"]["A"]["harmonics_pct"]
    assert (shares["5"], shares["25"]) == pytest.approx((4, 1), rel=0.01)


def test_the_indices_of_voltages_and_currents():
    shares = {2: 1, 3: 2, 5: 4, 6: 0.5, 7: 3, 47: 2}
    volts, amps = groups(distorted(shares), distorted({5: 20}, peak=100))
    phase = volts["phases"]["B"]
    assert [phase[f"{key}_pct"] for key in ("thd", "dtt", "dtt_even", "dtt_odd", "dtt_triplen")] == pytest.approx(
        np.sqrt([30.25, 34.25, 1, 29, 4.25]), abs=0.005
    )
    assert (amps["quantity"], amps["phases"]["C"]["thd_pct"]) == ("current", pytest.approx(20, abs=0.01))


@pytest.mark.parametrize(("hertz", "key", "order"), [(105, "interharmonics", "1.5"), (115, "harmonics", "2")])
def test_a_line_next_to_a_harmonic_is_in_its_subgroup_and_others_lie_between(hertz, key, order):
    (group,) = groups(distorted({hertz / 60: 1.5}, 7680, 60), None, 7680, 60)
    assert group["phases"]["A"][f"{key}_pct"][order] == pytest.approx(1.5, rel=0.02)


def test_events_are_left_out():
    volts = distorted({5: 4}, seconds=1.5)
    volts[:, 3000:6000] = 0.5 * distorted({3: 20}, seconds=1.5)[:, 3000:6000]
    shares = groups(volts)[0]["phases"]["A"]["harmonics_pct"]
    assert (shares["3"], shares["5"]) == pytest.approx((0, 4), abs=0.01)


def test_noise_on_an_idle_circuit_has_no_spectrum():
    noise = np.random.default_rng(0).normal(size=(3, 6400))
    assert [group["quantity"] for group in groups(distorted({}), noise)] == ["voltage"]


def test_a_short_record_is_skipped_quietly_unless_asked(tmp_path):
    path = save(record_of(distorted({5: 4}, seconds=0.15), None, 6400, 50), tmp_path / "r.cfg")
    assert entries("analyze", path)[0]["results"]["harmonics"]["code"] == "too-short"
    assert "Harmonics" not in run("analyze", path).stdout
    assert "steady for 10 cycles" in run("analyze", path, "--analyzer", "harmonics").stdout


def test_text_names_the_orders_that_matter_and_the_page_draws_all(tmp_path):
    path = save(record_of(distorted({5: 4, 7: 2, 11: 0.3, 3.5: 1.2}), None, 6400, 50), tmp_path / "r.cfg")
    assert "THD 4.5 %; order 5: 4.0 %; order 7: 2.0 %; between 3 and 4: 1.2 %\n" in run("analyze", path).stdout
    assert "ordem 5: 4,0 %" in run("analyze", path, "--lang", "pt").stdout
    page = run("analyze", path, "--format", "html").stdout
    drawn = page[page.index('<svg viewBox="0 0 480 142"') :].partition("</svg>")[0] + "</svg>"
    bars = {
        bar.findtext("title"): bar.get("d").partition("v-")[2] for bar in ElementTree.fromstring(drawn)[:] if len(bar)
    }
    assert list(bars) == ["3.5: 1.20 %", "5: 4.00 %", "7: 2.00 %", "11: 0.30 %"]
    assert float(bars["5: 4.00 %"]) == pytest.approx(2 * float(bars["7: 2.00 %"]), rel=0.01)


def test_a_baseline_from_before_this_analyzer_still_guards_the_verdict(tmp_path):
    older = [option for name in ("pq", "frequency", "fault", "swing") for option in ("--analyzer", name)]
    run("check", SAG, "--baseline", tmp_path, "--update", *older)
    assert run("check", SAG, "--baseline", tmp_path).exit_code == 0
    (stored,) = tmp_path.glob("*.baseline.json")
    stored.write_text(stored.read_text().replace('"verdict": "sag"', '"verdict": "quiet"'))
    assert "verdict: quiet -> sag" in run("check", SAG, "--baseline", tmp_path).stdout
