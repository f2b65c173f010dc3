# SPDX-License-Identifier: GPL-3.0-or-later
"""Channel models, as paths and gains for the C++ channel."""
