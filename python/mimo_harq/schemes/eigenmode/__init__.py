# SPDX-License-Identifier: GPL-3.0-or-later
"""The scheme of de Carvalho and Popovski."""
