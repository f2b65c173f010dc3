# SPDX-License-Identifier: GPL-3.0-or-later
"""Help in sections: the common options under --help, and all of them under --help-all."""

import dataclasses
import itertools
from typing import Any

import click

from ..config.parsing import plain_name
from ..config.settings import SCHEME_GROUP, shown_default
from ..schemes.options import declared_options
from ..schemes.registry import SCHEMES, find_scheme

_COMMON = {
    *("antennas", "rate", "scheme", "detector", "code", "assignments", "channel", "snr", "doppler"),
    *("seed", "frames", "csi", "device", "freq", "gain", "rx_gain"),
}


def describe(field: dataclasses.Field[Any]) -> str:
    unit = f" {field.metadata['unit']}" if field.metadata["unit"] else ""
    if field.default in ("", dataclasses.MISSING):
        return str(field.metadata["about"])
    default = shown_default(field)
    remark = (
        f"default: {default}{unit}" if default != "auto" or not unit else f"in{unit}; default: auto"
    )
    return f"{field.metadata['about']}  [{remark}]".strip()


class Setting(click.Option):
    def __init__(self, *flags: Any, section: str, **attributes: Any) -> None:
        super().__init__(*flags, **attributes)
        self.section = section


def _show_all(context: click.Context, _: click.Parameter, wanted: bool) -> None:
    if wanted:
        context.meta["all"] = True
        click.echo(context.get_help())
        context.exit()


class SectionedCommand(click.Command):
    def __init__(self, *arguments: Any, **attributes: Any) -> None:
        super().__init__(*arguments, **attributes)
        about = "Show every option, and exit."
        self.params.append(
            click.Option(
                ["--help-all"],
                is_flag=True,
                is_eager=True,
                expose_value=False,
                callback=_show_all,
                help=about,
            )
        )

    def parse_args(self, ctx: click.Context, args: list[str]) -> list[str]:
        # The help comes before any option is read.
        words = [part for word in args for part in word.split("=", word.startswith("--"))]
        named = [after for word, after in itertools.pairwise(words) if word == "--scheme"]
        ctx.meta["schemes"] = named[-1].split(",") if named else []
        return super().parse_args(ctx, args)

    def format_options(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        everything = ctx.meta.get("all")
        has_scheme = any(parameter.name == "assignments" for parameter in self.params)
        sections: dict[str, list[tuple[str, str]]] = {"Options": []}
        for parameter in self.get_params(ctx):
            section = getattr(parameter, "section", "Options")
            shown = (
                section == "Options"
                or parameter.name in _COMMON
                or (everything and not (section == SCHEME_GROUP and has_scheme))
            )
            if shown and (record := parameter.get_help_record(ctx)):
                sections.setdefault(section, []).append(record)
        if has_scheme:
            sections |= _scheme_sections(ctx.meta["schemes"], bool(everything))
        for title, records in sections.items():
            with formatter.section(title):
                formatter.write_dl(records)


def _scheme_sections(chosen: list[str], everything: bool) -> dict[str, list[tuple[str, str]]]:
    """Each option once, under the schemes that have it."""
    owners: dict[tuple[str, str], list[str]] = {}
    for scheme in dict.fromkeys([*SCHEMES] * everything + chosen):
        for name, field in declared_options(find_scheme(scheme).Options).items():
            flag = plain_name(name)
            if plain_name(scheme) not in SCHEMES:
                usage = f"--set {name}=VALUE"
            else:
                usage = (
                    f"--{flag} / --no-{flag}"
                    if isinstance(field.default, bool)
                    else f"--{flag} VALUE"
                )
            owners.setdefault((usage, describe(field)), []).append(scheme)
    sections: dict[str, list[tuple[str, str]]] = {}
    for record, schemes in owners.items():
        sections.setdefault(f"Options of {', '.join(schemes)}", []).append(record)
    return sections
