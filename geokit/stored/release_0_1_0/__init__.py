"""Release 0.1.0 did not describe a result's parts, so their descriptions are sought in its files.

The names, colours and line widths here are that release's. They must not follow later changes.
"""
