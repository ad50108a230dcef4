# The checks of .ci/run, with the tools of the active environment: pip install -e ".[dev]"; pre-commit install
repos:
  - repo: local
    hooks:
      - { id: ruff-check, name: ruff check, entry: ruff check, language: system, types: [python] }
      - { id: ruff-format, name: ruff format, entry: ruff format --check, language: system, types: [python] }
      - { id: mypy, name: mypy, entry: mypy, language: system, types: [python], pass_filenames: false }
      - { id: imports, name: lint-imports, entry: lint-imports, language: system, types: [python], pass_filenames: false }
      - { id: tests, name: tests, entry: python run.py test, language: system, pass_filenames: false, stages: [pre-push] }
default_install_hook_types: [pre-commit, pre-push]
default_stages: [pre-commit]
