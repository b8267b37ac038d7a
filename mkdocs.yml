site_name: latenet
site_description: Plan a network of sites from an Excel workbook
theme:
  name: readthedocs
  highlightjs: false
exclude_docs: "*.py"
validation:
  omitted_files: warn
  unrecognized_links: warn
  anchors: warn
nav:
  - index.md
  - first-plan.md
  - How to:
      - own-sheets.md
      - business-case.md
      - suppliers.md
      - rules.md
      - scenarios.md
      - hedge.md
      - limits.md
      - page.md
      - own-constraints.md
      - papers.md
      - troubleshooting.md
  - Reference:
      - workbook.md
      - results.md
      - commands.md
      - python.md
  - Models and methods:
      - models.md
      - method.md
      - large-plans.md
      - branching.md
      - hedge-method.md
      - benchmarks.md
  - development.md
