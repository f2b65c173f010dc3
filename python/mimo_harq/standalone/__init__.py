# SPDX-License-Identifier: GPL-3.0-or-later
"""Blocks that work without the link, beside stock ones."""
