from dataclasses import replace

import numpy as np
import pytest

from lfm_core.demos import DEMOS


def test_the_default_beats_both_smoothers_and_is_never_negative():
    errors = []
    for seed in range(4):
        demo = DEMOS["transcription"](seed)
        runs = [demo.run(preset) for preset in ("default", "kalman", "kalman_paper")]
        assert runs[0].forces["factor"].lower.min() == 0 > runs[1].forces["factor"].estimate.min()
        errors.append([demo.mean_squared_error(found) for found in runs])
    default, fair, brief = np.mean(errors, axis=0)
    assert default < fair
    assert 1.86 * default < brief


def test_the_papers_transcription_preset_solves_every_window_within_its_bound():
    demo = DEMOS["transcription"]()
    found = demo.run("paper")
    assert found.iterations >= 1500 - 60
    assert found.forces["factor"].estimate.min() >= 0
    assert demo.mean_squared_error(found) < 0.05 * np.mean(demo.truth["factor"] ** 2)


@pytest.mark.parametrize("demo", [DEMOS["transcription"](samples=100), DEMOS["ballistic"](5)])
@pytest.mark.slow
def test_only_the_presets_that_state_noise_levels_have_a_band(demo):
    for preset in demo.presets:
        assert demo.run(preset).forces[demo.force_name].has_interval == (preset != "paper")


def test_the_interior_error_ignores_a_tenth_at_each_end():
    demo = DEMOS["ballistic"]()
    found = demo.run("kalman")
    offsets = np.concatenate([np.full(5, 100.0), np.full(41, 2.0), np.full(5, -100.0)])
    demo = replace(demo, truth={"acceleration": demo.force_at_samples(found) + offsets})
    assert demo.interior_error(found) == pytest.approx(4)
    assert demo.mean_squared_error(found) == pytest.approx((10 * 100**2 + 41 * 4) / 51)


@pytest.mark.slow
def test_the_ballistic_default_recovers_most_of_the_force():
    demos = [DEMOS["ballistic"](seed) for seed in range(9)]
    shares = [d.mean_squared_error(d.run("default")) / np.mean(d.truth["acceleration"] ** 2) for d in demos]
    assert np.median(shares) < 1 / 3


@pytest.mark.slow
def test_the_papers_ballistic_preset_tracks_the_target_from_a_poor_guess():
    demo = DEMOS["ballistic"](1)
    found = demo.run("paper")
    altitude = np.interp(demo.measurements.time, found.time, found.states["altitude"].estimate)
    assert np.abs(altitude - demo.truth["altitude"]).max() < 0.01 * demo.truth["altitude"][0]
    assert "acceleration length scale" in found.states


@pytest.mark.parametrize("name", DEMOS)
def test_the_seed_decides_the_samples(name):
    first, again, other = (next(iter(DEMOS[name](seed).measurements.values.values())) for seed in (1, 1, 2))
    assert (first == again).all()
    assert (first != other).all()
