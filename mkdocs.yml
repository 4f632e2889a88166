site_name: selbench
use_directory_urls: false
theme: {name: readthedocs, highlightjs: false, navigation_depth: 3}
hooks: [docs/site_hooks.py]
exclude_docs: "*.py\n__pycache__"
validation:
  nav: {omitted_files: warn}
  links: {anchors: warn, unrecognized_links: warn}
not_in_nav: /results
plugins:
  - search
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
  - Start: README.md
  - Studies:
      - docs/studies.md
      - docs/own-table.md
      - docs/sweeps.md
      - docs/tuning.md
      - docs/changes.md
      - docs/python.md
      - docs/hydra.md
      - docs/field.md
      - docs/levels.md
      - docs/own-code.md
      - docs/data.md
      - docs/metrics.md
      - docs/exhibits.md
      - docs/figures.md
      - docs/tables.md
      - docs/failures.md
      - docs/comparing.md
      - docs/gate.md
      - docs/runs.md
      - docs/store.md
      - docs/r.md
      - docs/clusters.md
  - Your own data:
      - docs/own-data.md
      - docs/files.md
      - docs/own-data-studies.md
  - Methods:
      - docs/which-method.md
      - docs/data-checks.md
      - docs/rows.md
      - docs/penalized.md
      - docs/subsets.md
      - docs/sis.md
      - docs/rsm.md
      - docs/soil.md
      - docs/solar.md
      - docs/importance.md
      - docs/fdr.md
      - docs/susie.md
  - The papers:
      - docs/agreement.md
      - docs/differences.md
      - docs/performance.md
  - docs/reference.md
  - docs/architecture.md
