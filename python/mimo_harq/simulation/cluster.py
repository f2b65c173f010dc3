# SPDX-License-Identifier: GPL-3.0-or-later
"""Runs on a Dask cluster, which get the user's files with them."""

import hashlib
import logging
import os
import pickle
import tempfile
import threading
import time
import warnings
from collections.abc import Callable, Iterator
from concurrent.futures import Executor, Future
from contextlib import contextmanager, suppress
from dataclasses import fields, replace
from functools import cache, partial
from pathlib import Path
from typing import Any

from ..errors import TransferError
from ..optional import need
from .runs import Point

PATIENCE_S = 10
_WATCH_S = 0.5
_RESUME = "with --checkpoint, the same command goes on from here"

Files = dict[str, bytes]
_folders: dict[str, tempfile.TemporaryDirectory[str]] = {}
_unpacking = threading.Lock()


@cache
def fingerprint() -> str:
    """Of this package's own code and tables. The version alone stays the same between releases."""
    root, digest = Path(__file__).resolve().parent.parent, hashlib.sha256()
    for path in sorted(each for each in root.rglob("*") if each.suffix in (".py", ".pyi", ".json")):
        digest.update(path.read_bytes())
    return digest.hexdigest()


def _moved(point: Point, places: dict[str, str]) -> Point:
    """With every name in `places` replaced, wherever a setting or an option has it."""

    def move(value: Any) -> Any:
        return places.get(str(value), value) if isinstance(value, str | Path) else value

    link, channel = point.link, point.channel
    settings = {
        field.name: move(getattr(link, field.name))
        for field in fields(link)
        if field.name != "options"
    }
    emitters = channel.interference
    for name in set(channel._files()) - {channel.channel}:
        emitters = emitters.replace(f":{name}", f":{places[name]}")
    return replace(
        point,
        link=replace(
            link, **settings, options={key: move(each) for key, each in link.options.items()}
        ),
        channel=replace(channel, channel=move(channel.channel), interference=emitters),
    )


def run_with_files(files: Files, key: str, job: bytes) -> Any:
    """On a worker. The files keep their places under a folder of their own."""
    with _unpacking:
        if key not in _folders:
            folder = tempfile.TemporaryDirectory(prefix="mimo-harq-")
            for name, content in files.items():
                (path := Path(folder.name + name)).parent.mkdir(parents=True, exist_ok=True)
                path.write_bytes(content)
            _folders[key] = folder
    function, arguments, places = pickle.loads(job)
    places = {name: _folders[key].name + place for name, place in places.items()}
    return function(
        *(_moved(each, places) if isinstance(each, Point) else each for each in arguments)
    )


def _checked_entry() -> Callable[..., Any]:
    """Made here, it travels by value, and so runs on a worker that lacks this package."""
    module, wanted = __name__, fingerprint()

    def enter(*arguments: Any) -> Any:
        from importlib import import_module

        try:
            there = import_module(module)
        except ImportError as error:
            raise ValueError(f"a Dask worker lacks this release of gr-mimo-harq: {error}") from None
        if there.fingerprint() != wanted:
            raise ValueError("a Dask worker has another release of gr-mimo-harq; install this one")
        return there.run_with_files(*arguments)

    return enter


class _Cluster(Executor):
    def __init__(self, client: Any, address: str) -> None:
        self._client, self._address, self._enter = client, address, _checked_entry()
        self._content = cache(Path.read_bytes)
        self._bundles: dict[tuple[Path, ...], tuple[Any, str]] = {}
        self._pending: dict[Future[Any], Any] = {}
        self._failure: Exception | None = None
        self._lock = threading.Lock()
        self._closed = threading.Event()
        threading.Thread(target=self._watch, daemon=True).start()

    def submit(self, function: Callable[..., Any], /, *arguments: Any, **_: Any) -> Future[Any]:
        points = [each for each in arguments if isinstance(each, Point)]
        places: dict[str, str] = {}
        for point in points:
            places |= point.places()
        paths = tuple(sorted({path.absolute() for point in points for path in point.files()}))
        job, result = pickle.dumps((function, arguments, places)), Future[Any]()
        files, key = self._bundles.get(paths) or self._bundle(paths)
        with self._lock:
            if self._failure or self._client.status != "running":
                raise self._failure or self._lost()
            remote = self._pending[result] = self._client.submit(
                self._enter, files, key, job, pure=False
            )
        remote.add_done_callback(partial(self._settle, result))
        return result

    def shutdown(self, wait: bool = True, *, cancel_futures: bool = False) -> None:
        self._closed.set()

    def _bundle(self, paths: tuple[Path, ...]) -> tuple[Any, str]:
        """As a task's result, which the scheduler can make again if its worker is lost."""
        packed = pickle.dumps({os.path.normpath(path): self._content(path) for path in paths})
        with warnings.catch_warnings(action="ignore"):
            self._bundles[paths] = (
                self._client.submit(pickle.loads, packed),
                hashlib.sha256(packed).hexdigest(),
            )
        return self._bundles[paths]

    def _lost(self) -> Exception:
        return TransferError(f"the Dask scheduler at {self._address} was lost; {_RESUME}")

    def _settle(self, result: Future[Any], remote: Any) -> None:
        try:
            outcome = partial(result.set_result, remote.result(PATIENCE_S))
        except ValueError as error:
            outcome = partial(result.set_exception, error)
        except BaseException as error:
            failure = TransferError(
                f"a Dask worker failed: {type(error).__name__}: {error}; {_RESUME}"
            )
            outcome = partial(
                result.set_exception, failure if remote.status == "error" else self._lost()
            )
        with self._lock:
            if self._pending.pop(result, None) is not None:
                outcome()

    def _watch(self) -> None:
        staffed_at = time.monotonic()
        while not self._closed.wait(_WATCH_S):
            failure = self._lost()
            with suppress(Exception):
                if self._client.sync(self._client.scheduler.ncores, callback_timeout=PATIENCE_S):
                    staffed_at = time.monotonic()
                failure = TransferError(
                    f"the Dask scheduler at {self._address} has lost its last worker; {_RESUME}"
                )
            if time.monotonic() - staffed_at > PATIENCE_S:
                with self._lock:
                    self._failure = failure
                    while self._pending:
                        self._pending.popitem()[0].set_exception(failure)
                return


@contextmanager
def cluster_pool(address: str) -> Iterator[tuple[Executor, int]]:
    distributed = need("distributed", "python3-distributed")
    # It would log a traceback for each fault that is named here.
    log = logging.getLogger("distributed")
    level = log.level
    log.setLevel(logging.CRITICAL + 1)
    try:
        try:
            client = distributed.Client(address, timeout=PATIENCE_S, set_as_default=False)
        except (OSError, ValueError, TypeError):
            raise ValueError(f"no Dask scheduler answers at {address}") from None
        with client:
            try:
                client.wait_for_workers(1, PATIENCE_S)
            except TimeoutError:
                raise ValueError(f"the Dask scheduler at {address} has no workers") from None
            with _Cluster(client, address) as cluster:
                yield cluster, max(sum(client.nthreads().values()), 1)
    finally:
        log.setLevel(level)
