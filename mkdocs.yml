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
  - pymdownx.highlight: {noclasses: true, pygments_lang_class: true}
  - pymdownx.superfences

plugins:
  - search
  - autorefs: {link_titles: false}  # they would show private modules
  - mkdocstrings:
      handlers:
        python:
          options:
            heading_level: 3
            show_root_heading: true
            show_root_full_path: false
            show_source: false
            show_bases: false
            separate_signature: true
            line_length: 100
            docstring_section_style: list
            show_labels: false
            members_order: source
            filters: ["!^_"]

# Each page is named here, since MkDocs misses a heading that comes after a comment.
nav:
  - Home: index.md
  - Tutorial:
      - From measurements to firmware: tutorial.md
  - How to get a model:
      - Identifying a model: identifying.md
      - Fitting: fitting.md
      - Importing a model: importing.md
      - Printed models: printed-models.md
      - Linear models: linear-models.md
      - Equations from papers: from-papers.md
      - Several experiments: experiments.md
      - Unmeasured outputs: unmeasured.md
  - How to use it:
      - Choosing and checking: choosing.md
      - Python: python.md
      - Noisy runs, plots and notebooks: notebooks.md
      - Forecasting: forecasting.md
      - The filter: filter.md
      - Operating points: operating-point.md
      - Starting at an operating point: starting.md
      - Control: control.md
  - How to ship it:
      - Cortex-M: cortex-m.md
      - Arduino and PlatformIO: arduino.md
      - Zephyr: zephyr.md
      - ESP-IDF: esp-idf.md
      - CMake: cmake.md
      - Make and Meson: make-and-meson.md
      - Fixed point: fixed-point.md
      - C90: c90.md
      - Reviewing the C: reviewing-c.md
      - FMU: fmu.md
      - Python without narmaxc: python-targets.md
  - Concepts:
      - Concepts: concepts.md
      - Methods: methods.md
      - Functions of noisy signals: functions-of-noise.md
      - Accuracy in float32: accuracy.md
      - Domains: domains.md
      - Errors in fixed point: fixed-point-errors.md
      - Architecture: architecture.md
  - Reference:
      - The model language: model-language.md
      - Functions and thresholds: functions.md
      - Commands: commands.md
      - Python reference: api.md
      - Data files: data-files.md
      - Time columns: time-columns.md
      - MATLAB and NumPy files: matlab-files.md
      - Generated C: generated-c.md
      - The integer C: fixed-point-c.md
      - Functions in fixed point: fixed-point-functions.md
      - Windows and macOS: platforms.md
      - Performance: performance.md
      - Limits: limits.md
