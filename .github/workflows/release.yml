# A version tag publishes a release. Started by hand, it builds and checks one, and publishes nothing.
name: Release

on:
  push:
    tags: ["v[0-9]*"]
  workflow_dispatch:
    inputs:
      excel:
        description: Also test in Excel, on your own runner labelled "excel"
        type: boolean
        default: false

permissions:
  contents: read

jobs:
  build:
    runs-on: ubuntu-latest
    # Debian 12's NSIS is the one whose 32-bit installers are tested under wine.
    container: python:3.11-bookworm
    timeout-minutes: 20
    env:
      TAG: ${{ github.ref_type == 'tag' && github.ref_name || '' }}
    steps:
      - uses: actions/checkout@v6
      - run: apt-get update && apt-get install -y --no-install-recommends nsis
      - run: python -m pip install -e .
      - run: python -m install
      - run: python -m install.release --tag "$TAG"
      - uses: actions/upload-artifact@v7
        with:
          name: release
          path: dist
          if-no-files-found: error

  windows:
    needs: build
    runs-on: windows-latest
    timeout-minutes: 60
    steps:
      - uses: actions/checkout@v6
      - uses: actions/setup-python@v6
        with:
          python-version: "3.11"
      - uses: actions/download-artifact@v8
        with:
          name: release
          path: dist
      - run: python install/acceptance.py dist
      - run: python -m pip install -e ".[test]"
      - run: python -m pytest -n 2 --dist loadfile
        env:
          # The tests read the project's UTF-8 files without naming an encoding.
          PYTHONUTF8: "1"

  # Shows that the installer can be built by hand on Windows too. This one is not published.
  build-on-windows:
    runs-on: windows-latest
    timeout-minutes: 30
    steps:
      - uses: actions/checkout@v6
      - uses: actions/setup-python@v6
        with:
          python-version: "3.11"
      - run: choco install nsis --yes --no-progress
      - run: python -m pip install -e .
      - run: python -m install
      - run: python install/acceptance.py dist

  # The runner's owner supplies Python and a licensed Excel. Its macro settings stay as they are.
  excel:
    if: inputs.excel
    needs: build
    runs-on: [self-hosted, windows, excel]
    timeout-minutes: 30
    steps:
      - uses: actions/checkout@v6
      - uses: actions/download-artifact@v8
        with:
          name: release
          path: dist
      - run: python install/acceptance.py dist --excel
        shell: cmd

  publish:
    if: github.event_name == 'push'
    needs: windows
    runs-on: ubuntu-latest
    timeout-minutes: 10
    permissions:
      contents: write
    steps:
      - uses: actions/download-artifact@v8
        with:
          name: release
          path: dist
      - run: sha256sum --check SHA256SUMS.txt
        working-directory: dist
      - run: gh release create "$GITHUB_REF_NAME" dist/* --verify-tag --generate-notes
        env:
          GH_TOKEN: ${{ github.token }}
          GH_REPO: ${{ github.repository }}
