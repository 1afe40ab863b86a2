"""Find a model, an engine or a renderer by name, among ours and those of other installed packages."""

from collections.abc import Iterator, Mapping
from functools import cached_property
from importlib import import_module
from typing import Any, Generic, TypeVar

from ttsprosody.core.errors import InputError, unknown_choice

T = TypeVar("T")


class Registry(Generic[T]):
    """A table of the subclasses of `base` by name, each imported when it is first asked for.

    `own` holds the built-in ones, written as `module:Class`. Other packages add theirs under the entry
    point `group`, and cannot replace a built-in one. `kind` is their name in messages, such as "model".
    """

    def __init__(self, kind: str, base: type, own: Mapping[str, str], group: str | None = None) -> None:
        self.own = own
        self._kind, self._base, self._group = kind, base, group

    def __iter__(self) -> Iterator[str]:
        yield from self.own
        yield from self._plugins

    def __contains__(self, name: object) -> bool:
        return name in self.own or name in self._plugins

    def __getitem__(self, name: str) -> type[T]:
        """Import and return the class called `name`."""
        if name in self.own:
            return _import_class(self.own[name])
        if name not in self._plugins:
            raise unknown_choice(self._kind, name, self)
        location = self._plugins[name]
        try:
            plugin = _import_class(location)
        except Exception as error:  # someone else's import can fail in any way
            raise InputError(
                f"{self._kind} {name!r}: cannot load {location} ({error}); reinstall or remove its package"
            ) from error
        if self._base not in getattr(plugin, "__mro__", ()):
            raise InputError(
                f"{self._kind} {name!r}: make {location} a subclass of ttsprosody.{self._base.__name__}"
            )
        return plugin

    def working(self) -> Iterator[str]:
        """Yield the names that load, so that one broken package spoils nothing but its own."""
        for name in self:
            try:
                self[name]
            except InputError:
                continue
            yield name

    @cached_property
    def _plugins(self) -> dict[str, str]:
        """The `module:Class` of each name that another installed package adds."""
        if self._group is None:
            return {}
        from importlib.metadata import entry_points  # slow, and our own names never need it

        points = sorted(entry_points(group=self._group), key=lambda point: point.name)
        return {point.name: f"{point.module}:{point.attr}" for point in points if point.name not in self.own}


def _import_class(location: str) -> Any:
    """Import the class that `module:Class` names."""
    module, _, name = location.partition(":")
    return getattr(import_module(module), name)
