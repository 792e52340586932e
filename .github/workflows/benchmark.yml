name: Regression benchmark
on:
  schedule:
    - cron: "17 3 * * 1"
  workflow_dispatch:
permissions:
  contents: read
jobs:
  bench:
    runs-on: ubuntu-latest
    steps:
      - uses: actions/checkout@v7
      - uses: actions/setup-python@v7
        with:
          python-version: "3.11"
      - run: make bench
      - run: make differential
        if: always()
      - uses: actions/upload-artifact@v7
        if: always()
        with:
          name: regression-report
          path: results/regression-quick
