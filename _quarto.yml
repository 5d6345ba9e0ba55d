project:
  type: website
  output-dir: _docs

format:
  html:
    theme: cosmo
    css: styles.css
    toc: true
    code-overflow: wrap

website:
  title: fsc_nb
  description: Cluster and complete a table whose rows lie near several subspaces
  navbar:
    background: primary
    search: true
  sidebar:
    style: floating
    collapse-level: 1
    contents:
      - index.ipynb
      - section: Guides
        contents: guides/*
      - section: The method
        contents: method/*
      - section: API reference
        contents: api/*
      - section: Baselines
        contents: baselines/*
      - section: Results
        contents: results/*
