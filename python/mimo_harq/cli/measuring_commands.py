# SPDX-License-Identifier: GPL-3.0-or-later
"""bench, curves, calibrate-beta and export."""

import io
import os
from pathlib import Path
from typing import Any

import click
import numpy as np

from .. import _core
from ..benchmarks import chains, suite
from ..config.link import WAVEFORM_SETTINGS
from ..config.parsing import Integer, NameOrFile, Number, OneOf
from ..plug_ins.codes import CODES, code_number
from ..recordings.outputs import output_file
from ..records import Code
from ..schemes.eigenmode.beta_calibration import betas_as_json, calibrate
from ..schemes.eigenmode.mode_rates import ModeRates
from ..schemes.registry import for_scheme
from ..simulation import export as exporting
from ..simulation.curve_measurement import CURVE_COUNT, curves_as_json, measure_curves
from .file_conflicts import piped_flags
from .help import SectionedCommand
from .options import (
    CHANNEL_SETTINGS,
    FEEDBACK_FAULTS,
    LINK_SETTINGS,
    Parsed,
    configure,
    json_option,
    seed_option,
    setting_options,
    setting_values,
)
from .terminal import console, new_table, print_json, progress_bar


@click.command(epilog=f"PART is any of {', '.join(suite.PARTS)}; without one, all run.")
@click.argument(
    "parts", metavar="[PART]...", nargs=-1, type=Parsed(OneOf(suite.PARTS, "part"), "part")
)
@click.option("--quick", is_flag=True, help="Fewer rounds, and rougher figures.")
@click.option(
    "--real-time",
    type=Parsed(Number(0.1, 1e5), "seconds"),
    help="Instead, run the link on the virtual USRP for this long.",
)
@json_option
def bench(parts: tuple[str, ...], quick: bool, real_time: float | None, as_json: bool) -> None:
    """Measure speed on this machine, beside IT++ where it is installed."""
    measurements = suite.measure(parts or suite.PARTS, quick)
    table = new_table(f"Work ({_core.simd_target()})", "Result", "Against")
    for measurement in chains.real_time(real_time) if real_time else measurements:
        name, value, unit, peer, ratio = measurement
        if as_json:
            print_json(measurement._asdict() | {"instruction_set": _core.simd_target()})
        table.add_row(name, f"{value:.4g} {unit}", f"{ratio:.3g} x {peer}" if peer else "")
    if not as_json:
        console().print(table)


@click.command()
@click.option("--output", type=Path, required=True, metavar="FILE", help="The JSON file to write.")
@click.option(
    "--blocks",
    type=Parsed(Integer(10, 10**6), "number"),
    default=400,
    show_default=True,
    help="Code blocks at each SNR.",
)
@click.option(
    "--code",
    default="turbo",
    show_default=True,
    metavar="NAME",
    help="A code's name, or its library.",
)
@seed_option
def curves(output: Path, blocks: int, code: str, seed: int) -> None:
    """Measure a code's error curves, from which link adaptation picks each MCS."""
    name = NameOrFile(".so", OneOf((*CODES, "turbo-fifth"), "code"))(code)
    number = code_number(name) if name.lower().endswith(".so") else Code.named(name)
    with output_file(output) as file, progress_bar(CURVE_COUNT) as bar:
        measured = []
        for curve in measure_curves(number, blocks, seed):
            measured.append(curve)
            bar.advance(1)
        file.write(curves_as_json(measured, blocks).encode())
        file.commit()


@click.command("calibrate-beta", cls=SectionedCommand)
@click.option("--output", type=Path, metavar="FILE", help="Write JSON, for --beta-file.")
@click.option(
    "--channels",
    type=Parsed(Integer(10, 10**6), "number"),
    default=300,
    show_default=True,
    help="Draws for each pair.",
)
@json_option
@setting_options((*LINK_SETTINGS, "seed"))
def calibrate_beta(**options: Any) -> None:
    """Find eigenmode's beta for every pair of MCSs, with --coding turbo or uncoded."""
    link, channel = configure(setting_values(options) | {"scheme": "eigenmode"})
    link = for_scheme(link)
    rates = ModeRates(link, link.data_elements(link.layer_count), link.coding)
    with output_file(options["output"] or Path(os.devnull)) as file:
        pairs = calibrate(rates, options["channels"], channel.seed)
        file.write(betas_as_json(rates, pairs).encode())
        file.commit()
    table = new_table("MCS A", "MCS B", "Beta")
    for (a, b), beta in pairs.items():
        if options["as_json"]:
            print_json({"a": rates.names[a], "b": rates.names[b], "beta": beta})
        table.add_row(rates.names[a], rates.names[b], f"{beta:.3g}")
    if not options["as_json"]:
        console(stderr=bool(piped_flags(options))).print(table)


@click.command(cls=SectionedCommand)
@click.option("--output", type=Path, required=True, metavar="FILE", help="The .npz file to write.")
@click.option(
    "--frames",
    "count",
    type=Parsed(Integer(1, 10**6), "number"),
    default=100,
    show_default=True,
    help="How many.",
)
@setting_options(
    [name for name in CHANNEL_SETTINGS if name not in (*FEEDBACK_FAULTS, "cfo", "sfo", "delay")]
    + ["antennas", "layers", "rate", "modulation", *WAVEFORM_SETTINGS]
)
def export(**options: Any) -> None:
    """Save simulated frames beside their true channels, to train an estimator or a detector."""
    link, channel = configure(setting_values(options), needs_scheme=False)
    with output_file(options["output"]) as file:
        arrays: dict[str, Any] = exporting.export_frames(link, channel, options["count"])
        np.savez(content := io.BytesIO(), version=exporting.FORMAT_VERSION, **arrays)
        file.write(content.getvalue())
        file.commit()
