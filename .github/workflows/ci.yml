name: CI

on:
  push:
    branches: [main]
  pull_request:

permissions:
  contents: read

jobs:
  test:
    runs-on: ubuntu-latest
    env:
      PCBENCH_DATA: library
      PCBENCH_REQUIRE_DATA: "1"
    steps:
      - uses: actions/checkout@v6
      - uses: actions/setup-python@v6
        with:
          python-version: "3.14"
          cache: pip
      - uses: actions/cache@v5
        with:
          path: library
          key: library-${{ hashFiles('pcbench/instances/library/data/checksums.csv') }}
      - run: make install
      # The only step that downloads instances: the tests themselves run offline.
      - run: .venv/bin/pcbench fetch all
        env:
          PCBENCH_CACHE: library
      - run: make test lint regression
        env:
          PCBENCH_OFFLINE: "1"
      - uses: actions/setup-python@v6
        with:
          python-version: "3.11"
      - run: make test-oldest PYTHON=python3.11
        env:
          PCBENCH_OFFLINE: "1"
      - if: always()
        run: cat build/regression/check.md >> "$GITHUB_STEP_SUMMARY" || true

  # The README's commands for systems without make, and the parts that depend on the system.
  laptops:
    strategy:
      fail-fast: false
      matrix:
        os: [windows-latest, macos-latest]
        python: ["3.11", "3.14"]
    runs-on: ${{ matrix.os }}
    defaults:
      run:
        shell: bash
    env:
      PCBENCH_CACHE: library
    steps:
      - uses: actions/checkout@v6
      - uses: actions/setup-python@v6
        with:
          python-version: ${{ matrix.python }}
      - run: |
          python -m venv .venv
          echo "$GITHUB_WORKSPACE/.venv/${{ runner.os == 'Windows' && 'Scripts' || 'bin' }}" >> "$GITHUB_PATH"
      - run: python -m pip install --editable ".[dev]"
      - run: pcbench run pmed1-5 --algo auto,dbr2 --jobs 2 --out build/first > first.txt
      - run: pcbench report build/first && pcbench verify build/first
      # Longer than the watchdog's patience with a process that seems idle.
      - run: pcbench run euc3000 -p 40 --time-limit 30
      - run: python -m pytest -n 2 tests/cover tests/problems tests/planning tests/output
