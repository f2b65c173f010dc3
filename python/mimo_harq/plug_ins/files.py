# SPDX-License-Identifier: GPL-3.0-or-later
"""Classes from users' Python files, whose mistakes each come out as one line."""

import inspect
import sys
import traceback
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from types import ModuleType
from typing import NamedTuple


class _Loaded(NamedTuple):
    source: bytes
    module: ModuleType


_loaded: dict[Path, _Loaded] = {}
_pinned: set[Path] = set()


def load_class(path: Path, base: type) -> type:
    """The file's one subclass of `base`. A file is run again whenever it has changed."""
    if path not in _pinned:
        if not path.is_file():
            raise ValueError(f"{path}: no such {base.__name__.lower()} file")
        source = path.read_bytes()
        if path not in _loaded or _loaded[path].source != source:
            _loaded[path] = _Loaded(source, _run(path, source))
    module = _loaded[path].module
    found = {
        member
        for _, member in inspect.getmembers(module, inspect.isclass)
        if issubclass(member, base)
        and member.__module__ == module.__name__
        and not inspect.isabstract(member)
    }
    if len(found) != 1:
        methods = " and ".join(sorted(getattr(base, "__abstractmethods__", ()), reverse=True))
        raise ValueError(f"{path} must define one {base.__name__} with {methods}, not {len(found)}")
    return found.pop()


def source_of(path: Path) -> bytes:
    """As it was last loaded."""
    return _loaded[path].source


def pin_files() -> None:
    """From now on, this process keeps the files as they were last loaded."""
    _pinned.update(_loaded)


def _run(path: Path, source: bytes) -> ModuleType:
    name = f"mimo_harq_plug_in_{len(sys.modules)}"
    module = sys.modules[name] = ModuleType(name)
    module.__file__ = str(path)
    try:
        # Not by importlib, whose cached bytecode misses an edit within the same second.
        exec(compile(source, path, "exec"), vars(module))
    except (Exception, SystemExit) as error:
        raise ValueError(f"{path} does not load: {type(error).__name__}: {error}") from None
    return module


@contextmanager
def blamed(kind: type) -> Iterator[None]:
    """Turns an exception into a ValueError that names the line of the class's file."""
    try:
        yield
    except (Exception, SystemExit) as error:
        place = path = inspect.getfile(kind)
        for frame in traceback.extract_tb(error.__traceback__):
            place = f"{path}, line {frame.lineno}" if frame.filename == path else place
        cause = str(error).partition("\n")[0]
        raise ValueError(f"{place}: {type(error).__name__}: {cause}") from error
