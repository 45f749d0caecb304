name: Test and publish

on:
  push:
    branches: [main]
  pull_request:

permissions:
  contents: read

jobs:
  test:
    runs-on: ubuntu-latest
    steps:
      - uses: actions/checkout@v7
      - uses: actions/setup-python@v6
        with:
          python-version: "3.11"
      - run: bash .ci/run
      - uses: actions/upload-pages-artifact@v5
        with:
          path: _build/html

  # These two report on other systems. `publish` does not wait for them, and they cannot fail the run.
  macos:
    runs-on: macos-latest
    continue-on-error: true
    steps:
      - uses: actions/checkout@v7
      - uses: actions/setup-python@v6
        with:
          python-version: "3.13"
      - run: make book
      - run: make quick
      - name: GLPK itself starts
        run: .venv/bin/mplc solve data/networks/line.csv --precision=1 --method=paper-lp --solver=glpk

  windows:
    runs-on: windows-latest
    continue-on-error: true
    defaults:
      run:
        shell: bash  # Only so that a step stops at its first failure. Python is Windows' own.
    steps:
      - uses: actions/checkout@v7
      - uses: actions/setup-python@v6
        with:
          python-version: "3.13"
      - run: python -m pip install --requirement requirements.txt --editable .
      - name: The quick tests
        run: python -m pytest -n auto -m "not slow and not extended" tests
      - name: The chapters that need no clone
        if: ${{ !cancelled() }}
        run: |
          for notebook in $(grep -L 'from companion' notebooks/*.ipynb); do
            python -m papermill --no-progress-bar "$notebook" done.ipynb
          done

  publish:
    if: github.event_name == 'push'
    needs: test
    runs-on: ubuntu-latest
    concurrency: pages
    permissions:
      pages: write
      id-token: write
    environment:
      name: github-pages
      url: ${{ steps.pages.outputs.page_url }}
    steps:
      - id: pages
        uses: actions/deploy-pages@v5
