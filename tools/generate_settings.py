# SPDX-License-Identifier: GPL-3.0-or-later
"""Writes the GRC settings blocks and docs/settings.md from the settings' own declarations.

Run it with .venv/bin/python after changing a setting. A test checks that the files are current.
"""

import dataclasses
from pathlib import Path
from typing import Any

import yaml
from gnuradio.mimo_harq import ChannelConfig, LinkConfig, RadioConfig
from gnuradio.mimo_harq.config.parsing import Integer, Number, NumberOrAuto, OneOf
from gnuradio.mimo_harq.schemes.registry import SCHEMES
from gnuradio.mimo_harq.simulation.runs import Method

ROOT = Path(__file__).resolve().parent.parent
Field = dataclasses.Field[Any]
_ALWAYS_SHOWN = (
    "antennas",
    "rate",
    "scheme",
    "detector",
    "channel",
    "snr",
    "doppler",
    "device",
    "freq",
    "gain",
)
_ACRONYMS = (
    "snr",
    "cfo",
    "sfo",
    "fft",
    "ber",
    "tx",
    "rx",
    "cqi",
    "sinr",
    "mcs",
    "llr",
    "ack",
    "stbc",
    "lo",
)
_INTRODUCTION = """\
# Settings

Each setting has one name. It is an option of `mimo-harq` (`--target-error 0.2`), a key of the
`--config` file (`target_error = 0.2`), an argument of `LinkConfig`, `ChannelConfig` or
`RadioConfig`, and a parameter of the GRC block of that name.
Keys and the names of schemes, detectors and the like may
be in any letter case. Numbers may be written `7680000`, `7.68e6` or `7.68M`.

A configuration file is TOML with every key at the top level, in UTF-8 or, with a byte-order mark,
UTF-16. One file serves every command, and options override it. `version = 1` names its format and
may be left out.
"""


def _label(field: Field) -> str:
    words = field.name.split("_")
    return " ".join(word.upper() if word in _ACRONYMS else word.title() for word in words)


def _parameter(field: Field) -> dict[str, Any]:
    parse = field.metadata["parse"]
    dtype = {bool: "bool", int: "int", float: "real", str: "string"}[type(field.default)]
    parameter = {"id": field.name, "label": _label(field), "dtype": dtype}
    parameter["default"] = str(field.default)
    if isinstance(parse, OneOf) or field.name == "scheme":
        # As expressions: GRC would read a variable's id in a string parameter as text.
        names = list(parse.names if isinstance(parse, OneOf) else SCHEMES)
        parameter |= {"dtype": "raw", "default": repr(field.default)}
        parameter |= {"options": list(map(repr, names)), "option_labels": names}
    if isinstance(parse, NumberOrAuto):
        parameter["dtype"] = "raw"
    if field.metadata["group"]:
        parameter["category"] = field.metadata["group"]
    return parameter | {"hide": "none" if field.name in _ALWAYS_SHOWN else "part"}


def grc_block(config: type, label: str, about: str) -> str:
    fields = dataclasses.fields(config)
    call = f"mimo_harq.{config.__name__}"
    value = f"{call}({', '.join(f'{field.name}={field.name}' for field in fields)})"
    # In a dictionary, because GRC would rewrite a keyword that is also the id of a variable.
    pairs = ", ".join(f"'{field.name}': ${{{field.name}}}" for field in fields)
    made = f"{call}(**{{{pairs}}})"
    ranges = [
        f"${{ {parse.lowest!r} <= {field.name} <= {parse.highest!r} }}"
        for field in fields
        if isinstance(parse := field.metadata["parse"], Integer | Number)
        and not isinstance(parse, NumberOrAuto)
    ]
    # GRC shows the cause only of an error in the value.
    value = "mimo_harq.find_scheme(scheme) and " * (config is LinkConfig) + value
    lines = "\n".join(f"{_label(field)}: {field.metadata['about']}" for field in fields)
    block = {
        "id": f"variable_mimo_harq_{label.lower().replace(' ', '_')}",
        "label": label,
        "category": "[MIMO HARQ]",
        "flags": ["show_id", "python"],
        "parameters": [_parameter(field) for field in fields],
        "value": f"${{ {value} }}",
        "asserts": [*ranges, f"${{ {value} }}"],
        "templates": {
            "imports": "from gnuradio import mimo_harq",
            "var_make": f"self.${{id}} = ${{id}} = {made}",
            "callbacks": [f"self.set_${{id}}({made})"],
        },
        "documentation": f"{about}\n\n{lines}",
        "file_format": 1,
    }
    text = yaml.safe_dump(block, sort_keys=False, width=100, default_flow_style=None)
    return f"# Written by tools/{Path(__file__).name}.\n{text}"


def _limits(field: Field) -> str:
    parse = field.metadata["parse"]
    if isinstance(parse, Integer | Number):
        return f"{parse.lowest:.8g} to {parse.highest:.8g}"
    return ""


def docs_table(config: type, title: str) -> str:
    rows = [
        f"| `{field.name}` | {field.default} | {_limits(field)} | {field.metadata['about']} |"
        for field in dataclasses.fields(config)
    ]
    head = f"\n## {title}\n\n| Setting | Default | Range | Meaning |\n|---|---|---|---|\n"
    return head + "\n".join(rows) + "\n"


def generated_files() -> dict[Path, str]:
    link = "The settings that both ends share. Give its id to the other blocks."
    channel = "The settings of the simulated channel. Give its id to Channel Model."
    radio = "The settings of a radio. Give its id to Radio Sink and Radio Source."
    return {
        ROOT / "grc/mimo_harq_link_config.block.yml": grc_block(LinkConfig, "Link Config", link),
        ROOT / "grc/mimo_harq_channel_config.block.yml": grc_block(
            ChannelConfig, "Channel Config", channel
        ),
        ROOT / "grc/mimo_harq_radio_config.block.yml": grc_block(
            RadioConfig, "Radio Config", radio
        ),
        ROOT / "docs/settings.md": _INTRODUCTION
        + docs_table(LinkConfig, "Link: the same at both ends")
        + docs_table(ChannelConfig, "Simulated channel")
        + docs_table(RadioConfig, "Radio")
        + docs_table(Method, "Simulator: command line, file and `simulate()`"),
    }


if __name__ == "__main__":
    for path, content in generated_files().items():
        path.write_text(content)
