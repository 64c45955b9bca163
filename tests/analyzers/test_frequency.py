import csv

import numpy as np
import pytest
from support import SAG, of_type, record_of, run, save, volts

import gridsig
from gridsig.analyzers import frequency
from gridsig.fixtures.banks.frequency import profile_hz, running_angles
from gridsig.fixtures.banks.synthetic import Disturbance
from gridsig.fixtures.cases import Conditions

RATE_HZ = 1920
TIME_S = np.arange(4 * RATE_HZ) / RATE_HZ


def following(hertz, envelope=1.0):
    field = Conditions(snr_db=55, harmonics_pct=3)
    waves = field.distorted(running_angles(np.broadcast_to(hertz, TIME_S.shape), RATE_HZ), 32)
    return field.recorded(1e4 * envelope * waves, 1e4, field.random(0))


def analyse(samples, **settings):
    chosen = {f"frequency.{key}": value for key, value in settings.items()}
    analysis = gridsig.analyze(record_of(samples, rate_hz=RATE_HZ), analyzers=["frequency"], settings=chosen)
    return analysis, analysis.results["frequency"]["groups"][0]


@pytest.mark.parametrize(
    ("estimate", "order", "printed"),
    [(frequency.derivative, 4, 0.0882506), (frequency.derivative, 10, 2.92725), (frequency.newton, 2, 0.127603),
     (frequency.linear_prediction, 2, 0.0860564)],
)  # fmt: skip
def test_the_exponential_tables(estimate, order, printed):
    true_hz = profile_hz("exponential", 5760)
    error = estimate(frequency.clarke(np.cos(running_angles(true_hz, 5760))), 5760, order)[:-1] - true_hz[1:]
    assert frequency.largest_error_before_hz(error, 5760, 0.5) == pytest.approx(printed, rel=0.005)


def test_order_three_never_converges_and_singular_orders_do():
    u = frequency.clarke(np.cos(running_angles(np.full(1000, 60.0), 5760)))
    assert np.isnan(frequency.convergence_time_s(frequency.derivative(u, 5760, 3) - 60, 5760, 0))
    assert frequency.derivative(u, 5760, 3)[-1] - 60 == pytest.approx(0.26, abs=0.01)
    for order in (3, 4):
        np.testing.assert_allclose(frequency.linear_prediction(u, 5760, order)[7:], 60, atol=1e-6)


def test_a_loss_of_generation():
    analysis, group = analyse(following(np.interp(TIME_S, [1, 2, 3.5], [60, 58, 59.7])))
    (under,), (falling, rising) = of_type(analysis, "underfrequency"), of_type(analysis, "rocof")
    assert (under.start_s, under.end_s) == pytest.approx((1.25, 3.35), abs=0.02)
    assert (falling.details["rocof_hz_s"], rising.details["rocof_hz_s"]) == pytest.approx((-2, 1.13), abs=0.1)
    figures = [group[key] for key in ("pre_event_hz", "lowest_hz", "highest_hz", "nadir_s")]
    assert figures == pytest.approx([60, 58, 60, 2], abs=0.03)
    assert {row["limit_hz"]: round(row["beyond_s"], 1) for row in group["prodist"] if row["beyond_s"]} == {
        59.5: 2.1,
        58.5: 0.7,
    }
    assert not analyse(following(np.interp(TIME_S, [1, 2, 3.5], [60, 58, 59.7])), under_hz=2.5, rocof_hz_s=3)[0].events


def test_a_phase_jump_does_not_split_an_event():
    samples = following(61.0)
    samples[:, 4000:] = -samples[:, 4000:]
    (event,) = analyse(samples)[0].events
    assert (event.type, event.open_start, event.open_end) == ("overfrequency", True, True)


def test_overexcitation():
    analysis, _ = analyse(following(np.interp(TIME_S, [0.5, 1], [60, 57]), np.interp(TIME_S, [0.5, 1], [1, 1.08])))
    assert of_type(analysis, "overexcitation")[0].details["volts_per_hertz_pu"] == pytest.approx(
        1.08 * 60 / 57, abs=0.005
    )


@pytest.mark.parametrize(
    ("level", "jump", "reason"), [(0.5, 40, "voltage_step"), (1, 3, "voltage_step"), (0, 0, "low_voltage")]
)
def test_a_fault_is_a_blank_with_its_reason(level, jump, reason):
    analysis, group = analyse(volts(Disturbance("", "ABC", 0.4, 0.5, level, jump), duration_s=1, rate_hz=RATE_HZ))
    assert not analysis.events
    assert [blank["reason"] for blank in group["blanks"]] == [reason]
    assert (group["lowest_hz"], group["highest_hz"]) == pytest.approx((60, 60), abs=0.005)


def test_the_ring_down_of_a_line_is_no_underfrequency():
    tripped = TIME_S > 1
    analysis, group = analyse(following(np.where(tripped, 52, 60), np.where(tripped, np.exp(1 - TIME_S) ** 0.4, 1)))
    assert (analysis.events, [blank["reason"] for blank in group["blanks"]]) == ((), ["ring_down"])


@pytest.mark.parametrize("method", ["phasor", "derivative", "newton", "linear-prediction"])
@pytest.mark.parametrize("phases", [1, 3])
def test_every_method_behind_the_front_end(method, phases):
    assert analyse(following(59.8)[:phases], method=method)[1]["mean_hz"] == pytest.approx(59.8, abs=0.002)


def exported(*arguments):
    return list(csv.DictReader(run("export", *arguments).stdout.splitlines()))


def test_export_frequency_has_no_delay_and_is_empty_at_the_ends(tmp_path):
    rows = exported(
        save(record_of(following(59 + TIME_S / 2), rate_hz=RATE_HZ), tmp_path / "r.cfg"), "--series", "frequency"
    )
    assert list(rows[0].items())[1:] == [("frequency_hz", ""), ("rocof_hz_s", "")]
    time_s, hertz, rocof = np.array([list(row.values()) for row in rows if row["rocof_hz_s"]], dtype=float).T
    assert len(time_s) > 900
    np.testing.assert_allclose(hertz, 59 + time_s / 2, atol=0.003)
    np.testing.assert_allclose(rocof, 0.5, atol=0.1)


def test_export_rms_phasors_and_samples(tmp_path):
    during = exported(SAG, "--series", "rms")[75]
    assert float(during["Bus VA rms [V]"]) == pytest.approx(0.55 * 8007, rel=0.005)
    before = exported(SAG, "--series", "phasors")[0]
    assert float(before["Bus V2 magnitude [V]"]) / float(before["Bus V1 magnitude [V]"]) == pytest.approx(
        0.005, abs=5e-4
    )
    assert float(before["Bus VB angle [deg]"]) == pytest.approx(-120, abs=1)
    assert len(exported(SAG)) == 1536
    assert run("export", SAG, "--series", "rms", "--group", "Buss").exit_code == 2


def test_export_converts_atp_to_comtrade(tmp_path):
    run("simulate", "line", "-o", tmp_path, "--only", "fault-000", "--format", "pl4")
    assert run("export", tmp_path / "fault-000.pl4", "-o", tmp_path / "out.cfg").exit_code == 0
    first, second = (gridsig.read(tmp_path / name) for name in ("fault-000.pl4", "out.cfg"))
    np.testing.assert_allclose([c.values for c in second.analog], [c.values for c in first.analog], atol=1e-3)
    assert [group.name for group in second.groups] == [group.name for group in first.groups]
    assert run("export", tmp_path / "out.dat", "-o", tmp_path / "out.cfg").exit_code == 2
