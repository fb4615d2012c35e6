name: Tests

on:
  push:
    branches: [main]
  pull_request:

permissions:
  contents: read

concurrency:
  group: ${{ github.workflow }}-${{ github.ref }}
  cancel-in-progress: true

jobs:
  linux:
    name: Linux, every check
    runs-on: ubuntu-24.04
    timeout-minutes: 120
    steps:
      - uses: actions/checkout@v5
        with:
          persist-credentials: false
      - uses: actions/setup-python@v6
        with:
          # The last is python3. The others run the core tests.
          python-version: |
            3.10
            3.13
            3.11
      - uses: mamba-org/setup-micromamba@v2
        with:
          init-shell: none
          micromamba-binary-path: ${{ runner.temp }}/micromamba-bin/micromamba
      - run: PATH="$RUNNER_TEMP/micromamba-bin:$PATH" .ci/run

  others:
    name: ${{ matrix.name }}
    runs-on: ${{ matrix.os }}
    timeout-minutes: 60
    strategy:
      fail-fast: false
      matrix:
        include:
          - {name: macOS, os: macos-15, compiler: cc}
          - {name: Windows with MinGW, os: windows-2022, compiler: gcc}
          - {name: Windows with MSVC alone, os: windows-2022, compiler: ""}
    defaults:
      run:
        shell: pwsh
    steps:
      # The tests compare files byte for byte.
      - run: git config --global core.autocrlf false
      - uses: actions/checkout@v5
        with:
          persist-credentials: false
      - uses: actions/setup-python@v6
        with:
          python-version: "3.13"
      - run: python -m pip install -e ".[test]"
      - name: Run the tests
        env:
          COMPILER: ${{ matrix.compiler }}
        run: |
          # GitHub sets CI to true, under which a test fails for a missing tool. Here it must skip, as for a user.
          $env:CI = "false"
          if ($env:COMPILER) {
            $env:CC = $env:COMPILER
          } else {
            # The image has MinGW and LLVM too. Without their folders, narmaxc has to find Visual Studio.
            $env:PATH = ($env:PATH -split ";" | Where-Object {
              $_ -and -not (Test-Path "$_\cc.exe", "$_\gcc.exe", "$_\clang.exe").Contains($true)
            }) -join ";"
          }
          python -m pytest -n auto
