import pytest

from stockbook.book.coverage import run_study
from stockbook.study import Recovery, Study


def normal_mean(rng, spread=1.0):
    """A conjugate model, whose posterior is exact when `spread` is 1."""
    truth = rng.normal(10, 1)
    centre = (10 + rng.normal(truth, 1)) / 2
    return [Recovery.from_draws("mean", truth, rng.normal(centre, spread * 0.5**0.5, 1000))]


def test_an_exact_posterior_covers_and_has_even_ranks():
    (found,) = run_study(Study("exact", "", normal_mean, 1000, from_prior=True))["quantities"]
    assert found["coverage_95"][0] == pytest.approx(0.95, abs=0.025)
    assert found["coverage_50"] == pytest.approx([0.5, 0.0158], rel=0.1)
    assert 65 < min(found["ranks"]) <= max(found["ranks"]) < 135


def test_half_the_spread_covers_as_the_normal_table_says():
    (found,) = run_study(Study("narrow", "", lambda rng: normal_mean(rng, 0.5), 1000))["quantities"]
    assert found["coverage_95"][0] == pytest.approx(0.673, abs=0.05)


def test_failed_replicates_are_counted():
    def sometimes(rng):
        if rng.random() < 0.5:
            raise ValueError("no estimate")
        return normal_mean(rng)

    assert 70 < run_study(Study("flaky", "", sometimes))["failed"] < 130
