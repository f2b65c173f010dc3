# SPDX-License-Identifier: GPL-3.0-or-later
"""The self-test of a radio that is cabled to itself, or to another."""
