# SPDX-License-Identifier: GPL-3.0-or-later
"""Radios, opened, set up and checked behind one small interface."""
