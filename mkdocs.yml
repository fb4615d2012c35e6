site_name: narmaxc
site_description: Compile NARMAX models to fast, bias-corrected C and Python simulators
strict: true
use_directory_urls: false  # so that the built site opens from a folder, with no server
theme:
  name: readthedocs
  highlightjs: false  # it would be fetched from another host
extra_css: [site.css]

validation:
  omitted_files: warn
  absolute_links: warn
  unrecognized_links: warn
  anchors: warn

markdown_extensions:
  - toc: {permalink: true}
  - pymdownx.highlight: {noclasses: true}
  - pymdownx.superfences

plugins:
  - search
  - mkdocstrings:
      handlers:
        python:
          options:
            heading_level: 3
            show_root_heading: true
            show_root_full_path: false
            show_source: false
            show_bases: false
            members_order: source
            filters: ["!^_"]

nav:
  - index.md
  - Tutorial:
      - tutorial.md
  - How to get a model:
      - identifying.md
      - fitting.md
      - importing.md
      - printed-models.md
      - linear-models.md
      - from-papers.md
      - experiments.md
      - unmeasured.md
  - How to use it:
      - choosing.md
      - python.md
      - notebooks.md
      - forecasting.md
      - filter.md
      - operating-point.md
      - starting.md
      - control.md
  - How to ship it:
      - cortex-m.md
      - arduino.md
      - zephyr.md
      - esp-idf.md
      - cmake.md
      - make-and-meson.md
      - fixed-point.md
      - c90.md
      - reviewing-c.md
      - fmu.md
      - python-targets.md
  - Concepts:
      - concepts.md
      - methods.md
      - functions-of-noise.md
      - accuracy.md
      - domains.md
      - fixed-point-errors.md
      - architecture.md
  - Reference:
      - model-language.md
      - functions.md
      - commands.md
      - api.md
      - data-files.md
      - time-columns.md
      - matlab-files.md
      - generated-c.md
      - fixed-point-c.md
      - fixed-point-functions.md
      - platforms.md
      - performance.md
      - limits.md
