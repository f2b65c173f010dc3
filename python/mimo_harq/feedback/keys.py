# SPDX-License-Identifier: GPL-3.0-or-later
"""The CURVE key pair that both ends hold, as a ZMQ secret certificate (RFC 4 of ZeroMQ)."""

import os
import re
from pathlib import Path
from typing import NamedTuple

import zmq

from ..config.file import read_text

FORMAT_VERSION = 1
_Z85_KEY = r"[0-9a-zA-Z.\-:+=^!/*?&<>()\[\]{}@%$#]{40}"


class KeyPair(NamedTuple):
    public: bytes
    secret: bytes


def write_new_key(path: Path) -> None:
    """Only its owner may read the file, and an existing one is never replaced."""
    public, secret = (key.decode() for key in zmq.curve_keypair())
    text = (
        f'metadata\n    mimo-harq-version = "{FORMAT_VERSION}"\n'
        f'curve\n    public-key = "{public}"\n    secret-key = "{secret}"\n'
    )
    with os.fdopen(os.open(path, os.O_WRONLY | os.O_CREAT | os.O_EXCL, 0o600), "w") as file:
        file.write(text)


def read_key(path: Path) -> KeyPair:
    try:
        text = read_text(path, 1 << 20)
        version = re.search(r"""^\s*mimo-harq-version\s*=\s*["']?([^"'\s]*)""", text, re.M)
        if version and version[1] != str(FORMAT_VERSION):
            raise ValueError(f"version is {version[1]}; this release reads {FORMAT_VERSION}")
        public, secret = (_find(name, text) for name in ("public-key", "secret-key"))
        if zmq.curve_public(secret) != public:
            raise ValueError("its two keys do not belong together")
    except zmq.ZMQError:
        raise ValueError(f"{path}: its secret-key is damaged") from None
    except ValueError as error:
        raise ValueError(f"{path}: {error}") from None
    return KeyPair(public, secret)


def _find(name: str, text: str) -> bytes:
    found = set(re.findall(rf"""^\s*{name}\s*=\s*["']({_Z85_KEY})["']""", text, re.M))
    if len(found) != 1:
        raise ValueError(f"it needs one {name} of 40 characters; make a key with mimo-harq keygen")
    return str(found.pop()).encode()
