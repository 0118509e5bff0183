"""Finds warnings and assumptions by their codes.

A code that the package does not have is an error, so no check for an absence can pass by a slip.
"""

import ast
import warnings
from contextlib import contextmanager
from functools import cache
from pathlib import Path

import geokit


@cache
def known_codes():
    """The first argument of every `Notice(...)` and `PathLimit(...)` in the package."""
    sources = (path.read_text("utf-8") for path in Path(geokit.__file__).parent.rglob("*.py"))
    return {
        node.args[0].value
        for source in sources
        if "Notice(" in source or "PathLimit(" in source
        for node in ast.walk(ast.parse(source))
        if isinstance(node, ast.Call)
        and getattr(node.func, "id", "") in ("Notice", "PathLimit")
        and node.args
        and isinstance(node.args[0], ast.Constant)
    }


def find(notices, code):
    """All those with a code."""
    if code not in known_codes():
        raise LookupError(f'No notice has the code "{code}".')
    return [each for each in notices if getattr(each, "code", None) == code]


def has(notices, code):
    return bool(find(notices, code))


def only(notices, code):
    """The one with a code, for a test of the names or figures in it."""
    [notice] = find(notices, code)
    return notice


def codes(notices):
    return [each.code for each in notices]


@contextmanager
def issued():
    """Gives a list, which at the end holds the notices that were issued as `UserWarning`."""
    notices = []
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", UserWarning)
        yield notices
    notices += [each.message.args[0] for each in caught if each.category is UserWarning]
