# SPDX-License-Identifier: GPL-3.0-or-later
"""Settings, as people write them and as the blocks need them."""
