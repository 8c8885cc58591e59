site_name: spacy-mbl
site_description: Memory-based NLP for spaCy
strict: true
use_directory_urls: false
theme:
  name: material
  font: false
  features: [navigation.sections, navigation.footer, content.code.copy]
validation:
  anchors: warn
  omitted_files: warn
  unrecognized_links: warn
markdown_extensions:
  - pymdownx.highlight
  - pymdownx.superfences
  - toc: {permalink: true}
plugins:
  - search
  - mkdocstrings:
      handlers:
        python:
          options:
            show_root_heading: true
            show_root_full_path: false
            show_source: false
            show_bases: false
            show_if_no_docstring: true
            merge_init_into_class: true
            members_order: source
            heading_level: 3
extra_css: [styles/wrapping.css]
nav:
  - Start:
      - index.md
      - tutorial.md
      - languages.md
      - memory-based-learning.md
      - other-tools.md
  - Guides:
      - raw-text.md
      - explain-and-learn.md
      - page.md
      - working-with-docs.md
      - pipeline.md
      - annotating.md
      - serving.md
  - Components:
      - settings.md
      - tokenizer.md
      - tagger.md
      - lemmatizer.md
      - parser.md
      - chunker.md
      - brackets.md
      - g2p.md
      - speech.md
      - relax.md
      - combiner.md
      - encoder.md
      - classifier.md
  - Reference:
      - cli.md
      - python.md
      - formats.md
      - limits.md
      - compatibility.md
      - glossary.md
  - Background:
      - benchmarks.md
      - papers.md
      - architecture.md
