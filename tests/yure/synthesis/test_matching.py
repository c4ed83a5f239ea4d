import numpy as np
import pytest
from scipy import integrate, signal

from tests.support.signals import shaking
from tests.support.verification import verifies, within
from yure.design.spectra import Asce716, Eurocode8, HighwayBridge, Notification1461
from yure.formats.intake import File
from yure.formats.reading import read_files
from yure.record import Record, Shape
from yure.signal.calculus import drifts
from yure.spectra.response import response_spectrum
from yure.synthesis.compatible import RandomPhase, prepared_seed
from yure.synthesis.envelopes import Jennings
from yure.synthesis.matching import match
from yure.synthesis.model import draw
from yure.synthesis.target import Target

VERY_RARE = Target(Notification1461("very-rare"), (0.05, 5))


def psa_by_scipy(motion, periods, damping):
    """PEER's rule, with scipy's first-order hold in place of our kernels."""
    peaks = []
    for period in periods:
        omega, parts = 2 * np.pi / period, int(np.ceil(10 * motion.dt / period - 1e-9))
        ground = np.pad(motion.values, (0, round(period / motion.dt)))
        ground = np.interp(np.arange(ground.size * parts) / parts, np.arange(ground.size), ground)
        b, a, _ = signal.cont2discrete(
            ([omega**2], [1, 2 * damping * omega, omega**2]), motion.dt / parts, "foh"
        )
        peaks.append(np.abs(signal.lfilter(b[0], a, ground)).max())
    return np.array(peaks)


def check(motion, target):
    periods = np.geomspace(*target.band, 300)
    assert not np.isclose(periods[:, None], target.control_periods, 1e-7).any()
    misfit = psa_by_scipy(motion, periods, target.damping) / target.wanted(periods) - 1
    within("largest misfit to the target", np.abs(misfit).max(), 0.05)
    within("RMS misfit to the target", np.sqrt(np.mean(misfit**2)), 0.02)
    velocity = integrate.cumulative_trapezoid(motion.values, dx=motion.dt, initial=0)
    displacement = integrate.cumulative_trapezoid(velocity, dx=motion.dt, initial=0)
    for history in motion.values, velocity, displacement:
        assert abs(history[-1]) < 1e-6 * np.abs(history).max()
    assert not drifts(motion)


def husid(motion):
    return np.cumsum(motion.values**2) / np.sum(motion.values**2)


@verifies("artificial-motion spectrum-compatible", "spectra of the motions by SciPy")
@pytest.mark.parametrize(
    "name",
    [
        "peer/RSN6_IMPVALL.I_I-ELC180.AT2", "peer/NIS090.AT2", "peer/RSN1106_KOBE_KJM000.AT2",
        "peer/RSN813_LOMAP_YBI090.AT2", "peer/RSN808_LOMAP_TRI090.AT2", "knet/AOM0081801241951.NS",
    ],
)  # fmt: skip
def test_a_real_record_is_matched_and_keeps_its_character(shared, name):
    (record,) = read_files([File(name, (shared / "records" / name).read_bytes())]).records
    matched = match(prepared_seed(record, record.shape, VERY_RARE)[0], VERY_RARE)
    check(matched, VERY_RARE)
    assert np.corrcoef(matched.values, record.values)[0, 1] > 0.5
    assert np.abs(husid(matched) - husid(record)).max() < 0.3


@verifies("artificial-motion spectrum-compatible", "spectra of the motions by SciPy")
@pytest.mark.parametrize(
    "target",
    [
        VERY_RARE,
        Target(Eurocode8(2.94, "B"), (0.05, 5)),
        Target(HighwayBridge("level-2-type-2", "II"), (0.1, 5)),
        Target(Asce716(1, 0.6, 8), (0.05, 5)),
    ],
    ids=lambda target: target.spectrum.title,
)
def test_random_phase_is_matched_under_its_envelope(target):
    shape, envelope = Shape("acceleration", 0.01, 6000), Jennings.bcj(1)
    motion = draw(RandomPhase(target, envelope), shape, seed=1)
    check(motion, target)
    assert np.abs(husid(motion) - husid(Record(envelope(shape.times), 0.01))).max() < 0.12


@verifies("artificial-motion spectrum-compatible", "spectra of the motions by SciPy")
def test_a_lightly_damped_spectrum_is_matched_too():
    target = Target(Eurocode8(2.94, "D"), (0.2, 2), damping=0.02)
    check(match(Record(shaking(3000), 0.01), target), target)


def test_absolute_acceleration_can_be_matched_in_place_of_pseudo():
    target = Target(Eurocode8(2.94, "B"), (0.1, 3), damping=0.2, measure="sa")
    periods = np.geomspace(0.1, 3, 100)
    spectrum = response_spectrum(match(Record(shaking(3000), 0.01), target), periods, 0.2)
    assert np.abs(spectrum.sa[0] / target.wanted(periods) - 1).max() < 0.05
    assert np.abs(spectrum.psa[0] / target.wanted(periods) - 1).max() > 0.1


@verifies("artificial-motion spectrum-compatible", "spectra of the motions by SciPy")
def test_a_long_record_keeps_its_long_periods_and_ends_at_rest():
    wide = Target(Notification1461("very-rare"), (0.1, 30))
    seed = draw(
        RandomPhase(wide, Jennings(20, 120, 300)), Shape("acceleration", 0.01, 30_000), seed=2
    )
    matched = match(seed, VERY_RARE)
    check(matched, VERY_RARE)
    before, after = (response_spectrum(each, [10, 15, 25]).psa for each in (seed, matched))
    np.testing.assert_allclose(after, before, 0.1)
