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
      - python.md
      - theory.md
      - architecture.md
  - Findings:
      - paper.md
      - limits.md
      - neighbours.md
      - fairness.md
      - fixed-beams.md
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
  features: [navigation.sections, toc.integrate, content.code.copy, search.highlight]

plugins:
  - search:
      separator: '[\s\-,:;!=\[\]()"`/_]+|\.(?!\d)' # so that "backoff" finds hardware.backoff_db
  - offline

extra_css: [assets/site.css]
extra:
  generator: false
  polyfills: [assets/iframe-worker.js]

markdown_extensions:
  - pymdownx.superfences
  - toc: { permalink: true, toc_depth: 2 }
