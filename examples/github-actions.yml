# For .github/workflows/ of a firmware repository that has htpa as a dev dependency and a copy of regression.sh.
name: thermal regression
on: [push, pull_request]
jobs:
  compare:
    runs-on: ubuntu-latest
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-node@v4
        with:
          node-version: 22
      - run: npm ci
      # Your own step: run the firmware's calculation on each capture, and write captures/NAME.csv.
      - run: make golden
      - run: npm exec -c './regression.sh captures reports 1'
      - if: always()
        uses: actions/upload-artifact@v4
        with:
          name: reports
          path: reports
