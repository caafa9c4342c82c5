import numpy as np
import pytest
from scipy.optimize import minimize
from tests.support import REPO

from stockbook.chapters import cod
from stockbook.chapters.cod.example import example_tables


def test_returns_follow_baranovs_catch_equation():
    truth = cod.Truth(np.full(24, 1.2), 0.5, 0.3, tagging_mortality=0.2, vulnerability=3, tag_loss=0.3)
    returns = cod.follow_fish([500_000], [2], [True], truth, np.random.default_rng(0))[0]
    capture = np.array([0.3] + [0.1] * 21)
    total = capture + 0.05
    alive = 500_000 * np.exp(-0.2 + total - total.cumsum())
    expected = 0.5 * alive * capture / total * (1 - np.exp(-total))
    assert returns[:2].sum() == 0
    assert np.abs((returns[2:] - expected) / np.sqrt(expected)).max() < 4


def test_the_shipped_simulated_tables_are_the_simulators_output():
    for path, text in example_tables().items():
        assert (REPO / path).read_text(encoding="utf-8") == text


def test_one_year_with_a_known_rate_has_the_binomials_precision():
    design = cod.Design(1000, 1, 0.25, 1, fishing_mortality=0.5, natural_mortality=0)
    chance, slope = 0.25 * (1 - np.exp(-0.5)), 0.25 * 0.5 * np.exp(-0.5)
    expected = np.sqrt(chance * (1 - chance) / 1000) / slope
    assert cod.precision(design, rate_known=True) == pytest.approx([expected], rel=1e-4)
    with pytest.raises(ValueError, match="single cohort"):
        cod.precision(design)


def test_planned_precision_matches_the_spread_of_simulated_estimates():
    design = cod.Design(20_000, 2, 0.4, 3, fishing_mortality=0.7, natural_mortality=0.2)
    truth, rng = cod.Truth(np.full(36, 0.7), 0.4), np.random.default_rng(0)

    def estimate():
        years = cod.follow_fish([10_000] * 2, [0, 12], [False] * 2, truth, rng).reshape(2, 3, 12).sum(axis=2)
        counts = np.r_[years[0], 10_000 - years[0].sum(), years[1, 1:], 10_000 - years[1].sum()]

        def misfit(logs):
            return -counts @ np.log(cod.fates(design, np.exp(logs[:3]), np.exp(logs[3]))) / 1000

        return minimize(misfit, np.log([0.7, 0.7, 0.7, 0.4])).x[:3]

    spread = np.std([estimate() for _ in range(80)], axis=0)
    assert spread == pytest.approx(cod.precision(design), rel=0.25)
