# SPDX-License-Identifier: GPL-3.0-or-later
"""Who sent a control block or a PDU and, with a key, that nobody has changed or replayed it."""

import hashlib
import zlib
from collections import deque
from typing import NamedTuple

from ..optional import need

FORMAT_VERSION = 1
SESSION_BYTES = 8
_COUNTER_BYTES, _TAG_BYTES, _CRC_BYTES = 6, 16, 4
SEAL_BYTES = _COUNTER_BYTES + _TAG_BYTES
_SEALED = 0x80
_HEAD_BYTES = 1 + 2 * SESSION_BYTES
_NOBODY = bytes(SESSION_BYTES)
_RETIRED_SESSIONS = 1 << 16


class _Cipher:
    """libsodium's ChaCha20-Poly1305. Each key has one sender, which counts its messages."""

    def __init__(self, secret: bytes, *context: bytes) -> None:
        self._sodium = need("nacl.bindings", "python3-nacl")
        self._refusal = need("nacl.exceptions", "python3-nacl").CryptoError
        self._key = hashlib.blake2b(b"/".join(context), digest_size=32, key=secret).digest()
        self.counter = 0
        """Of the last message that was sealed or opened."""

    def seal(self, body: bytes, head: bytes = b"") -> bytes:
        self.counter += 1
        sealed = self._sodium.crypto_aead_chacha20poly1305_ietf_encrypt(
            body, head, self.counter.to_bytes(12), self._key
        )
        return self.counter.to_bytes(_COUNTER_BYTES) + bytes(sealed)

    def open(self, data: bytes, head: bytes = b"") -> bytes:
        counter = int.from_bytes(data[:_COUNTER_BYTES])
        if counter <= self.counter or len(data) < SEAL_BYTES:
            raise ValueError("it is a replay")
        try:
            body = self._sodium.crypto_aead_chacha20poly1305_ietf_decrypt(
                data[_COUNTER_BYTES:], head, counter.to_bytes(12), self._key
            )
        except self._refusal:
            raise ValueError("the other node has another key") from None
        self.counter = counter
        return bytes(body)


class Opened(NamedTuple):
    body: bytes
    is_current: bool
    """It names this end's session, so it was made since this end started."""


class Envelopes:
    """Each end draws a session as it starts, and names the other's in every control block.

    A peer is believed once it has named ours. A session that another has replaced is never believed
    again.
    """

    def __init__(self, session: bytes, leads: bool, secret: bytes | None = None) -> None:
        self.peer: bytes | None = None
        self.peer_changes = 0
        self.is_keyed = secret is not None
        self.overhead = _HEAD_BYTES + (SEAL_BYTES if secret else _CRC_BYTES)
        self._session, self._secret = session, secret
        self._roles = (b"leader", b"follower")[:: 1 if leads else -1]
        self._heard = _NOBODY
        self._retired: deque[bytes] = deque(maxlen=_RETIRED_SESSIONS)
        self._own = self._cipher(b"control", self._roles[0], session)
        self._theirs: _Cipher | None = None
        self._pdu_ciphers: tuple[_Cipher | None, _Cipher | None] = None, None

    def _cipher(self, *context: bytes) -> _Cipher | None:
        return _Cipher(self._secret, *context) if self._secret else None

    def wrap(self, body: bytes) -> bytes:
        head = bytes([FORMAT_VERSION | _SEALED * self.is_keyed]) + self._session + self._heard
        if self._own:
            return head + self._own.seal(body, head)
        return head + body + zlib.crc32(head + body).to_bytes(_CRC_BYTES)

    def unwrap(self, data: bytes) -> Opened:
        """Raises ValueError, with the reason."""
        if len(data) < _HEAD_BYTES + _CRC_BYTES or data[0] & ~_SEALED != FORMAT_VERSION:
            raise ValueError(f"the other node's control blocks are not of version {FORMAT_VERSION}")
        if bool(data[0] & _SEALED) != self.is_keyed:
            raise ValueError(f"the other node has {'no' if self.is_keyed else 'a'} key")
        head, rest = data[:_HEAD_BYTES], data[_HEAD_BYTES:]
        sender, named = head[1:-SESSION_BYTES], head[-SESSION_BYTES:]
        if sender in self._retired:
            raise ValueError("it is a replay")
        known = sender == self.peer
        cipher = self._theirs if known else self._cipher(b"control", self._roles[1], sender)
        if not cipher and zlib.crc32(data[:-_CRC_BYTES]).to_bytes(_CRC_BYTES) != data[-_CRC_BYTES:]:
            raise ValueError("it is damaged")
        body = cipher.open(rest, head) if cipher else rest[:-_CRC_BYTES]
        self._heard = sender
        if named == self._session and not known:
            self._meet(sender, cipher)
        return Opened(body, named == self._session)

    def _meet(self, peer: bytes, cipher: _Cipher | None) -> None:
        if self.peer:
            self._retired.append(self.peer)
            self.peer_changes += 1
        self._pdu_ciphers = (
            self._cipher(b"data", self._roles[0], self._session, peer),
            self._cipher(b"data", self._roles[1], peer, self._session),
        )
        self.peer, self._theirs = peer, cipher

    def seal_pdu(self, pdu: bytes) -> bytes:
        """Only with a key, and once there is a peer."""
        cipher = self._pdu_ciphers[0]
        assert cipher
        return cipher.seal(pdu)

    def open_pdu(self, data: bytes) -> tuple[bytes, bool]:
        """With whether it follows the last without a gap. Raises ValueError."""
        if not (cipher := self._pdu_ciphers[1]):
            raise ValueError("it came before its sender was known")
        before = cipher.counter
        return cipher.open(data), cipher.counter == before + 1
