# SPDX-License-Identifier: GPL-3.0-or-later
"""Lucent's A2IR, and its baseline."""
