# SPDX-License-Identifier: GPL-3.0-or-later
"""The feedback link's messages, and the faults that can be put on them."""
