<?xml version='1.0' encoding='utf-8'?>
<testsuites tests="30" failures="0" errors="0" skipped="0">
  <testsuite tests="30" failures="0" errors="0" skipped="0" name="pcbench">
    <testcase classname="pcbench.values" name="towns p=1 auto seed=0" time="0.006" />
    <testcase classname="pcbench.values" name="towns p=1 first.py seed=0" time="0.000" />
    <testcase classname="pcbench.values" name="towns p=2 auto seed=0" time="0.001" />
    <testcase classname="pcbench.values" name="towns p=2 first.py seed=0" time="0.000" />
    <testcase classname="pcbench.values" name="towns p=3 auto seed=0" time="0.001" />
    <testcase classname="pcbench.values" name="towns p=3 first.py seed=0" time="0.000" />
    <testcase classname="pcbench.values" name="towns-spreadsheet p=2 auto seed=0" time="0.006" />
    <testcase classname="pcbench.values" name="french-xy p=2 auto seed=0" time="0.000" />
    <testcase classname="pcbench.values" name="pivot-capital p=1 auto seed=0" time="0.000" />
    <testcase classname="pcbench.values" name="parallel-roads p=1 auto seed=0" time="0.001" />
    <testcase classname="pcbench.values" name="one-way-flag p=1 auto seed=0" time="0.005" />
    <testcase classname="pcbench.values" name="one-way-flag p=1 auto seed=0" time="0.001" />
    <testcase classname="pcbench.values" name="trips-no-self p=1 auto seed=0" time="0.008" />
    <testcase classname="pcbench.values" name="trips-no-self p=2 auto seed=0" time="0.000" />
    <testcase classname="pcbench.values" name="weight-only p=1 radius=5 auto seed=0" time="0.009" />
    <testcase classname="pcbench.values" name="open-towns p=2 auto seed=0" time="0.000" />
    <testcase classname="pcbench.values" name="xyz p=2 auto seed=0" time="0.000" />
    <testcase classname="pcbench.values" name="n-p-best p=5 auto seed=0" time="0.000" />
    <testcase classname="pcbench.values" name="position-edges p=1 auto seed=0" time="0.001" />
    <testcase classname="pcbench.values" name="two-columns p=2 auto seed=0" time="0.000" />
    <testcase classname="pcbench.values" name="client-id p=1 auto seed=0" time="0.006" />
    <testcase classname="pcbench.values" name="summary-table p=1 auto seed=0" time="0.000" />
    <testcase classname="pcbench.values" name="median-demand p=1 auto seed=0" time="0.007" />
    <testcase classname="pcbench.values" name="od-from-to p=1 auto seed=0" time="0.001" />
    <testcase classname="pcbench.values" name="od-long p=1 auto seed=0" time="0.006" />
    <testcase classname="pcbench.values" name="edges-uv p=1 auto seed=0" time="0.001" />
    <testcase classname="pcbench.values" name="od-one-way p=1 auto seed=0" time="0.000" />
    <testcase classname="pcbench.values" name="points p=1 auto seed=0" time="0.000" />
    <testcase classname="pcbench.values" name="mercator-north p=1 auto seed=0" time="0.001" />
    <testcase classname="pcbench.values" name="clients p=2 auto seed=0" time="0.001" />
  </testsuite>
</testsuites>