# SPDX-License-Identifier: GPL-3.0-or-later
"""From reports to rates: MCS tables, error curves, prediction and precoding."""
