# Four shards side by side, and then one verdict. It expects the tool's package in the repository's packages/.
name: conform
on: [push, pull_request]
jobs:
  shard:
    runs-on: ubuntu-latest
    strategy:
      fail-fast: false
      matrix:
        part: [1, 2, 3, 4]
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-dotnet@v4
        with: { dotnet-version: 10.0.x }
      - run: dotnet tool install --global Conformance.Tool --source packages
      - run: bash ci/check-server ${{ matrix.part }}/4
      - uses: actions/upload-artifact@v4
        if: always()
        with: { name: "shard-${{ matrix.part }}", path: reports }
  merge:
    runs-on: ubuntu-latest
    needs: shard
    if: always()
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-dotnet@v4
        with: { dotnet-version: 10.0.x }
      - run: dotnet tool install --global Conformance.Tool --source packages
      - uses: actions/download-artifact@v4
        with: { path: reports, merge-multiple: true }
      - run: conform merge reports/*.json --junit merged/conform.xml --html merged/conform.html
      - uses: actions/upload-artifact@v4
        if: always()
        with: { name: conform, path: merged }
