# Publishes carbonledger on GitHub Pages every day. Copy it to .github/workflows/, and set the repository's
# Pages source to GitHub Actions. docs/site.md has the rest.
name: Publish the site

on:
  schedule:
    - cron: "17 6 * * *"
  workflow_dispatch:
    inputs:
      start:
        description: Discard the home and the site, and number the releases from 1. For the first run
        type: boolean
      accept:
        description: Publish the candidate that is held
        type: boolean

permissions: {}

concurrency:
  group: pages

jobs:
  # GitHub switches a schedule off after 60 days without activity. Enabling it again restarts the count.
  stay-enabled:
    runs-on: ubuntu-latest
    timeout-minutes: 5
    permissions:
      actions: write
    steps:
      - run: |
          file="${GITHUB_WORKFLOW_REF%%@*}"
          gh api --method PUT "repos/$GITHUB_REPOSITORY/actions/workflows/${file##*/}/enable"
        env:
          GH_TOKEN: ${{ github.token }}

  publish:
    runs-on: ubuntu-latest
    permissions:
      contents: read
      pages: write
      id-token: write
    timeout-minutes: 240
    environment:
      name: github-pages
      url: ${{ steps.deploy.outputs.page_url }}
    env:
      CARBONLEDGER_HOME: home
      CARBONLEDGER_SITE_MAX_MB: "950"
    steps:
      - uses: actions/checkout@v7
      - uses: actions/setup-python@v6
        with:
          python-version: "3.11"
          cache: pip
          cache-dependency-path: constraints.txt
      - run: pip install -c constraints.txt .
      - id: pages
        uses: actions/configure-pages@v6
      - uses: actions/cache/restore@v6
        if: ${{ !inputs.start }}
        with:
          path: |
            home
            site
          key: home-${{ github.run_id }}-${{ github.run_attempt }}
          restore-keys: home-
      # The cache can be lost or out of date, and new figures must not take the names of cited releases.
      # If this step fails, no later one runs, and the site stays as it is.
      - name: Carry on from the published site
        if: ${{ !inputs.start }}
        run: carbonledger restore "$SITE_URL"
        env:
          SITE_URL: ${{ steps.pages.outputs.base_url }}
      - id: update
        run: carbonledger update --direct ${{ inputs.accept && '--accept' || '' }}
        continue-on-error: true
      - run: carbonledger site site --url "$SITE_URL"
        env:
          SITE_URL: ${{ steps.pages.outputs.base_url }}
      - uses: actions/cache/save@v6
        if: ${{ !cancelled() && steps.update.outcome != 'skipped' }}
        with:
          path: |
            home
            site
          key: home-${{ github.run_id }}-${{ github.run_attempt }}
      - uses: actions/upload-pages-artifact@v5
        with:
          path: site
      - id: deploy
        uses: actions/deploy-pages@v5
      - name: Fail if the update was held or failed
        if: ${{ steps.update.outcome == 'failure' }}
        run: |
          carbonledger status
          exit 1
