# SPDX-License-Identifier: GPL-3.0-or-later
"""Device arguments, such as type=b200,serial=31A."""


def parse_arguments(text: str) -> dict[str, str]:
    pairs = (pair.partition("=")[::2] for pair in text.split(","))
    return {name.strip(): value.strip() for name, value in pairs if name.strip()}


def join_arguments(arguments: dict[str, str]) -> str:
    return ",".join(f"{name}={value}" if value else name for name, value in arguments.items())
