# SPDX-License-Identifier: GPL-3.0-or-later
"""Speed on this machine. A peer is timed in the same run, because only ratios carry over."""
