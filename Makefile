PYTHON ?= python3
BIN := .venv/bin

.PHONY: demo test lint voices pictures samples docs clean

demo: .venv/.installed
	mkdir -p out
	$(BIN)/ttsprosody say -f examples/demo.ssml -o out/demo.wav --plot out/demo.png
	@echo "Wrote out/demo.wav and out/demo.png"

test: .venv/.development
	$(BIN)/python -m pytest --numprocesses auto --dist loadfile

lint: .venv/.development
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

# CORPORA is the folder that holds the corpora; see voices/README.md.
voices: .venv/.training
	PATH="$(abspath $(BIN)):$$PATH" sh recipes/rebuild.sh "$(CORPORA)" $(VOICES)

pictures: .venv/.development
	$(BIN)/python docs/images/pitch.py docs/images/pitch.png
	$(BIN)/python docs/images/page.py docs/images/page.png

# This needs espeak-ng and Festival, and fetches two neural voices. The clips of the `units` engine are
# rendered only if CORPORA is given, and holds arctic_slt.
samples: .venv/.development
	OPENBLAS_NUM_THREADS=1 $(BIN)/python docs/samples/render.py $(if $(CORPORA),"$(CORPORA)/arctic_slt")

docs: .venv/.docs
	$(BIN)/mkdocs build --strict
	@echo "Wrote out/site. To read and search it, run: $(BIN)/mkdocs serve"

clean:
	rm -rf .venv out build dist *.egg-info

$(BIN)/python:
	$(PYTHON) -m venv .venv

.venv/.installed: pyproject.toml setup.cfg | $(BIN)/python
	$(BIN)/python -m pip install --quiet --editable .
	touch $@

.venv/.training: pyproject.toml setup.cfg | $(BIN)/python
	$(BIN)/python -m pip install --quiet --editable ".[train]"
	touch $@ .venv/.installed

.venv/.docs: pyproject.toml setup.cfg | $(BIN)/python
	$(BIN)/python -m pip install --quiet --editable ".[docs]"
	touch $@ .venv/.installed

.venv/.development: pyproject.toml setup.cfg | $(BIN)/python
	$(BIN)/python -m pip install --quiet --editable ".[test,lint,docs]"
	touch $@ .venv/.installed .venv/.docs
