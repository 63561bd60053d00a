name: Build

on:
  push:
    branches: [main]
    tags: ["v*"]
  pull_request:
  workflow_dispatch:

permissions:
  contents: read

jobs:
  build:
    strategy:
      fail-fast: false
      matrix:
        os: [ubuntu-22.04, macos-latest, windows-latest]
    runs-on: ${{ matrix.os }}
    defaults:
      run:
        shell: bash
    steps:
      - name: Keep line ends as they are
        run: git config --global core.autocrlf false
      - uses: actions/checkout@v4
      - name: Install Rust
        run: rustup toolchain install 1.95 --profile minimal && rustup default 1.95
      - name: Build
        run: cargo build --release --locked
      - name: Solve a sample
        run: target/release/backhaul solve sample_networks/two-valleys.ron -k 2
      - name: Test
        run: cargo test --locked
      - name: Build the Debian package
        if: runner.os == 'Linux'
        run: packaging/deb.sh
      - uses: actions/upload-artifact@v4
        with:
          name: backhaul-${{ runner.os }}
          path: |
            target/release/backhaul
            target/release/backhaul.exe
            target/debian/*.deb
