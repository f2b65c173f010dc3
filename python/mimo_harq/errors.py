# SPDX-License-Identifier: GPL-3.0-or-later
"""Bad input raises ValueError, with one line that names the cause. This is the other kind."""


class TransferError(Exception):
    """The job was understood, but failed."""
