# SPDX-License-Identifier: GPL-3.0-or-later
"""The five papers' experiments, run on this package's own signal path."""
