# SPDX-License-Identifier: GPL-3.0-or-later
"""The link's own objects, called in a loop."""
