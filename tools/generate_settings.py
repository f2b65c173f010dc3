# SPDX-License-Identifier: GPL-3.0-or-later
"""Writes the GRC settings blocks and docs/settings.md from the settings' own declarations.

Run it with .venv/bin/python after changing a setting. A test checks that the files are current.
"""

import dataclasses
from collections.abc import Iterable
from pathlib import Path
from typing import Any

import yaml
from gnuradio.mimo_harq import ChannelConfig, LinkConfig, RadioConfig
from gnuradio.mimo_harq.config.link import LinkSettings
from gnuradio.mimo_harq.config.parsing import (
    Integer,
    NameOrFile,
    Number,
    NumberOrAuto,
    OneOf,
    ZeroIsAuto,
)
from gnuradio.mimo_harq.config.settings import SCHEME_GROUP, shown_default
from gnuradio.mimo_harq.schemes.options import declared_options, flat_options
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
_SUGGESTIONS: dict[str, list[Any]] = {
    "antennas": ["1x1", "1x2", "2x2", "2x4", "4x4"],
    "rate": [1.92e6, 3.84e6, 7.68e6, 15.36e6, 23.04e6, 30.72e6],
    "scheme": list(SCHEMES),
    "layers": [1, 2, 3, 4],
    "fft_size": [128, 256, 512, 1024, 1536, 2048],
}
_PLAIN_TEXT = ("antennas", "channel")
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

Where the default is `auto`, 0 means the same. Give both ends of a link the same settings.

A configuration file is TOML, in UTF-8 or, with a byte-order mark, UTF-16. One file serves every
command, and the command line overrides it. `version = 1` names its format and may be left out.

A scheme's options are given by `--set NAME=VALUE`, in `LinkConfig(options={...})`, or in a table of
the file. Those of the built-in schemes are also settings like any other. An option that the chosen
scheme ignores gets one warning, and an unknown one is refused.

```toml
antennas = "4x4"

[options]            # for whichever scheme runs
sinr_offset = -1

[mmarq]              # for this scheme alone; on the command line, --set mmarq.order=best-first
order = "best-first"
```
"""


def _label(field: Field) -> str:
    words = [word.upper() if word in _ACRONYMS else word.title() for word in field.name.split("_")]
    return " ".join(words) + (f" ({field.metadata['unit']})" if field.metadata["unit"] else "")


def _schemes_with(name: str) -> list[str]:
    return [scheme for scheme, kind in SCHEMES.items() if name in declared_options(kind.Options)]


def _choices(field: Field) -> list[Any]:
    parse = field.metadata["parse"]
    names = parse.names if isinstance(parse, NameOrFile) else parse
    auto = ["auto"] * isinstance(parse, ZeroIsAuto | NumberOrAuto)
    return (
        list(names.names) if isinstance(names, OneOf) else auto + _SUGGESTIONS.get(field.name, [])
    )


def _hidden(field: Field) -> str:
    if field.name == "options":
        return f"${{ 'all' if scheme in {list(SCHEMES)} and not options else 'part' }}"
    if field.metadata["group"] != SCHEME_GROUP:
        return "none" if field.name in _ALWAYS_SHOWN else "part"
    owners = _schemes_with(field.name)
    if field.name not in flat_options(LinkSettings):
        return f"${{ 'part' if scheme in {owners} else 'all' }}"
    # A user's scheme may heed it too.
    return (
        f"${{ 'all' if scheme in {[name for name in SCHEMES if name not in owners]} else 'part' }}"
    )


def _parameter(field: Field) -> dict[str, Any]:
    dtype = {bool: "bool", int: "int", float: "real", str: "string"}.get(type(field.default), "raw")
    parameter = {"id": field.name, "label": _label(field), "dtype": dtype}
    parameter["default"] = str(field.default)
    if choices := _choices(field):
        parameter |= {"options": list(map(str, choices)), "option_labels": list(map(str, choices))}
    if choices and field.name not in _PLAIN_TEXT:
        # As expressions: GRC would read a variable's id in a string parameter as text.
        default = "auto" if shown_default(field) == "auto" else field.default
        parameter |= {"dtype": "raw", "default": repr(default), "options": list(map(repr, choices))}
    if group := SCHEME_GROUP if field.name == "options" else field.metadata["group"]:
        parameter["category"] = group
    return parameter | {"hide": _hidden(field)}


def _fields(config: type) -> list[Field]:
    """The commonest first, and each tab's together."""
    return sorted(
        dataclasses.fields(config),
        key=lambda field: (field.metadata["group"], (*_ALWAYS_SHOWN, field.name).index(field.name)),
    )


def grc_block(config: type, label: str, about: str) -> str:
    fields = _fields(config)
    # In a dictionary, because GRC would rewrite a keyword that is also the id of a variable.
    pairs = ", ".join(f"'{field.name}': ${{{field.name}}}" for field in fields)
    made = f"mimo_harq.{config.__name__}(**{{{pairs}}})"
    lines = "\n".join(f"{_label(field)}: {field.metadata['about']}" for field in fields)
    block = {
        "id": f"variable_mimo_harq_{label.lower().replace(' ', '_')}",
        "label": label,
        "category": "[MIMO HARQ]",
        "flags": ["show_id", "python"],
        "parameters": [_parameter(field) for field in fields],
        # GRC shows the cause of an error in the value, but not of one in an assertion.
        "value": f"${{ mimo_harq._grc.{label.split()[0].lower()}(locals()) }}",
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
    number = parse.number if isinstance(parse, ZeroIsAuto) else parse
    if isinstance(number, Integer | Number):
        return f"{number.lowest:.8g} to {number.highest:.8g} {field.metadata['unit']}".strip()
    return ""


def docs_table(fields: Iterable[Field], title: str, with_schemes: bool = False) -> str:
    rows = [["Setting", "Default", "Range", "Meaning", *["Schemes"] * with_schemes]]
    rows.append(["---"] * len(rows[0]))
    for field in fields:
        rows.append(
            [f"`{field.name}`", shown_default(field), _limits(field), field.metadata["about"]]
        )
        rows[-1] += [", ".join(_schemes_with(field.name))] * with_schemes
    return f"\n## {title}\n\n" + "".join(f"| {' | '.join(row)} |\n" for row in rows)


def generated_files() -> dict[Path, str]:
    link = "The settings that both ends share. Give its id to the other blocks."
    channel = "The settings of the simulated channel. Give its id to Channel Model."
    radio = "The settings of a radio. Give its id to Radio Sink and Radio Source."
    options = flat_options(LinkConfig)
    return {
        ROOT / "grc/mimo_harq_link_config.block.yml": grc_block(LinkConfig, "Link Config", link),
        ROOT / "grc/mimo_harq_channel_config.block.yml": grc_block(
            ChannelConfig, "Channel Config", channel
        ),
        ROOT / "grc/mimo_harq_radio_config.block.yml": grc_block(
            RadioConfig, "Radio Config", radio
        ),
        ROOT / "docs/settings.md": _INTRODUCTION
        + docs_table((field for field in _fields(LinkConfig) if field.name not in options), "Link")
        + docs_table(
            sorted(options.values(), key=lambda field: _schemes_with(field.name)),
            "Options of the schemes",
            True,
        )
        + docs_table(dataclasses.fields(ChannelConfig), "Simulated channel")
        + docs_table(dataclasses.fields(RadioConfig), "Radio")
        + docs_table(dataclasses.fields(Method), "Simulator: command line, file and `simulate()`"),
    }


if __name__ == "__main__":
    for path, content in generated_files().items():
        path.write_text(content)
