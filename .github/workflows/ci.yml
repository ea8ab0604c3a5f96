name: CI

on:
  push:
    branches: [main]
  pull_request:

permissions:
  contents: read

env:
  # Tests run side by side, so each keeps to one core.
  OMP_NUM_THREADS: 1
  OPENBLAS_NUM_THREADS: 1
  PYTEST: -m pytest -n auto --dist loadfile tests --ignore tests/browser

jobs:
  ci:
    strategy:
      fail-fast: false
      matrix:
        python: ["3.11", "3.12", "3.13", "3.14"]
    runs-on: ubuntu-latest
    # Debian, because Ubuntu's chromium is a snap.
    container: python:${{ matrix.python }}-bookworm
    timeout-minutes: 60
    steps:
      - uses: actions/checkout@v7
      - run: git config --global --add safe.directory "$GITHUB_WORKSPACE"
      - run: .ci/run
      - if: matrix.python == '3.13'
        uses: actions/upload-pages-artifact@v5
        with:
          path: _build/html

  systems:
    strategy:
      fail-fast: false
      matrix:
        system: [windows-latest, macos-latest, macos-15-intel]
    runs-on: ${{ matrix.system }}
    timeout-minutes: 60
    defaults:
      run:
        shell: bash
    steps:
      - uses: actions/checkout@v7
      - uses: actions/setup-python@v6
        with:
          python-version: "3.13"
      - run: python -m pip install --editable ".[book,test]"
      - run: python data_scripts/fetch_data.py --require
      - run: python $PYTEST

  oldest:
    runs-on: ubuntu-latest
    timeout-minutes: 60
    steps:
      - uses: actions/checkout@v7
      - uses: actions/setup-python@v6
        with:
          python-version: "3.11"
      - name: Install the lower bounds of pyproject.toml
        run: |
          python -m pip install uv
          uv pip compile pyproject.toml --extra book --resolution lowest-direct --no-deps -o "$RUNNER_TEMP/oldest.txt"
          uv venv --seed .venv
          uv pip install --constraint "$RUNNER_TEMP/oldest.txt" --editable ".[book,test]"
      - run: .venv/bin/python data_scripts/fetch_data.py --require
      - run: .venv/bin/python $PYTEST

  publish:
    if: github.event_name == 'push'
    needs: ci
    runs-on: ubuntu-latest
    concurrency: pages
    permissions:
      pages: write
      id-token: write
    environment:
      name: github-pages
      url: ${{ steps.deploy.outputs.page_url }}
    steps:
      - id: deploy
        uses: actions/deploy-pages@v5
