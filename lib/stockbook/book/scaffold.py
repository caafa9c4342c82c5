"""New books and new editions. Neither overwrites a file."""

import re
import shutil
from pathlib import Path

from stockbook.book.chapters import get_chapter
from stockbook.book.editions import load_editions
from stockbook.errors import InputError, Problem
from stockbook.provenance import LIBRARY
from stockbook.root import shown

FOLDERS = ("notebooks", "params", "data")
YEAR_LINE = re.compile(r"""^(["']?year["']?[ \t]*:[ \t]*)\S+""", re.MULTILINE)


def new_edition(root: Path, chapter_name: str, year: int) -> Path:
    chapter = get_chapter(chapter_name)
    target = root / "params" / chapter.name / f"{year}.yaml"
    chapter.params.checked({"year": year})
    if target.exists() or target.with_suffix(".yml").exists():
        raise InputError(
            Problem("this edition exists", "Edit it, or choose another year.", shown(target, root))
        )
    editions, problems = (
        load_editions([target.parent], root) if any(target.parent.glob("*.y*ml")) else ([], [])
    )
    if problems:
        raise InputError(*problems)
    text = f"year: {year}\n"
    if editions:
        latest = max(editions, key=lambda edition: (edition.name.isdigit(), edition.params.year))
        raw = latest.file.read_bytes()
        text = raw.decode("utf-16" if raw[:2] in (b"\xff\xfe", b"\xfe\xff") else "utf-8-sig")
        text, changes = YEAR_LINE.subn(rf"\g<1>{year}", text)
        if not changes:
            remedy = "Put `year:` at the start of a line of its own."
            raise InputError(Problem("its year cannot be replaced", remedy, shown(latest.file, root)))
    target.parent.mkdir(exist_ok=True)
    target.write_text(text, encoding="utf-8", newline="")
    return target


def init_book(folder: Path) -> tuple[list[Path], list[Path]]:
    """The files written, and those left as they were."""
    # A wheel carries the book inside the package; a checkout has it beside lib/.
    source = LIBRARY / "starter" if (LIBRARY / "starter").is_dir() else LIBRARY.parent.parent
    written, kept = [], []
    for file in sorted(file for name in FOLDERS for file in (source / name).rglob("*") if file.is_file()):
        relative = file.relative_to(source)
        if any(part.startswith(".") for part in relative.parts):
            continue
        target = folder / relative
        if target.exists() or target.is_symlink():
            kept.append(target)
            continue
        try:
            target.parent.mkdir(parents=True, exist_ok=True)
        except (FileExistsError, NotADirectoryError):
            remedy = "Move it, or choose another folder."
            raise InputError(
                Problem("a file is in the way of this folder", remedy, str(target.parent))
            ) from None
        shutil.copyfile(file, target)
        written.append(target)
    return written, kept
