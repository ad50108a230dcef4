# This workflow has not been run. It calls the same commands as .ci/run, which has, on Linux.
name: CI
on: [push, pull_request]
permissions:
  contents: read
jobs:
  linux:
    runs-on: ubuntu-latest
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-python@v5
        with: { python-version: "3.11" }
      - run: bash .ci/run
  windows:
    runs-on: windows-latest
    defaults:
      run: { shell: bash }
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-python@v5
        with: { python-version: "3.11" }
      - run: python run.py plan corridors/i5 --goal accuracy
      - run: python run.py test
      - run: |
          source .venv/Scripts/activate
          python -m pip install --editable ".[dev]"
          ruff check . && ruff format --check . && mypy && lint-imports
