import json
import re

import numpy as np
import pytest
from tests.support import REPO

from stockbook.chapters import chub
from stockbook.chapters.chub.histories import count_captures

pytestmark = pytest.mark.slow


def abundance(results, model="lsmr", group=""):
    return results.query("quantity == 'abundance_150mm' and model == @model and group == @group").set_index(
        "year"
    )


def test_the_reports_counts_show_a_decline_and_then_a_rise(book):
    fish = abundance(book.results("chub", "2011"))
    assert list(fish.index) == list(range(1989, 2012))
    assert fish.loc[2001, "upper"] < min(fish.loc[2008, "lower"], fish.loc[1989, "lower"])
    assert fish.loc[2011, "upper"] < fish.loc[1989, "lower"]


def test_ignoring_repeat_captures_turns_the_decline_into_a_rise(book):
    naive = abundance(book.results("chub", "2011"), "alternative", "Repeat captures: Ignored, as in Table 1")
    assert naive.loc[2011, "estimate"] > naive.loc[1989, "estimate"]


def test_the_laplace_approximation_agrees_with_the_sampler(book):
    results, columns = book.results("chub", "2011"), ["estimate", "lower", "upper"]
    gaps = (abundance(results, "laplace")[columns] / abundance(results)[columns] - 1).abs()
    assert gaps.stack().median() < 0.03
    assert gaps.stack().max() < 0.1


def test_the_page_says_what_is_damaged_and_what_is_simulated(book):
    text = book.text("chub", "2011")
    assert "rest on a damaged copy" in text
    assert "Simulated increments" in text
    assert "increments" not in set(book.results("chub", "2011")["model"])


def test_every_miss_on_the_scorecard_has_its_own_reason(book):
    card = book.scorecard("chub", "2011")
    verdicts = card.groupby("source")["verdict"].agg(set).to_dict()
    assert verdicts == {
        "Section 3.3": {"not_recomputable"},
        "Table 3": {"reproduced"},
        "Table 5": {"differs"},
    }
    assert card.query("verdict != 'reproduced'")["reason"].str.contains("does not print|scan has lost").all()


def test_2005_ends_in_2005(book):
    assert book.results("chub", "2005")["year"].max() == 2005
    assert book.scorecard("chub", "2005").empty


def test_intervals_cover_a_known_abundance_where_assumptions_are_met():
    studies = json.loads((REPO / "data" / "chub" / "coverage.json").read_text())["studies"]
    met = [study for study in studies if study["assumptions_met"]]
    assert [study["failed"] for study in met] == [0, 0]
    assert min(study["quantities"][0]["coverage_95"][0] for study in met) >= 0.9


def test_a_users_dat_file_builds_with_only_the_parameter_file_changed(scratch, as_dat):
    world = chub.World(first_year=2015, last_year=2022, median_recruits=6000, smallest_tagged={2015: 110})
    river = chub.simulate_river(world, np.random.default_rng(1))
    scratch.write("mine.dat", as_dat(count_captures(river.histories, repeat_captures=False)))
    data = "counts_file: mine.dat\nrepeat_captures: false"
    brief = "simulation_tests: false\nstarts: 1\nretrospective_peels: 1\ndraws: 700"
    scratch.write("params/chub/2022.yaml", f"year: 2022\n{data}\n{brief}\n")
    scratch.build()

    errors = abundance(scratch.results("chub", "2022"))["estimate"] / river.truth["abundance_150mm"] - 1
    assert errors.abs().median() <= 0.1
    text = scratch.text("chub", "2022")
    assert "raised to the shortest that was: 110 mm" in text
    assert not re.search(r"damaged|Grand Canyon had|\bnan\b", text)
