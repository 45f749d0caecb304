title: Maximum precision-lifetime curves
author: the mplc-lib contributors
copyright: "2026"
only_build_toc_files: true
exclude_patterns: [.venv, .venv/**, _build, runs, book/live, "notebooks/*.py", "**.ipynb_checkpoints"]

execute:
  # `make book` has just run every notebook through papermill.
  execute_notebooks: "off"
  stderr_output: remove

# For the repository and Binder buttons. If it is empty, GitHub's workflow supplies its own.
repository:
  url: ""
  branch: main

bibtex_bibfiles: [book/references.bib]

parse:
  myst_enable_extensions: [colon_fence, deflist, dollarmath]

sphinx:
  recursive_update: true
  extra_extensions:
    - companion.site.sphinx_hooks
    - sphinx-mathjax-offline
    - sphinx.ext.autodoc
    - sphinx.ext.napoleon
  config:
    autodoc_member_order: bysource
    autodoc_typehints: none
    bibtex_default_style: plain
    default_role: literal
    html_context: {default_mode: auto}
    html_css_files: [fonts.css, book.css]
    html_js_files: [contents.js]
    html_static_path: [book/_static]
    html_theme_options:
      navbar_persistent: []
    myst_heading_anchors: 3
    nb_render_markdown_format: myst
