# SPDX-License-Identifier: GPL-3.0-or-later
"""HARQ schemes, and the parts that they share."""
