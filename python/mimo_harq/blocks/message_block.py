# SPDX-License-Identifier: GPL-3.0-or-later
"""What the Python message blocks share."""

import threading
from collections.abc import Callable
from typing import Any

import pmt
from gnuradio import gr

from .. import _core

_SYSTEM = pmt.intern("system")
_DONE = pmt.cons(pmt.intern("done"), pmt.from_long(1))


class MessageBlock(gr.basic_block):
    """A block whose handlers' exceptions end it, and the blocks after it, with `failure` set.

    GNU Radio would end only the block's thread, and leave the flowgraph hanging.
    """

    def __init__(self, name: str) -> None:
        super().__init__(name, None, None)
        self.failure: Exception | None = None
        self.log_failure = True
        self.stopped = threading.Event()
        self._inputs: list[tuple[Any, Callable[[Any], None]]] = []
        self._ending = False
        self._thread: int | None = None
        self.set_msg_handler(_SYSTEM, self._on_done)

    def guard(self, handle: Callable[[Any], None]) -> Callable[[Any], None]:
        def guarded(message: Any) -> None:
            if self.failure is None:
                try:
                    handle(message)
                except Exception as error:
                    self.fail(error)

        return guarded

    def add_input(self, name: str, handle: Callable[[Any], None]) -> Any:
        port, guarded = pmt.intern(name), self.guard(handle)
        self.message_port_register_in(port)
        # GNU Radio looks the handler up on the block by its name.
        guarded.__name__ = f"_handle_{name}"
        setattr(self, guarded.__name__, guarded)
        self.set_msg_handler(port, guarded)
        self._inputs.append((port, guarded))
        return port

    def add_output(self, name: str, next_stage: str = "*") -> _core.Outlet:
        """Beside a block named `next_stage`, any other is a listener that cannot hold the link
        up.
        """
        return _core.Outlet(self.to_basic_block(), name, next_stage)

    def start(self) -> bool:
        self.stopped.clear()
        self._thread = threading.get_ident()
        _core.keep_thread_state(True)
        return True

    def stop(self) -> bool:
        if self._thread == threading.get_ident():
            self._thread = None
            _core.keep_thread_state(False)
        self.stopped.set()
        return True

    def finish(self) -> None:
        if not self._ending:
            self._ending = True
            self._post(_SYSTEM, _DONE)

    def fail(self, error: Exception) -> None:
        self.failure = error
        if self.log_failure:
            gr.logger(self.alias()).error(f"{type(error).__name__}: {error}")
        self.finish()

    def _on_done(self, message: Any) -> None:
        # The scheduler may read "done" ahead of the last messages.
        for port, handle in self._inputs:
            for _ in range(self.nmsgs(port)):
                handle(self.delete_head_nowait(port))
        self.system_handler(message)
