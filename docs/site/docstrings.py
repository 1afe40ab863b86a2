"""A Griffe extension that prepares the exported names' docstrings for the reference.

Griffe reads the source without running it, so it misses the options that `takes_options` adds at import time.
"""

import inspect
import re

import griffe

import ttsprosody

DOCTEST = re.compile(r"^>>> .*(?:\n.+)*", re.MULTILINE)


class Docstrings(griffe.Extension):
    """Add each function's options, and fence the doctests, which Markdown would take for quotations."""

    def on_package(self, *, pkg: griffe.Module, **_: object) -> None:
        for name in ttsprosody.__all__:
            exported, parsed = getattr(ttsprosody, name), pkg[name].final_target
            if hasattr(exported, "__signature__"):
                add_options(exported, parsed)
            elif hasattr(exported.__init__, "__signature__"):
                add_options(exported.__init__, parsed["__init__"])
            for part in (parsed, *parsed.members.values()):
                if not part.is_alias and part.docstring:
                    part.docstring.value = DOCTEST.sub(r"```pycon\n\g<0>\n```", part.docstring.value)


def add_options(function: object, parsed: griffe.Function) -> None:
    """Copy the docstring, and put the options before `**choices`, which the docstring still names."""
    parsed.docstring.value = inspect.getdoc(function)
    *named, choices = parsed.parameters
    options = [
        griffe.Parameter(
            name,
            annotation=inspect.formatannotation(option.annotation),
            kind=griffe.ParameterKind.keyword_only,
            default=repr(option.default),
        )
        for name, option in inspect.signature(function).parameters.items()
        if name not in parsed.parameters
    ]
    parsed.parameters = griffe.Parameters(*named, *options, choices)
