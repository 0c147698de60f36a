# Copy to .github/workflows/ in the repository of your own p-center code.
name: Benchmark

on:
  push:
    branches: [main]
  pull_request:

permissions:
  contents: read

jobs:
  benchmark:
    runs-on: ubuntu-latest
    env:
      # Put in where you get pcbench from. A pull request from a fork gets no repository variables.
      PCBENCH_SOURCE: git+https://github.com/OWNER/pcbench@COMMIT
      PCBENCH_CACHE: library
    steps:
      - uses: actions/checkout@v6
      - uses: actions/setup-python@v6
        with:
          python-version: "3.14"
      - run: pip install "$PCBENCH_SOURCE"
      - uses: actions/cache@v5
        with:
          path: library
          key: pcbench-library
      - run: c++ -O2 -o vs vs.cpp
      # baseline/runs.jsonl is committed. It is what `pcbench run ... --out baseline` wrote.
      - run: pcbench rerun baseline --out new
      # The baseline was timed on another machine, so the times are printed and not gated.
      - run: pcbench check new --against baseline --values-only --report
      - if: always()
        run: cat new/check.md new/report-results.md >> "$GITHUB_STEP_SUMMARY" || true
      - if: always()
        uses: actions/upload-artifact@v7
        with:
          name: benchmark
          path: new
