site_name: gr-mimo-harq
site_dir: build-docs
theme:
  name: readthedocs
  highlightjs: false
exclude_docs: results/
validation:
  omitted_files: warn
  anchors: warn
plugins:
  - search
  - mkdocstrings:
      handlers:
        python:
          paths: [python]
          options:
            show_root_heading: true
            show_root_full_path: false
            show_source: false
            show_bases: false
            heading_level: 3
            members_order: source
            merge_init_into_class: true
            show_signature_annotations: true
            filters: ["!^_"]
nav:
  - index.md
  - install.md
  - first-link.md
  - how-it-works.md
  - Run it on radios:
      - testbed.md
      - two-way.md
      - virtual-radios.md
      - interference.md
      - blocks.md
  - Simulate:
      - simulator.md
      - schemes.md
      - auto.md
      - papers/zheng.md
      - papers/kim.md
      - papers/a2ir.md
      - papers/carvalho.md
      - papers/lin.md
  - Extend:
      - writing-a-scheme.md
      - plug-ins.md
      - architecture.md
      - checks.md
  - Reference:
      - settings.md
      - python-api.md
      - formats.md
      - mimo_harq.sigmf-ext.md
      - performance.md
