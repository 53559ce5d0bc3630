name: book

on:
  push:
    branches: [main]
  pull_request:
  workflow_dispatch:
    inputs:
      publish:
        description: Publish the website to GitHub Pages
        type: boolean
        default: false
      without_solutions:
        description: Leave out the solutions of these chapters, or type "all"
        type: string
        default: ""

permissions:
  contents: read

jobs:
  build:
    strategy:
      fail-fast: false
      matrix:
        # A newer Python gets a newer NumPy and SciPy.
        os: [ubuntu-latest, windows-latest, macos-latest]
        python: ["3.11", "3.15"]
    runs-on: ${{ matrix.os }}
    timeout-minutes: 90
    defaults:
      run:
        working-directory: Frau Müller
    steps:
      - uses: actions/checkout@v7
        with:
          path: Frau Müller
      - uses: actions/setup-python@v6
        with:
          python-version: ${{ matrix.python }}
      - run: python run.py test
      - run: python run.py book
      # Each runner's image has Chrome and npm.
      - run: python run.py test --browser
      - if: matrix.python == '3.11'
        run: python run.py test --site
      - if: matrix.os == 'ubuntu-latest' && matrix.python == '3.11'
        run: .ci/oldest

  publish:
    if: inputs.publish
    needs: build
    runs-on: ubuntu-latest
    permissions:
      contents: read
      pages: write
      id-token: write
    environment:
      name: github-pages
      url: ${{ steps.pages.outputs.page_url }}
    steps:
      - uses: actions/checkout@v7
      - uses: actions/setup-python@v6
        with:
          python-version: "3.11"
      - name: Build the website for its address
        env:
          GH_TOKEN: ${{ github.token }}
          WITHOUT: ${{ inputs.without_solutions }}
        run: |
          address=$(gh api "repos/$GITHUB_REPOSITORY/pages" --jq .html_url)
          python run.py site --address "$address" ${WITHOUT:+--without-solutions "$WITHOUT"}
      - uses: actions/upload-pages-artifact@v5
        with:
          path: _build/site
      - id: pages
        uses: actions/deploy-pages@v5
