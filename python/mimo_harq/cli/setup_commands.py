# SPDX-License-Identifier: GPL-3.0-or-later
"""doctor, grc and keygen."""

import json
import os
import shutil
import sys
from collections.abc import Iterator
from importlib import import_module
from pathlib import Path
from typing import Any

import click
from gnuradio import gr

from .. import _core
from ..benchmarks.chains import sustained_rate
from ..config.link import WAVEFORM_SETTINGS
from ..config.radio import RadioConfig
from ..feedback.keys import write_new_key
from ..radio.usrp import find_usrps
from ..radio.virtual import MODULE_FOLDER, SOAPY_FOLDER
from ..self_test.findings import Finding
from ..self_test.report import SelfTest, report
from .help import SectionedCommand
from .options import (
    CHANNEL_SETTINGS,
    FEEDBACK_FAULTS,
    RADIO_SETTINGS,
    build,
    configure,
    json_option,
    setting_options,
    setting_values,
)

_BLOCKS = "share/gnuradio/grc/blocks"
_SLOW_TARGETS = ("SCALAR", "EMU128")
_REPORT = "mimo-harq-doctor.json"
_CABLE = {"channel": "awgn", "snr": 30}
"""What a virtual radio plays in the self-test, unless it is told otherwise."""


def _block_folder() -> Path | None:
    """Under whichever prefix this package was installed."""
    folders = (prefix / _BLOCKS for prefix in Path(__file__).resolve().parents)
    return next((folder for folder in folders if any(folder.glob("mimo_harq_*.yml"))), None)


def _grc_finding() -> Finding:
    folder = _block_folder()
    if folder is None:
        return "GRC blocks", "not installed", "install the module again"
    searched = [
        gr.prefs().get_string("grc", key, "") for key in ("global_blocks_path", "local_blocks_path")
    ]
    searched.append(os.environ.get("GRC_BLOCKS_PATH", ""))
    unaided = (
        str(folder) in os.pathsep.join(searched).split(os.pathsep) and sys.prefix == sys.base_prefix
    )
    return (
        "GRC blocks",
        f"{folder}{'' if unaided else '; open the editor with: mimo-harq grc'}",
        None,
    )


def _installation_findings() -> Iterator[Finding]:
    yield _grc_finding()
    target, best = _core.simd_target(), _core.simd_targets()[0]
    fix = "unset MIMO_HARQ_SIMD" if target != best else None
    yield (
        "Vector instructions",
        target,
        "use a host with SSE4, AVX2 or NEON" if best in _SLOW_TARGETS else fix,
    )
    for name, folder, package in (
        ("Virtual USRP", MODULE_FOLDER, "libuhd-dev"),
        ("Virtual Soapy radio", SOAPY_FOLDER, "libsoapysdr-dev"),
    ):
        fix = None if any(folder.glob("*.so")) else f"install {package}, and build again"
        yield name, "not built" if fix else str(folder), fix


def _rate_finding() -> Finding:
    rate = sustained_rate()
    found = (
        f"{rate / 1e6:g} MS/s on 2x2, both ends and the channel together"
        if rate
        else "below 1.92 MS/s"
    )
    return (
        "Sustained rate",
        found,
        None if rate else "stop other programs, or run the ends on two hosts",
    )


def _radios_finding(device: str) -> Finding:
    devices = find_usrps(device)
    fix = None if devices else "check power, cables and uhd_images_downloader"
    return "Radios", "; ".join(devices) or "none", fix


def _self_test(values: dict[str, Any]) -> SelfTest | None:
    radio = build(RadioConfig, values)
    if not (radio.device and radio.freq):
        return None
    link, channel = configure(_CABLE | values | {"scheme": "auto", "users": 1}, needs_scheme=False)
    return SelfTest(link, radio, channel, "rate" in values)


@click.command(cls=SectionedCommand)
@click.option(
    "--radios", is_flag=True, help="Also look for USRPs, which broadcasts on the network."
)
@click.option(
    "--report",
    type=Path,
    metavar="FILE",
    help=f"Where the report goes; with --device, {_REPORT} by default.",
)
@json_option
@setting_options(
    [*RADIO_SETTINGS, "antennas", "rate", *WAVEFORM_SETTINGS]
    + [name for name in CHANNEL_SETTINGS if name not in FEEDBACK_FAULTS]
)
def doctor(**options: Any) -> int:
    """Check this installation, and name the fix for each fault.

    With --device and --freq, also test a radio that is cabled to itself through attenuators.
    That transmits. The channel's settings are for a virtual radio.
    """
    values = setting_values(options)
    test = _self_test(values)
    if not test and (options["freq"] or options["device"]) and not options["radios"]:
        raise click.UsageError("the self-test needs both --device and --freq, since it transmits")
    found = list(_installation_findings())
    if options["radios"]:
        found.append(_radios_finding(values.get("device", "")))
    if test:
        test.run()
    found += test.findings if test else [_rate_finding()]
    checks: Any = import_module("_mimo_harq_start.checks")
    results = checks.import_checks() + [checks.Check(*finding) for finding in found]
    checks.print_checks(results, options["as_json"])
    if path := options["report"] or (test and Path(_REPORT)):
        listed = [result._asdict() for result in results]
        path.write_text(json.dumps(report(test) | {"checks": listed}, indent=2) + "\n")
        print(f"The report is in {path}", file=sys.stderr)
    return int(any(result.fix for result in results))


@click.command()
@click.argument(
    "file", type=click.Path(exists=True, dir_okay=False, resolve_path=True), required=False
)
def grc(file: str | None) -> None:
    """Open GNU Radio Companion with these blocks found."""
    editor = shutil.which("gnuradio-companion")
    if editor is None:
        raise ValueError("gnuradio-companion is not installed: sudo apt install gnuradio")
    if not (os.environ.get("DISPLAY") or os.environ.get("WAYLAND_DISPLAY")):
        raise ValueError("there is no display to open the editor on")
    folders = filter(None, (str(_block_folder() or ""), os.environ.get("GRC_BLOCKS_PATH")))
    os.environ["GRC_BLOCKS_PATH"] = os.pathsep.join(folders)
    # With this Python, because the editor's own does not see a venv.
    os.execv(sys.executable, [sys.executable, editor, *filter(None, [file])])


@click.command()
@click.argument("file", type=Path)
def keygen(file: Path) -> None:
    """Write a new key to FILE, for --key-file. Copy it to the other end, and keep it secret."""
    write_new_key(file)
