"""Finding the chapters, which register themselves by existing."""

import pkgutil
from functools import cache
from importlib import import_module

import stockbook.chapters
from stockbook.chapter import AnyChapter
from stockbook.errors import InputError, Problem, suggest
from stockbook.tables import Table


def chapter_names() -> list[str]:
    return sorted(
        {module.name for module in pkgutil.iter_modules(stockbook.chapters.__path__) if module.ispkg}
    )


@cache
def get_chapter(name: str, file: str = "") -> AnyChapter:
    if name not in chapter_names():
        raise InputError(Problem(f"there is no chapter '{name}'", suggest(name, chapter_names()), file))
    chapter: AnyChapter = import_module(f"stockbook.chapters.{name}.chapter").CHAPTER
    return chapter


def all_chapters() -> list[AnyChapter]:
    return sorted(map(get_chapter, chapter_names()), key=lambda chapter: chapter.order)


def get_table(name: str) -> Table:
    """The table called, for instance, `bass.traps`."""
    prefix = name.partition(".")[0]
    chapters = [get_chapter(prefix)] if prefix in chapter_names() else all_chapters()
    tables = {f"{chapter.name}.{table.name}": table for chapter in chapters for table in chapter.tables}
    if name not in tables:
        raise InputError(Problem(f"there is no table '{name}'", suggest(name, tables)))
    return tables[name]
