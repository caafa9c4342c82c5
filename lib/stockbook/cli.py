"""The command line. Each command imports what it needs, so that `--help` is instant."""

import errno
import os
import signal
import sys
from pathlib import Path
from typing import Annotated

import typer

from stockbook.book import collect_garbage_seldom, skip_unused_grammars
from stockbook.errors import InputError, Problem
from stockbook.root import find_root, shown

RUN_FAILED, BAD_INPUT, INTERRUPTED = 1, 2, 130
MOST_LISTED = 200

app = typer.Typer(
    help="Stock assessments as a book of notebooks. Exit status: 0 done, 1 a run failed, 2 bad input.",
    add_completion=False,
    no_args_is_help=True,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
)
ParameterFiles = Annotated[
    list[Path] | None,
    typer.Argument(
        metavar="[PARAMS]...", help="Parameter files, or folders of them. Default: all.", readable=False
    ),
]


def tell(message: str) -> None:
    print(message, flush=True)


def warn(message: str) -> None:
    print(message, file=sys.stderr, flush=True)


def _list(lines: list[str]) -> None:
    for line in lines[:MOST_LISTED]:
        warn(line)
    if len(lines) > MOST_LISTED:
        warn(f"... and {len(lines) - MOST_LISTED:,} more.")


@app.command()
def build(
    params: ParameterFiles = None,
    jobs: Annotated[int, typer.Option(min=1, help="Editions to run at once.")] = min(os.cpu_count() or 1, 4),
    force: Annotated[bool, typer.Option("--force", help="Run editions that are up to date too.")] = False,
    timeout: Annotated[int, typer.Option(min=1, help="Seconds that one cell may take.")] = 1800,
) -> None:
    """Run the stale editions, then render the site."""
    from rich.console import Console

    from stockbook.book.cache import why_stale
    from stockbook.book.editions import check_editions, load_editions
    from stockbook.book.runner import Runner
    from stockbook.book.site import update_site

    root = find_root()
    editions, problems = load_editions(params or [], root)
    stale = [edition for edition in editions if force or why_stale(edition)]
    for note in check_editions(stale, problems):
        warn(f"Note: {note}")
    tell(f"{len(stale)} to run, {len(editions) - len(stale)} up to date.")
    console = Console(markup=False, highlight=False, emoji=False, soft_wrap=True)
    failures: list[str] = []
    try:
        failures = Runner(console, force=force, timeout=timeout).run_all(stale, jobs)
        _list(failures)
        tell(str(update_site(root, tell)))
    except KeyboardInterrupt:
        warn("Interrupted. The finished runs and the last site are kept; build again to do the rest.")
        raise typer.Exit(INTERRUPTED) from None
    if failures:
        warn(f"{len(failures)} of {len(stale)} failed. Any earlier run of a failed edition is kept.")
        raise typer.Exit(RUN_FAILED)


@app.command()
def check(params: ParameterFiles = None) -> None:
    """Validate parameters and data, fitting nothing."""
    from stockbook.book.editions import check_editions, load_editions

    editions, problems = load_editions(params or [], find_root())
    for note in check_editions(editions, problems):
        warn(f"Note: {note}")
    tell(f"No problems in {len(editions)} edition{'' if len(editions) == 1 else 's'}.")


@app.command()
def read(
    table: Annotated[str, typer.Argument(metavar="TABLE", help="A chapter's table, such as bass.traps.")],
    file: Annotated[str, typer.Argument(metavar="FILE", help="A text table or a workbook.")],
    sheet: Annotated[str | None, typer.Option(help="The workbook's sheet.")] = None,
    date_order: Annotated[str | None, typer.Option(help="dmy, mdy or ymd: settles 03/04/2010.")] = None,
    decimal_mark: Annotated[str | None, typer.Option(help="point or comma: settles 1,234.")] = None,
    encoding: Annotated[str | None, typer.Option(help="If not UTF-8, UTF-16 or Windows-1252.")] = None,
) -> None:
    """Print a file as clean CSV."""
    from stockbook.book.chapters import get_table
    from stockbook.tables import ReadOptions, read_table, to_csv

    if date_order not in (None, "dmy", "mdy", "ymd"):
        raise InputError(Problem(f"--date-order cannot be '{date_order}'", "Use dmy, mdy or ymd."))
    if decimal_mark not in (None, "point", "comma"):
        raise InputError(Problem(f"--decimal-mark cannot be '{decimal_mark}'", "Use point or comma."))
    reading = read_table(get_table(table), file, ReadOptions(sheet, date_order, decimal_mark, encoding))
    for note in reading.notes:
        warn(f"Note: {note}")
    sys.stdout.buffer.write(to_csv(reading.frame).encode())


