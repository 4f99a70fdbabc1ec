name: CI

on:
  push:
    branches: [main]
  pull_request:

permissions:
  contents: read

jobs:
  ci:
    strategy:
      fail-fast: false
      matrix:
        stage: [lint, test, package]
    runs-on: ubuntu-latest
    # .ci/run installs Debian's packages; Ubuntu's Chromium is a snap.
    container:
      image: rust:1.95-bookworm
      options: --init --shm-size 1g
    timeout-minutes: 60
    steps:
      - uses: actions/checkout@v4
      - run: git config --global --add safe.directory "$GITHUB_WORKSPACE"
      - run: rustup component add clippy rustfmt
      - uses: actions/cache@v4
        with:
          path: |
            /usr/local/cargo/registry
            target
          key: ${{ matrix.stage }}-${{ hashFiles('Cargo.lock') }}
      - run: .ci/run ${{ matrix.stage }}
      - uses: actions/upload-artifact@v4
        if: matrix.stage == 'package'
        with:
          name: packages
          path: target/dist/
