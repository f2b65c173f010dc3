# SPDX-License-Identifier: GPL-3.0-or-later
"""A view of a running link."""
