# On a tag such as v0.2.0: build the zips, attach them to a release, and publish them as an extension repository.
# It has not been run on a host. In the repository's settings, Pages must take its source from Actions, and the
# github-pages environment must allow tags.
name: release

on:
  push:
    tags: ["v*"]

permissions:
  contents: read

jobs:
  build:
    runs-on: ubuntu-latest
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-python@v5
        with:
          python-version: "3.11"
      - name: Check that the tag is the manifest's version
        run: grep -qxF "version = \"${GITHUB_REF_NAME#v}\"" blender_manifest.toml
      - run: make test
      - run: make dist
      - uses: actions/upload-artifact@v4
        with:
          name: dist
          path: dist
      - uses: actions/upload-pages-artifact@v3
        with:
          path: dist

  publish:
    needs: build
    runs-on: ubuntu-latest
    permissions:
      contents: write
      pages: write
      id-token: write
    environment:
      name: github-pages
      url: ${{ steps.pages.outputs.page_url }}
    steps:
      - uses: actions/download-artifact@v4
        with:
          name: dist
          path: dist
      - name: Attach the zips and the wheel to a release
        run: gh release create "$GITHUB_REF_NAME" dist/*.zip dist/*.whl --repo "$GITHUB_REPOSITORY" --generate-notes
        env:
          GH_TOKEN: ${{ github.token }}
      - id: pages
        uses: actions/deploy-pages@v4
