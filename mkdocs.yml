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
  - Tutorial:
      - first-plan.md
  - How to:
      - recipes.md
      - own-sheets.md
      - business-case.md
      - suppliers.md
      - rules.md
      - limits.md
      - scenarios.md
      - own-plan.md
      - hedge.md
      - page.md
      - troubleshooting.md
      - upgrading.md
  - Reference:
      - glossary.md
      - sheets.md
      - workbook.md
      - scenario-sheet.md
      - results.md
      - commands.md
      - json.md
      - python.md
      - known-limits.md
  - Background:
      - benchmarks.md
      - models.md
      - method.md
      - large-plans.md
      - branching.md
      - hedge-method.md
      - papers.md
      - research-commands.md
      - own-constraints.md
      - development.md
