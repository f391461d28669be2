"""Pages that only some templates have. A template's `pages` lists modules of this package.

Each module has any of `page`, `summary_blocks`, `compare_blocks` and `console_lines`, which take the result.
A module with none holds what several pages share. Workbooks store the modules' names: never rename one.
"""
