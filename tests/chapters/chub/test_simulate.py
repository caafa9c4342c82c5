import ast
import inspect
from dataclasses import replace

import numpy as np
import pytest

from stockbook.chapters import chub
from stockbook.chapters.chub import simulate

# Fish recruit at their asymptotic length and stay there, so their numbers have a closed form.
STILL = chub.World(
    first_year=2001,
    last_year=2002,
    recruitment_sd=0,
    recruit_length=300,
    recruit_cv=1e-6,
    asymptotic_length=300,
    asymptotic_length_cv=1e-6,
    adult_mortality=0.3,
    gears={"NET": simulate.Gear(0.4, 0, 1)},
    rate_sd=0,
)
FISH, RATE = 10_000 / -np.expm1(-0.3), 0.4 * -np.expm1(-0.3) / 0.3
CAUGHT = -np.expm1(-RATE)


def tags_by_year(world):
    histories = chub.simulate_river(world, np.random.default_rng(0)).histories
    return [rows["tag"] for _, rows in histories.groupby(histories["date"].dt.year)]


def test_the_simulator_imports_nothing_of_the_book():
    imports = [
        n
        for n in ast.walk(ast.parse(inspect.getsource(simulate)))
        if isinstance(n, ast.Import | ast.ImportFrom)
    ]
    assert imports
    assert not any("stockbook" in ast.unparse(n) or getattr(n, "level", 0) for n in imports)


def test_abundance_settles_where_deaths_match_recruits():
    truth = chub.simulate_river(STILL, np.random.default_rng(0)).truth["abundance_150mm"]
    assert truth.tolist() == pytest.approx([FISH, FISH], rel=0.02)


def test_marks_and_repeats_have_their_expectations():
    tags, _ = tags_by_year(STILL)
    assert tags.nunique() == pytest.approx(FISH * CAUGHT, rel=0.03)
    assert tags.duplicated().sum() == pytest.approx(STILL.repeat_factor * (RATE - CAUGHT) * FISH, rel=0.08)


@pytest.mark.parametrize("loss", [0, 0.5])
def test_tags_come_back_if_they_stay_on_a_survivor_that_is_caught(loss):
    first, second = map(set, tags_by_year(replace(STILL, tag_loss=loss)))
    assert len(first & second) / len(first) == pytest.approx((1 - loss) * np.exp(-0.3) * CAUGHT, rel=0.08)


def test_no_fish_under_the_tagging_size_gets_a_tag(river):
    assert river.histories["length"].min() == pytest.approx(150.5, abs=0.5)
