"""One execution of a notebook: its parameters and tables in, its results and record out."""

import json
import logging
import os
import sys
import zlib
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from stockbook.chapter import Chapter
from stockbook.parameters import EditionParams
from stockbook.provenance import RUN_FOLDER_VARIABLE, input_hashes, package_versions, row_hashes
from stockbook.report.display import Formats, figure_html, prose_html, publish, say, show_table, table_html
from stockbook.report.prose import plural
from stockbook.report.results import Key, Results, make_key
from stockbook.report.scorecard import score
from stockbook.root import find_root
from stockbook.tables import to_csv

ANSWER_PARTS = ("answer-text", "answer-figure", "answer-table")


class Run[Params: EditionParams]:
    """`values` is the notebook's `globals()`, where papermill has put the edition's parameters."""

    def __init__(self, chapter: Chapter[Params], values: Mapping[str, Any]) -> None:
        self.chapter, self.root = chapter, find_root()
        self.params = chapter.params.checked(
            {k: values[k] for k in chapter.params.model_fields if k in values}
        )
        # Hashed before they are read, so that a file edited meanwhile leaves the run stale.
        files = input_hashes(chapter, self.params, self.root)
        self.tables = chapter.load(self.params, self.root)
        self.results = Results()
        #: True for the report's own year, data and analysis.
        self.matches_report = chapter.matches_report(self.params, self.tables)
        # Outside `stockbook build`, a run must never overwrite the book's own.
        scratch = self.root / "build" / "scratch" / chapter.name / str(self.params.year)
        self.folder = Path(os.environ.get(RUN_FOLDER_VARIABLE) or scratch)
        self.folder.mkdir(parents=True, exist_ok=True)
        self._inputs = {
            "parameters": self.params.model_dump(mode="json"),
            "inputs": files,
            "rows": row_hashes(self.tables),
            "versions": package_versions(),
        }
        self._rows = {name: to_csv(frame) for name, frame in self.tables.items()}
        self._headlines: dict[str, Key] = {}
        self._fits().clear()
        for library in ("pymc", "pytensor", "bambi", "matplotlib"):
            logging.getLogger(library).setLevel(logging.ERROR)

    @staticmethod
    def _fits() -> dict[str, dict[str, Any]]:
        # A chapter that samples nothing should not pay for importing PyMC.
        return getattr(sys.modules.get("stockbook.inference"), "FITS", {})

    def _fits_in_order(self) -> list[dict[str, Any]]:
        # The fits of one study may run side by side, and finish in any order.
        studies = [name.split(":")[0] for name in self._fits()]
        return sorted(
            self._fits().values(), key=lambda f: (studies.index(f["name"].split(":")[0]), f["name"])
        )

    def rng(self, purpose: str) -> np.random.Generator:
        """A generator of its own for each purpose, so that switching one study off moves no other."""
        return np.random.default_rng([self.params.seed, zlib.crc32(purpose.encode())])

    def reserve_answer(self) -> None:
        """Keep this place, at the top, for `answer` to fill once the models have run."""
        for part in ANSWER_PARTS:
            publish(
                "<p>The answer appears here when the run reaches it.</p>" * (part == ANSWER_PARTS[0]),
                "",
                display_id=part,
            )

    def answer(
        self,
        sentences: Sequence[str],
        figure: Figure,
        caption: str,
        alt: str,
        table: pd.DataFrame,
        table_caption: str,
        formats: Formats | None = None,
    ) -> None:
        """The chapter's opening. The front page repeats its sentences and figure."""
        outputs: tuple[tuple[str, str, dict[str, str]], ...] = (
            (f'<div class="answer">{prose_html(*sentences)}</div>', " ".join(sentences), {}),
            (figure_html(figure, caption, alt), caption, {}),
            (table_html(table, table_caption, formats), table_caption, {"csv": table.to_csv(index=False)}),
        )
        for part, (html, summary, metadata) in zip(ANSWER_PARTS, outputs, strict=True):
            publish(html, summary, {"part": part, **metadata}, display_id=part, update=True)

    def headline(
        self, label: str, quantity: str, model: str = "", group: object = "", year: int | None = None
    ) -> None:
        """Name a row of the results, to be set beside the row of the same label in the edition before."""
        key = make_key(quantity, model, group, year)
        if key not in self.results.rows:
            raise KeyError(f"The headline '{label}' names {key}, which is not among the results.")
        self._headlines[label] = key

    def save_posterior(self, name: str, fit: Any) -> None:
        # nutpie leaves attributes that netCDF cannot hold, and a time stamp.
        groups = {group: node.to_dataset().drop_attrs() for group, node in fit.children.items()}
        type(fit).from_dict(groups).to_netcdf(self.folder / f"{name}.nc", engine="h5netcdf")

    def show_diagnostics(self) -> None:
        """The fit check of every fit so far. Fits named "study: case" share a row."""
        fits = pd.DataFrame(self._fits_in_order())
        if fits.empty:
            return
        studies = fits.groupby(fits["name"].str.split(":").str[0], sort=False)
        table = {
            "Fits": studies.size(),
            "Retried": studies["attempts"].agg(lambda attempts: int((attempts > 1).sum())),
            "Largest R-hat": studies["rhat"].max(),
            "Smallest bulk ESS": studies["ess_bulk"].min(),
            "Smallest tail ESS": studies["ess_tail"].min(),
            "Divergences": studies["divergences"].sum(),
        }
        show_table(
            pd.DataFrame(table).rename_axis("Model or study").reset_index(),
            """The fit check. A fit passes with R-hat of at most 1.01, effective sample sizes (ESS) of at least
            400 and no divergences. One that fails is retried with longer, more careful chains.""",
            {"Largest R-hat": ".3f", "Smallest bulk ESS": ",.0f", "Smallest tail ESS": ",.0f"},
        )

    def scorecard(self) -> pd.DataFrame:
        published = self.root / "data" / self.chapter.name / "published.csv"
        return score(self.results, published if self.matches_report else None)

    def show_scorecard(self) -> None:
        """The verdicts by table, the reasons for those not reproduced, and the errata."""
        card = self.scorecard()
        if card.empty:
            say("This edition's year, data or settings are not the report's, so it has no scorecard.")
            return
        verdicts = {"reproduced": "Reproduced", "differs": "Differ", "not_recomputable": "Not recomputable"}
        counts = pd.crosstab(card["source"], card["verdict"]).reindex(
            card["source"].unique(), columns=list(verdicts), fill_value=0
        )
        reproduced, differs, lost = counts.sum()
        say(
            f"Of {plural(len(card), 'printed value')}, **{reproduced:,} came back** within tolerance",
            f"and {differs or 'none'} came out differently.",
            f"Another {lost} cannot be recomputed from what is printed." if lost else "",
            f"The [scorecard](../reproduction/{self.chapter.name}.html) sets each beside its recomputed value.",
        )
        show_table(
            counts.rename(columns=verdicts).rename_axis("Place in the report").reset_index(),
            "Verdicts on the report's printed values.",
        )
        missed = card[card["verdict"] != "reproduced"].sort_values("matters", ascending=False, kind="stable")
        if len(missed):
            reasons = missed.groupby("reason", sort=False)["source"]
            table = pd.DataFrame(
                {
                    "Place in the report": reasons.agg(lambda s: ", ".join(s.unique())),
                    "Values": reasons.size(),
                }
            )
            show_table(
                table.assign(Reason=table.index),
                "Why values did not come back, those that matter most first.",
            )
        errata_file = self.root / "data" / self.chapter.name / "errata.csv"
        if errata_file.exists():
            errata = pd.read_csv(errata_file, dtype=str, keep_default_na=False)
            errata = errata.sort_values("matters", ascending=False, kind="stable").replace(
                {"matters": {"": "no"}}
            )
            headings = {
                "place": "Place in the report",
                "printed": "Printed",
                "finding": "Finding",
                "matters": "Changes a conclusion",
            }
            show_table(
                errata[list(headings)].rename(columns=headings),
                "Errata: where the report disagrees with itself.",
            )

    def finish(self) -> None:
        """Write `results.csv`, `scorecard.csv`, `run.json` and the rows that this run saw."""
        (self.folder / "inputs").mkdir(exist_ok=True)
        for name, rows in self._rows.items():
            (self.folder / "inputs" / f"{name}.csv").write_text(rows, encoding="utf-8")
        for name, frame in (("results", self.results.frame()), ("scorecard", self.scorecard())):
            frame.to_csv(self.folder / f"{name}.csv", index=False, float_format="%.10g", lineterminator="\n")
        record = {
            "format": 1,
            "chapter": self.chapter.name,
            "seed": self.params.seed,
            **self._inputs,
            "fits": self._fits_in_order(),
            "headlines": self._headlines,
        }
        text = json.dumps(record, indent=1, ensure_ascii=False)
        (self.folder / "run.json").write_text(text + "\n", encoding="utf-8")