@app.command()
def new(chapter: str, year: int) -> None:
    """Write a parameter file from the chapter's latest edition."""
    from stockbook.book.scaffold import new_edition

    root = find_root()
    tell(f"Wrote {shown(new_edition(root, chapter, year), root)}. Run it with `stockbook build`.")


@app.command()
def init(folder: Annotated[Path, typer.Argument(metavar="DIR")]) -> None:
    """Lay out a book's notebooks, parameters and data. Overwrites nothing."""
    from stockbook.book.scaffold import init_book

    written, kept = init_book(folder)
    tell(
        f"Wrote {len(written)} files in {folder}"
        + (f", and kept {len(kept)} that were there." if kept else ".")
    )
    tell("Run `stockbook build` in that folder.")


@app.command()
def serve(port: Annotated[int, typer.Option(min=0, max=65535, help="0 takes any free port.")] = 8000) -> None:
    """Serve the site to this computer alone."""
    from functools import partial
    from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer

    site = find_root() / "build" / "html"
    if not (site / "index.html").exists():
        raise InputError(Problem("there is no site to serve", "Run `stockbook build` first."))
    try:
        server = ThreadingHTTPServer(("127.0.0.1", port), partial(SimpleHTTPRequestHandler, directory=site))
    except OSError as error:
        raise InputError(
            Problem(f"port {port} cannot be used ({error.strerror})", "Choose another with --port.")
        ) from None
    with server:
        tell(f"Serving the book at http://127.0.0.1:{server.server_port}/ until Ctrl-C.")
        server.serve_forever()


@app.command()
def verify(params: ParameterFiles = None) -> None:
    """Rerun editions from scratch, and compare with their stored results."""
    from stockbook.book import verify as verifier
    from stockbook.book.cache import read_record
    from stockbook.book.editions import check_editions, load_editions
    from stockbook.book.runner import RunError

    root = find_root()
    editions, problems = load_editions(params or [], root)
    unbuilt = (shown(e.file, root) for e in editions if read_record(e.run_folder) is None)
    check_editions(
        editions, [*problems, *(Problem("it has no stored run", "Build it first.", f) for f in unbuilt)]
    )
    agree = True
    for edition in editions:
        try:
            differences = verifier.verify(edition, tell)
        except RunError as error:
            differences = [f"failed at {error}"]
        _list([f"{edition.label}: {difference}" for difference in differences])
        tell(f"{edition.label}: {'differs from' if differences else 'agrees with'} its stored results")
        agree = agree and not differences
    raise typer.Exit(0 if agree else RUN_FAILED)


@app.command()
def calibrate(chapters: Annotated[list[str] | None, typer.Argument(help="Default: all.")] = None) -> None:
    """Measure the bias and coverage of the chapters' models on simulated data."""
    from stockbook.book import coverage
    from stockbook.book.chapters import chapter_names, get_chapter

    root = find_root()
    for name in [get_chapter(name).name for name in chapters or chapter_names()]:
        if coverage.has_studies(name):
            tell(f"Wrote {shown(coverage.calibrate(name, root, tell), root)}.")
        elif chapters:
            raise InputError(Problem(f"the chapter '{name}' has no studies", "Give it a coverage.py."))


def main() -> None:
    # A polite kill stops a build as Ctrl-C does.
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    skip_unused_grammars()
    collect_garbage_seldom()
    try:
        app()
    except InputError as error:
        _list([str(problem) for problem in error.problems])
        sys.exit(BAD_INPUT)
    except OSError as error:
        remedy = "Free some space" if error.errno in (errno.ENOSPC, errno.EDQUOT) else "Mend that"
        warn(f"Stopped: {error}. {remedy} and try again; the last good runs and site are kept.")
        sys.exit(RUN_FAILED)
