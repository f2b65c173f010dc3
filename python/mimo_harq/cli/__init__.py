# SPDX-License-Identifier: GPL-3.0-or-later
"""The `mimo-harq` command."""

import contextlib
import errno
import gc
import os
import signal
import sys
import threading
from concurrent.futures import BrokenExecutor
from typing import Any, NoReturn

import click

from .. import _core
from ..config.parsing import OneOf
from ..errors import TransferError
from ..version import __version__
from .link_commands import channel, loopback, rx, tx
from .measuring_commands import bench, calibrate_beta, curves, export
from .node_command import node
from .plot_command import plot
from .reproduce_command import reproduce
from .setup_commands import doctor, grc, keygen
from .simulation_commands import simulate
from .terminal import reserve_stdout

_FAILED = 1
_BAD_INPUT = 2
_RETRY_S = 0.05


class _Commands(click.Group):
    def resolve_command(self, ctx: click.Context, args: list[str]) -> Any:
        return super().resolve_command(ctx, [OneOf(self.commands, "command")(args[0]), *args[1:]])


@click.group(
    cls=_Commands,
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100},
)
@click.version_option(__version__, prog_name="mimo-harq")
def _commands() -> None:
    """A MIMO-OFDM link with hybrid ARQ, on GNU Radio."""


for _command in (
    loopback,
    tx,
    rx,
    node,
    channel,
    simulate,
    plot,
    reproduce,
    bench,
    curves,
    calibrate_beta,
    export,
    doctor,
    grc,
    keygen,
):
    _commands.add_command(_command)


def _run() -> tuple[int, str | None]:
    """The exit status, and the line that says why."""
    try:
        if target := os.environ.get("MIMO_HARQ_SIMD"):
            _core.use_simd_target(target.upper())
        return _commands(sys.argv[1:] or ["--help"], "mimo-harq", standalone_mode=False) or 0, None
    except click.ClickException as error:
        return _BAD_INPUT, error.format_message()
    except ValueError as error:
        return _BAD_INPUT, str(error)
    except BrokenPipeError:
        return _FAILED, None
    except OSError as error:
        if error.errno == errno.ENOSPC:
            return _FAILED, f"cannot write {error.filename or 'the results'}: {error.strerror}"
        return _BAD_INPUT, f"{error.filename}: {error.strerror}" if error.filename else str(error)
    except TransferError as error:
        return _FAILED, str(error)
    except BrokenExecutor:
        return _FAILED, "a worker process died"
    except (click.Abort, KeyboardInterrupt):
        return _FAILED, "interrupted"


def _interrupt(*_: object) -> NoReturn:
    """The first signal stops the command in good order, and a second at once."""
    for number in (signal.SIGINT, signal.SIGTERM):
        signal.signal(number, signal.SIG_DFL)
    raise KeyboardInterrupt


def _expect_interrupt() -> None:
    for number in (signal.SIGINT, signal.SIGTERM):
        signal.signal(number, _interrupt)


def _on_discarded(discarded: "sys.UnraisableHookArgs") -> None:
    """Python discards an interrupt that lands in a finaliser, so that one is sent again."""
    if discarded.exc_type is KeyboardInterrupt:
        _expect_interrupt()
        threading.Timer(_RETRY_S, os.kill, (os.getpid(), signal.SIGINT)).start()
    else:
        sys.__unraisablehook__(discarded)


def main() -> NoReturn:
    reserve_stdout()
    sys.unraisablehook = _on_discarded
    _expect_interrupt()
    status, cause = _run()
    if cause:
        print("mimo-harq:", " ".join(cause.splitlines()), file=sys.stderr)
    with contextlib.suppress(OSError):
        sys.stdout.flush()
    # Lets go of the radios, so that they are closed in good order.
    gc.collect()
    # A thread that is stuck on a pipe would hold up the interpreter's own exit.
    os._exit(status)
