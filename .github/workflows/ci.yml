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
      - uses: actions/checkout@v4
      - uses: actions/setup-python@v5
        with:
          python-version: "3.11"
          cache: pip
      - uses: actions/cache@v4
        with:
          path: library
          key: library-${{ hashFiles('pcbench/instances/data/checksums.csv') }}
      - run: make install
      # The only step that downloads instances: the tests themselves run offline.
      - run: .venv/bin/pcbench fetch all
        env:
          PCBENCH_CACHE: library
      - run: make test lint regression
        env:
          PCBENCH_OFFLINE: "1"
      - if: always()
        run: cat build/regression/check.md >> "$GITHUB_STEP_SUMMARY" || true
