name: CI

on:
  push:
    branches: [main]
  pull_request:

permissions:
  contents: read

jobs:
  checks:
    runs-on: ubuntu-latest
    steps:
      - uses: actions/checkout@v7
      - run: .ci/run

  # The portable path, without the x86 code.
  arm:
    runs-on: macos-latest
    steps:
      - uses: actions/checkout@v7
      - run: cargo test --locked
