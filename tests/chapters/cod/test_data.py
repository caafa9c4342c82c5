import pytest
from tests.support import REPO

from stockbook.chapters import cod
from stockbook.errors import InputError

RELEASES = "cohort,year,month,tags\nspring,2020,1,1000\nautumn,2020,9,1000\n"
HEADER = "year,month,returns,cohort\n"
RETURNS = HEADER + "2020,3,20,spring\n2020,10,10,spring\n2020,10,15,autumn\n"


@pytest.fixture
def load(tmp_path):
    def load(returns=RETURNS, releases=RELEASES, year=2020, **keys):
        (tmp_path / "releases.csv").write_text(releases, encoding="utf-8")
        (tmp_path / "returns.csv").write_text(returns, encoding="utf-8")
        params = cod.CHAPTER.params(
            year=year, releases_file="releases.csv", returns_file="returns.csv", **keys
        )
        tables = cod.CHAPTER.load(params, tmp_path)
        return cod.Programme.from_tables(tables["releases"], tables["returns"], year)

    return load


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        (
            {"returns": RETURNS + "2020,8,1,autumn\n"},
            "row 5, column month: .* before the release of .*autumn",
        ),
        ({"returns": "year,month,returns\n2019,12,1\n2020,2,3\n"}, "row 2, .* before the first release"),
        (
            {"returns": RETURNS + "2020,11,1,autum\n"},
            "row 5, .*unknown cohort 'autum'.*Did you mean 'autumn'",
        ),
        ({"returns": HEADER + "2020,3,20,spring\n"}, "column cohort: .*single cohort"),
        ({"returns": RETURNS + "2020,11,990,autumn\n"}, "1,005 returns, more than its 1,000 tags"),
        (
            {"returns": "year,month,returns\n2020,3,200\n"},
            "key reporting_rate: .* empties the tagged population",
        ),
        ({"returns": "year,month,returns\n2020,3,1200\n"}, "even if every recaptured tag was reported"),
        ({"returns": "year,month,returns\n2020,3,0\n"}, "no tag was returned"),
        ({"returns": RETURNS + "2020,13,1,autumn\n"}, "row 5, column month"),
        ({"returns": RETURNS + "2020,3,1,spring\n"}, "duplicate of row 2"),
        ({"year": 2021}, "key year: 2021 is outside the data"),
        (
            {"releases": RELEASES.replace("2020,1,", "2020,2,")},
            "key year: no tags were at large for the whole",
        ),
        ({"releases": RELEASES + "typo,1820,1,5\n"}, "over the limit of 60 years"),
    ],
)
def test_bad_input_names_its_cause(load, changes, message):
    with pytest.raises(InputError, match=message):
        load(**changes)


def test_the_rate_that_the_message_offers_is_accepted():
    with pytest.raises(InputError, match=r"at least 0\.1432"):
        cod.CHAPTER.load(cod.CHAPTER.params(year=1990, reporting_rate=0.14), REPO)
    cod.CHAPTER.load(cod.CHAPTER.params(year=1990, reporting_rate=0.1432), REPO)


def test_reads_the_headings_and_months_that_the_report_prints(load):
    programme = load(
        releases="Cohort;Year;Month;Number of tags\nautumn;2020;Sept.;700\nspring;2020;janvier;900\n"
    )
    assert programme.cohorts == ("spring", "autumn")
    assert (list(programme.release), list(programme.tags)) == ([0, 8], [900, 700])
    assert not programme.stressed.any()


def test_empty_cohorts_zero_rows_and_missing_months(load):
    programme = load(RETURNS + "2020,10,4,\n2019,5,0,autumn\n")
    assert list(programme.totals) == [0, 0, 20, 0, 0, 0, 0, 0, 0, 29, 0, 0]
    assert programme.unassigned.sum() == 4
    assert not load(HEADER + "2020,3,20,\n").by_cohort


def test_an_edition_sees_nothing_later(load):
    programme = load(RETURNS + "2021,6,9,next\n", RELEASES + "next,2021,5,500\n")
    assert (programme.cohorts, programme.totals.sum()) == (("spring", "autumn"), 45)


def test_retrospective_stops_where_cohorts_cannot_be_compared(load):
    returns = HEADER + "2020,3,20,spring\n2021,3,9,autumn\n2022,3,9,autumn\n"
    assert cod.retrospective_years(load(returns, year=2022), 5) == [2021]


def test_only_the_reports_own_analysis_gets_a_scorecard():
    def matches(**keys):
        params = cod.CHAPTER.params(**{"year": 1990, **keys})
        return cod.CHAPTER.matches_report(params, cod.CHAPTER.load(params, REPO))

    assert matches(seed=5)
    assert not matches(year=1987)
    assert not matches(natural_mortality=0.1)
