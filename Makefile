# Every target sets up what it needs. All that must be there is make and a Python of 3.12 or later.
BIN := .venv/bin
READY := .venv/.ready

.PHONY: book test test-fast lint lab calibrate bench reference requirements

book: $(READY)
	@$(BIN)/stockbook build

test: lint
	@sh scripts/need.sh chromium
	$(BIN)/pytest

test-fast: $(READY)
	$(BIN)/pytest -m "not slow"

lint: $(READY)
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

# The environment's own python3 kernel goes before any of the user's.
lab: $(READY)
	JUPYTER_PATH="$(CURDIR)/.venv/share/jupyter" PATH="$(CURDIR)/$(BIN):$$PATH" $(BIN)/jupyter lab $(LAB_FLAGS)

calibrate: $(READY)
	OMP_NUM_THREADS=1 OPENBLAS_NUM_THREADS=1 $(BIN)/stockbook calibrate $(CHAPTERS)

bench: $(READY)
	@sh scripts/need.sh jags
	$(BIN)/python -m benchmarks

reference: $(READY)
	$(BIN)/python -m stockbook.book.reference > docs/reference.md

requirements: $(READY)
	.uv/bin/uv pip compile --quiet pyproject.toml --extra dev --universal --python-version 3.12 \
		--no-header --no-annotate --output-file requirements.txt

$(READY): requirements.txt pyproject.toml scripts/setup.sh
	@sh scripts/setup.sh
	@touch $@
