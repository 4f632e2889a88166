site_name: selbench
use_directory_urls: false
theme:
  name: material
  font: false # The theme would fetch its fonts from another host.
  icon: {logo: material/chart-box-outline}
  palette: {primary: blue grey, accent: blue}
  features: [content.code.copy, navigation.footer, navigation.tabs, navigation.sections, search.highlight]
extra: {generator: false}
extra_css: [docs/site.css]
markdown_extensions:
  - pymdownx.highlight
  - pymdownx.superfences
  - toc: {permalink: true, toc_depth: 3}
hooks: [docs/site_hooks.py]
exclude_docs: "*.py\n__pycache__"
validation:
  nav: {omitted_files: warn}
  links: {anchors: warn, unrecognized_links: warn}
not_in_nav: /results
plugins:
  - search: {separator: '[\s\-,:!=\[\]()"/.]+'}
  - mkdocstrings:
      handlers:
        python:
          options:
            docstring_style: numpy
            # A docstring may name arguments that a base class takes, or leave their types out.
            docstring_options: {warn_unknown_params: false, warn_missing_types: false}
            heading_level: 3
            inherited_members: true
            filters: ["!^_"]
            merge_init_into_class: true
            show_bases: false
            show_root_heading: true
            show_root_full_path: false
            show_source: false
nav:
  - Start:
      - README.md
      - docs/install.md
      - Tutorial: docs/tutorial.md
      - docs/gallery.md
      - Worked examples:
          - docs/own-table.md
          - docs/tuning.md
          - docs/ci.md
          - docs/changes.md
          - docs/field.md
          - docs/levels.md
  - Guide:
      - Describing a study:
          - docs/studies.md
          - docs/data.md
          - docs/datasets.md
          - docs/own-code.md
          - docs/r.md
          - docs/own-generators.md
          - docs/own-metrics.md
      - Running it:
          - docs/runs.md
          - docs/sweeps.md
          - docs/python.md
          - docs/store.md
          - docs/failures.md
          - docs/clusters.md
          - docs/handing-over.md
          - docs/hydra.md
      - Reading the results:
          - docs/report.md
          - docs/paired.md
          - docs/claims.md
          - docs/verdicts.md
          - docs/comparing.md
          - docs/gate.md
      - Presenting them:
          - docs/exhibits.md
          - docs/figures.md
          - docs/tables.md
  - Your own data:
      - docs/own-data.md
      - docs/files.md
      - docs/own-data-studies.md
  - Methods:
      - docs/methods.md
      - docs/which-method.md
      - Each method:
          - docs/penalized.md
          - docs/relaxed.md
          - docs/subsets.md
          - docs/lars.md
          - docs/sis.md
          - docs/rsm.md
          - docs/soil.md
          - docs/solar.md
          - docs/ensembles.md
          - docs/importance.md
          - docs/fdr.md
          - docs/susie.md
          - docs/tests.md
          - docs/baselines.md
      - For all methods:
          - docs/rows.md
          - docs/data-checks.md
          - docs/together.md
          - docs/scaling.md
  - The papers:
      - docs/papers.md
      - docs/record.md
      - docs/agreement.md
      - docs/departures.md
      - docs/differences.md
      - docs/performance.md
  - Reference:
      - docs/cli.md
      - docs/keys.md
      - docs/metrics.md
      - docs/reference.md
      - docs/glossary.md
      - CHANGELOG.md
  - Contributing:
      - docs/contributing.md
      - docs/architecture.md
