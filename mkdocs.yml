site_name: linksim
strict: true
hooks: [tools/site_pages.py]

nav:
  - Home: index.md
  - Start:
      - getting-started.md
      - schemes.md
      - glossary.md
  - Guides:
      - scenario.md
      - plots.md
      - studies.md
      - own-functions.md
      - own-channel.md
      - geometry.md
      - satellite.md
      - several-satellites.md
      - fading.md
      - receiver.md
      - coding.md
      - over-time.md
      - ofdm.md
      - hardware.md
      - recordings.md
      - clusters.md
  - Reference:
      - model.md
      - keys.md
      - input-files.md
      - results.md
      - intervals.md
      - theory.md
      - checks.md
      - upgrading.md
      - architecture.md
      - Python:
          - Overview: python.md
          - api/linksim.md
          - api/stages.md
          - api/theory.md
          - api/frame.md
          - api/channels.md
  - Findings:
      - paper.md
      - limits.md
      - neighbours.md
      - fairness.md
      - fixed-beams.md
      - second-satellite.md
      - realism.md
      - waveforms.md
      - speed.md
not_in_nav: /examples/

validation:
  omitted_files: warn
  absolute_links: warn
  unrecognized_links: warn
  anchors: warn

theme:
  name: material
  font: false # the system's own, so that nothing is fetched
  features:
    [navigation.tabs, navigation.tabs.sticky, navigation.sections, navigation.footer, content.code.copy, search.highlight]

plugins:
  - search:
      separator: '[\s\-,:;!=\[\]()"`/_]+|\.(?!\d)' # so that "backoff" finds hardware.backoff_db
  - offline
  - mkdocstrings:
      handlers:
        python:
          paths: [.]
          options:
            preload_modules: [channels]
            extensions: [tools/fence_examples.py]
            heading_level: 3
            show_root_heading: true
            members: false # a page names those that are public
            inherited_members: true
            show_if_no_docstring: true
            merge_init_into_class: true
            separate_signature: true
            show_attribute_values: false
            show_bases: false
            show_labels: false
            show_source: false

extra_css: [assets/site.css]
extra:
  generator: false
  polyfills: [assets/iframe-worker.js]

markdown_extensions:
  - pymdownx.superfences
  - toc: { permalink: true, toc_depth: 3 }
