import io

import numpy as np
import pandas as pd
import pytest

from stockbook.report import about, listing, mohns_rho, new_figure, percent, plain, summarize
from stockbook.report.display import prose_html, table_html
from stockbook.report.results import Results
from stockbook.report.scorecard import UNEXPLAINED, score


@pytest.mark.parametrize(
    ("value", "text"),
    [(45_120, "45,000"), (0.002749, "0.0027"), (9.96, "10"), (0, "0"), (-1.25e7, "−12,000,000")],
)
def test_about(value, text):
    assert about(value) == text


def test_a_sentence_never_prints_nan_or_minus_zero():
    assert percent(-0.001, signed=True) == "0%"
    with pytest.raises(ValueError, match="nan"):
        about(float("nan"))


@pytest.mark.parametrize("name", ["<b>A&B</b>", "$x_1$", "*a* _b_", "[a](b)", "`c`", "&amp;", "a\\"])
def test_a_users_name_stays_text(name):
    from bs4 import BeautifulSoup

    for html in (
        prose_html(plain(name)),
        prose_html(listing([name])),
        table_html(pd.DataFrame({name: [name]}), name),
    ):
        page = BeautifulSoup(html, "html.parser")
        assert name in page.get_text()
        assert not page.select("b, em, a, code")


def test_a_name_that_looks_like_tex_is_drawn_as_it_is():
    figure, axes = new_figure()
    axes.set_xticks([0], [r"$\nonsense{$"])
    figure.savefig(io.BytesIO())
    assert not axes.get_xticklabels()[0].get_parse_math()


def test_tables_round_and_leave_no_nan():
    html = table_html(pd.DataFrame({"Year": [2010], "Fish": [12345], "Rate": [np.nan]}), "A table.")
    assert [cell in html for cell in (">2010<", ">12,345<", ">–<")] == [True] * 3


def test_summary_of_a_uniform_distribution():
    summary = summarize(np.linspace(0, 1, 100_001)).iloc[0]
    assert summary.tolist() == pytest.approx([0.5, 0.025, 0.975, 3**-0.5], abs=1e-4)


def test_mohns_rho_averages_the_terminal_years():
    full = pd.Series({2000: 100, 2001: 200, 2002: 300})
    assert mohns_rho(
        full, {2000: pd.Series({2000: 120}), 2001: pd.Series({2000: 1, 2001: 180})}
    ) == pytest.approx(0.05)


def test_verdicts(tmp_path):
    results = Results()
    results.add("fish", 102, 50, 200, year=2000)
    (published := tmp_path / "published.csv").write_text(
        "quantity,model,group,year,statistic,source,published,tolerance,reason\n"
        "fish,,,2000,,T1,100,2%,unused\nfish,,,2000,lower,T1,52,1,known\nfish,,,2000,upper,T1,100,2%,\n"
        "fish,,,2001,,T1,100,2%,no data\n"
    )
    assert score(results, published)[["verdict", "reason"]].to_numpy().tolist() == [
        *(["reproduced", ""], ["differs", "known"], ["differs", UNEXPLAINED], ["not_recomputable", "no data"])
    ]
