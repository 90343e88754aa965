name: Release
on:
  push:
    tags: ["v*"]
permissions:
  contents: read
jobs:
  build:
    strategy:
      matrix:
        include:
          - { runner: ubuntu-22.04, system: linux-x86_64, suffix: "" }
          - { runner: macos-14, system: macos-aarch64, suffix: "" }
          - { runner: windows-2022, system: windows-x86_64, suffix: .exe }
    runs-on: ${{ matrix.runner }}
    defaults:
      run:
        shell: bash
    steps:
      - uses: actions/checkout@v4
      - run: rustup update stable
      - run: cargo run --locked --release -- cosim examples/hello.bbj
      - run: tar -czf bchdl-${{ matrix.system }}.tar.gz LICENSE -C target/release bchdl${{ matrix.suffix }}
      - uses: actions/upload-artifact@v4
        with:
          name: ${{ matrix.system }}
          path: bchdl-*.tar.gz
  publish:
    needs: build
    runs-on: ubuntu-latest
    permissions:
      contents: write
    steps:
      - uses: actions/download-artifact@v4
        with:
          merge-multiple: true
      - run: gh release create "$GITHUB_REF_NAME" --repo "$GITHUB_REPOSITORY" --generate-notes bchdl-*.tar.gz
        env:
          GH_TOKEN: ${{ github.token }}
