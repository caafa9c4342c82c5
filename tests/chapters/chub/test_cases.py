import numpy as np
import pandas as pd

from stockbook.chapters.chub.cases import Case
from stockbook.chapters.chub.grid import LOWER_EDGES, Grid

YEARS = np.arange(2020, 2023)


def case_of(rows, smallest_tagged, repeat_captures=True):
    table = pd.DataFrame(rows, columns=["gear", "year", "length", "marks", "recaptures"])
    return Case(Grid.from_table(table, YEARS), repeat_captures, smallest_tagged, 373.4, 0.246)


def test_finer_bins_are_pooled_and_an_unknown_part_makes_the_whole_unknown():
    case = case_of([("A", 2021, 150, 2, 1), ("A", 2021, 155, 3, None)], {2020: 150})
    at_150 = np.s_[:, 0, 1, list(LOWER_EDGES).index(150)]
    assert case.grid.counts[at_150][0] == 5
    assert case.fitted[at_150].tolist() == [True, False]


def test_a_gear_or_a_year_with_no_catch_is_not_fitted():
    case = case_of([("A", 2020, 150, 2, 0), ("A", 2022, 150, 2, 1), ("B", 2021, 150, 0, 0)], {2020: 150})
    assert case.grid.gears == ("A",)
    assert case.fitted.any(axis=(0, 1, 3)).tolist() == [True, False, True]


def test_a_tagging_size_is_raised_to_the_shortest_fish_marked_in_its_period():
    rows = [("A", 2020, 150, 2, 0), ("A", 2021, 120, 2, 1), ("A", 2022, 100, 2, 1)]
    assert case_of(rows, {1999: 100, 2021: 100}).tagging_sizes.tolist() == [150, 100, 100]


def test_marks_below_the_tagging_size_are_known_releases_and_not_fitted():
    inputs = case_of([("A", 2021, 120, 7, 0), ("A", 2021, 150, 2, 1)], {2020: 150}).inputs()
    assert (inputs["released"].sum(), inputs["count"].sum()) == (7, 3)


def test_without_repeats_the_first_years_recaptures_are_left_out():
    rows = [("A", 2020, 150, 9, 4), ("A", 2021, 150, 2, 1)]
    totals = [case_of(rows, {2020: 150}, repeats).inputs()["count"].sum() for repeats in (True, False)]
    assert totals == [16, 12]
