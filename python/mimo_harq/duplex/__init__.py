# SPDX-License-Identifier: GPL-3.0-or-later
"""A two-way link: turns, reports over the air, and their protection."""
