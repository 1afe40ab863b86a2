PYTHON ?= python3
BIN := .venv/bin

.PHONY: demo test lint voices pictures clean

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

.venv/.development: pyproject.toml setup.cfg | $(BIN)/python
	$(BIN)/python -m pip install --quiet --editable ".[test,lint]"
	touch $@ .venv/.installed
