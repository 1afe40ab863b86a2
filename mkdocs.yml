site_name: ttsprosody
site_description: Learned intonation for Festival and eSpeak NG
site_dir: out/site
use_directory_urls: false  # so that the pages also open straight from the folder
watch: [README.md]
exclude_docs: |
  *.py
  __pycache__/
not_in_nav: |
  /checkout/

theme:
  name: material
  font: false  # the reader's own fonts, since the site loads nothing from elsewhere
  features: [content.code.copy, navigation.footer, navigation.sections, search.highlight]
  palette:
    - {media: "(prefers-color-scheme: light)", scheme: default, primary: indigo}
    - {media: "(prefers-color-scheme: dark)", scheme: slate, primary: indigo}
extra_css: [site/style.css]

hooks: [docs/site/hooks.py]
plugins:
  - search
  - mkdocstrings:
      handlers:
        python:
          paths: [.]
          options:
            extensions: [docs/site/docstrings.py]
            docstring_section_style: list
            filters: ["!^_"]
            heading_level: 3
            members_order: source
            merge_init_into_class: true
            separate_signature: true
            show_root_full_path: false
            show_root_heading: true
            show_source: false

markdown_extensions:
  - pymdownx.highlight
  - pymdownx.superfences
  - toc:
      permalink: true
      slugify: !!python/object/apply:pymdownx.slugs.slugify {kwds: {case: lower}}

validation:
  omitted_files: warn
  absolute_links: warn
  unrecognized_links: warn
  anchors: warn

nav:
  - Home: index.md
  - Samples: samples.md
  - Tutorials:
      - Festival and eSpeak: tutorials/drop-in.md
      - SSML and books: tutorials/ssml-and-books.md
      - A listening test: tutorials/listening-test.md
  - Speaking:
      - usage.md
      - text.md
      - ssml.md
      - documents.md
      - shaping.md
      - neural.md
  - In other programs:
      - festival.md
      - espeak.md
      - speech-dispatcher.md
      - service.md
      - page.md
      - formats.md
  - Voices:
      - default-voice.md
      - checkout/voices/README.md
      - building.md
      - evaluating.md
  - Models:
      - models.md
      - unit-selection.md
      - tilt.md
      - papers.md
  - Listening tests:
      - listening.md
      - listening-running.md
  - Measurements:
      - results.md
      - experiments.md
      - speed.md
  - Reference:
      - api.md
      - development.md
      - checkout/CHANGELOG.md
