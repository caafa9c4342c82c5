import datetime as dt

import openpyxl
import pytest

from stockbook.errors import InputError
from stockbook.tables import Column, ReadOptions, Table, grid, read_table, to_csv

TABLE = Table(
    "hauls",
    (
        Column("year", "integer"),
        Column("date", "date"),
        Column("site", "text"),
        Column("catch", "integer", minimum=0, aliases=("fish caught",)),
        Column("effort", "number", unit="days", positive=True),
        Column("pass", "integer", numbered=True),
    ),
    key=("date", "site"),
)
HEAD = "year,date,site,catch,effort\n"


@pytest.fixture
def read(tmp_path):
    def read(content, **options):
        file = tmp_path / "hauls.csv"
        file.write_bytes(content if isinstance(content, bytes) else content.encode())
        return read_table(TABLE, file, ReadOptions(**options))

    return read


def problems(read, content, **options):
    with pytest.raises(InputError) as refusal:
        read(content, **options)
    return refusal.value.problems


@pytest.mark.parametrize(
    "written",
    [
        *(
            "2010-05-24",
            "2010/5/24",
            "20100524",
            "24/05/2010",
            "5/24/2010",
            "24.05.10",
            "24-May",
            "24-May-10",
        ),
        *(
            "May 24, 2010",
            "24 mai 2010",
            "lundi 24 mai 2010",
            "Monday, May 24th, 2010",
            "2010-05-24T00:00:00",
        ),
        *("5/24/2010 12:00:00 AM", "40322"),
    ],
)
def test_date_spellings(read, written):
    assert read(f'{HEAD}2010,"{written}",A,1,1').frame["date"].item() == dt.datetime(2010, 5, 24)


@pytest.mark.parametrize(
    ("written", "month"), [("1er août 2010", 8), ("1 juil. 2010", 7), ("1 févr. 2010", 2)]
)
def test_french_months(read, written, month):
    assert read(f"{HEAD}2010,{written},A,1,1").frame["date"].item() == dt.datetime(2010, month, 1)


def test_an_ambiguous_date_is_refused_with_the_way_to_settle_it(read):
    content = f"{HEAD}2010,03/04/2010,A,1,1\n"
    (problem,) = problems(read, content)
    assert "4 March 2010 or 3 April 2010" in problem.cause
    assert "date_order" in problem.remedy
    assert read(content, date_order="mdy").frame["date"].item().month == 3
    assert read(f"{content}2010,25/04/2010,A,1,1").frame["date"].dt.month.tolist() == [4, 4]


def test_dates_in_both_orders_settle_nothing(read):
    rows = "".join(
        f"2010,{date},A,1,1\n" for date in ("25/04/2010", "26/04/2010", "04/27/2010", "03/04/2010")
    )
    assert [problem.row for problem in problems(read, HEAD + rows)] == [5]


def test_an_ambiguous_number_is_refused_until_something_settles_it(read):
    content = "year;date;site;catch;effort\n2010;2010-05-01;A;1 200;1,250\n"
    (problem,) = problems(read, content)
    assert (problem.row, problem.column) == (2, "effort")
    assert read(content, decimal_mark="point").frame["effort"].item() == 1250
    settled = read(f"{content}2010;2010-05-02;A;1.300;0,5\n").frame
    assert settled[["catch", "effort"]].to_numpy().tolist() == [[1200, 1.25], [1300, 0.5]]


def test_every_problem_is_listed_as_the_user_sees_it(read):
    content = (
        "Spring hauls\n\nYear,Date,Site,Fish caught,Effort (days)\n"
        "2010,2010-05-01,A,-1,1\n\n2010,2010-05-02,A,2.5,0\n2010,2009-05-03,A,1,1\n"
        "2010,2010-05-04,A,1,1\n2010,2010-05-04,A,3,1\n2010,2010-05-05,,1,1\n2010,2010-05-06,A,1,1,5\n"
    )
    assert [(problem.row, problem.column) for problem in problems(read, content)] == [
        *((4, "Fish caught"), (6, "Fish caught"), (6, "Effort (days)"), (7, "Date")),
        *((9, ""), (10, "Site"), (11, "")),
    ]


