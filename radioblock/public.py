"""A package's public names load on first use, so that no command waits for libraries it does not need."""

import importlib
from collections.abc import Callable, Sequence


def on_first_use(package: str, names: Sequence[str]) -> Callable[[str], object]:
    """A `__getattr__` for `package`, whose module `api` defines the `names`."""

    def find(name: str) -> object:
        if name not in names:
            raise AttributeError(f"module {package!r} has no attribute {name!r}")
        return getattr(importlib.import_module(f"{package}.api"), name)

    return find
