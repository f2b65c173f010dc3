# SPDX-License-Identifier: GPL-3.0-or-later
"""Files of samples, in the forms that other programs write them."""