@pytest.mark.parametrize("heading", ["effort (hours)", "Effort [h]", "effort_minutes"])
def test_another_unit_is_refused(read, heading):
    (problem,) = problems(read, f"year,date,site,catch,{heading}\n2010,2010-05-01,A,1,1")
    assert "days" in problem.remedy


@pytest.mark.parametrize("name", ["NA", "NO", "007", "1e3", "=1+1", "<b>A&B</b>", "$x_1$", "2010-05-01"])
def test_names_stay_text(read, name):
    assert read(f"{HEAD}2010,2010-05-01,{name},1,1").frame["site"].item() == name


def test_what_is_left_out_is_noted(read):
    notes = read(f"Rivière\n{HEAD.strip()},crew\n2010,2010-05-01,A,1,1,Zoé".encode("cp1252")).notes
    assert [word in " ".join(notes) for word in ("Windows-1252", "row 1", "crew")] == [True] * 3


@pytest.mark.parametrize(
    ("name", "encoding"), [("Rivière salée", "cp850"), ("Волга", "cp1251"), ("长江", "gbk")]
)
def test_another_code_page_is_refused_until_it_is_named(read, name, encoding):
    content = f"{HEAD}2010,2010-05-01,{name},1,1".encode(encoding)
    assert "encoding" in problems(read, content)[0].remedy
    assert read(content, encoding=encoding).frame["site"].item() == name


def test_one_count_in_thousands_settles_its_column(read):
    content = "year;date;site;catch;effort\n2010;2010-05-01;A;35.000;1\n2010;2010-05-02;A;1.234;1\n"
    assert read(content).frame["catch"].tolist() == [35000, 1234]


def test_a_row_of_totals_is_one_problem_but_a_site_may_be_named_total(read):
    content = "site,year,date,catch,effort\nTotal,2010,2010-05-01,1,1\n"
    assert read(content).frame["site"].item() == "Total"
    assert [(p.row, p.cause) for p in problems(read, f"{content}Total,,,1,1")] == [
        (3, "this looks like a row of totals")
    ]


def test_a_percent_sign_is_read_only_in_a_column_of_percentages(read, tmp_path):
    (file := tmp_path / "sexes.csv").write_text("female\n81.3 %\n")
    assert (
        read_table(Table("sexes", (Column("female", "number", unit="%"),)), file).frame["female"].item()
        == 81.3
    )
    assert problems(read, f"{HEAD}2010,2010-05-01,A,1,5%")[0].column == "effort"


def test_numbered_columns_come_in_order(read):
    frame = read(f"Pass 10,pass_2,PASS1,{HEAD},5,9,2010,2010-05-01,A,1,1").frame
    assert to_csv(frame.iloc[:, 5:]) == "pass_1,pass_2,pass_10\n9,5,\n"


@pytest.mark.parametrize(
    "content", [b"", HEAD, b"\x89PNG\r\n\x1a\n\0\0\xff", b"PK\x03\x04junk", f'{HEAD}2010,"2010']
)
def test_a_file_that_is_no_table_gets_a_remedy(read, content):
    assert all(problem.remedy and problem.file for problem in problems(read, content))


@pytest.mark.parametrize("limit", ["MAX_BYTES", "MAX_ROWS"])
def test_limits(read, monkeypatch, limit):
    monkeypatch.setattr(grid, limit, 3)
    assert "over the limit" in problems(read, HEAD + "2010,2010-05-01,A,1,1\n" * 5)[0].cause


def test_a_sheet_must_be_chosen_only_if_several_hold_the_table(tmp_path):
    workbook, file = openpyxl.Workbook(), tmp_path / "hauls.xlsx"
    workbook.active.append(["Read me first"])
    for name, catch in (("Spring", 1), ("Autumn", 2)):
        sheet = workbook.create_sheet(name)
        sheet.append(HEAD.strip().split(","))
        sheet.append([2010, dt.date(2010, 3, 4), 7, catch, 1.125])
        workbook.save(file)
        if name == "Spring":
            assert to_csv(read_table(TABLE, file).frame) == f"{HEAD}2010,2010-03-04,7,1,1.125\n"
    with pytest.raises(InputError, match="Spring, Autumn"):
        read_table(TABLE, file)
    assert read_table(TABLE, f"{file}#autumn").frame["catch"].item() == 2
