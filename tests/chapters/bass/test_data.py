from pathlib import Path

import pandas as pd
import pytest
from tests.support import REPO

from stockbook.chapters import bass
from stockbook.chapters.bass.data import TRAPS
from stockbook.errors import InputError
from stockbook.tables import read_table

HERE = Path(__file__).parent


def hauls(**changes):
    params = bass.CHAPTER.params(**{"year": 2010} | changes)
    return bass.load_hauls(params, bass.CHAPTER.load(params, REPO))


def test_hauls_of_each_trap_match_table_2():
    counted = hauls().groupby(["year", "trap"]).size().unstack(fill_value=0)
    assert counted.to_dict() == pd.read_csv(HERE / "table_2.csv", index_col="year").to_dict()


def test_sums_by_date_match_appendix_1():
    printed, rows = pd.read_csv(HERE / "appendix_1.csv"), hauls()
    dates = bass.by_date(rows).assign(traps=rows[rows["marked"]].groupby("date").size().to_numpy())
    columns = ["year", "marks", "catch", "recaptures", "traps"]
    assert dates[columns].to_numpy().tolist() == printed[columns].to_numpy().tolist()


def test_the_years_without_usable_marks_are_the_reports():
    assert set(hauls().query("not marked")["year"]) == {1994, 1996, 2006, 2010}


def test_an_edition_sees_no_later_year_and_no_excluded_trap():
    rows = hauls(year=2005, exclude_traps=["ER0"])
    assert (rows["year"].max(), rows["trap"].nunique()) == (2005, 12)


@pytest.mark.parametrize(
    ("row", "message"),
    [
        ("2010,2010-05-02,A,3,4,9,1", "than marks at large"),
        ("2010,2010-05-02,A,90,,9,1", "other hauls of 2010 have a count"),
        ("2010,2010-05-01,A,90,1,9,1", "duplicate of row 2"),
    ],
)
def test_impossible_hauls_are_refused(tmp_path, row, message):
    file = tmp_path / "traps.csv"
    file.write_text(f"year,date,trap,marks,recaptures,catch,effort\n2010,2010-05-01,A,90,1,9,1\n{row}")
    with pytest.raises(InputError, match=f"row 3.*{message}"):
        read_table(TRAPS, file)
