# SPDX-License-Identifier: GPL-3.0-or-later
"""PDUs across HARQ: once, in order and unchanged."""
