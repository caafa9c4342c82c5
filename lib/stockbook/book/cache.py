"""Whether a stored run still follows from its inputs."""

import json
from pathlib import Path
from typing import Any

from stockbook.book.editions import Edition
from stockbook.errors import InputError, Problem
from stockbook.provenance import (
    REFERENCE_FILES,
    code_hash,
    file_hash,
    imported_modules,
    input_hashes,
    package_versions,
    row_hashes,
    sha256,
)
from stockbook.root import shown

RUN_FILES = ("notebook.ipynb", "results.csv", "scorecard.csv", "run.json")


def read_record(folder: Path) -> dict[str, Any] | None:
    """A whole run's `run.json`, or None."""
    try:
        record = json.loads((folder / "run.json").read_text(encoding="utf-8"))
        whole = record["format"] == 1 and all(
            (folder / name).is_file() for name in (*RUN_FILES, *record["files"])
        )
    except (OSError, ValueError, KeyError, TypeError):
        return None
    return record if whole else None


def source_hashes(edition: Edition) -> dict[str, str]:
    try:
        cells = json.loads(edition.notebook.read_text(encoding="utf-8"))["cells"]
        # Outputs and execution counts, which JupyterLab saves, change no result.
        sources = [(c["cell_type"], "".join(c["source"]), c["metadata"].get("tags", [])) for c in cells]
    except (ValueError, KeyError, TypeError):
        remedy = "Restore it from version control, or delete it and run `stockbook init`."
        raise InputError(
            Problem("this is not a notebook", remedy, shown(edition.notebook, edition.root))
        ) from None
    code = "\n".join(source for kind, source, _ in sources if kind == "code")
    data = edition.root / "data" / edition.chapter.name
    printed = [*(data / name for name in REFERENCE_FILES), *sorted(data.glob("reference/*"))]
    return {
        "notebook": sha256(repr(sources)),
        "library code": code_hash(imported_modules(code), edition.root),
        "published values": sha256(repr([file_hash(file) for file in printed])),
    }


def why_stale(edition: Edition) -> str:
    """What changed since the stored run, or "" if nothing did."""
    sources, record = source_hashes(edition), read_record(edition.run_folder)
    if record is None:
        return "no run yet"
    changed = [name for name, value in sources.items() if record["sources"].get(name) != value]
    if record["parameters"] != edition.params.model_dump(mode="json"):
        changed.append("parameters")
    elif not _same_rows(edition, record):
        changed.append("data")
    if record["versions"] != package_versions():
        changed.append("package versions")
    return f"{' and '.join(changed)} changed" if changed else ""


def _same_rows(edition: Edition, record: dict[str, Any]) -> bool:
    # The files' hashes are the quick answer. A file that only gained a later year still has the same rows.
    if record["inputs"] == input_hashes(edition.chapter, edition.params, edition.root):
        return True
    try:
        return bool(record["rows"] == row_hashes(edition.chapter.load(edition.params, edition.root)))
    except InputError:
        return False
