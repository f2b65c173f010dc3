# SPDX-License-Identifier: GPL-3.0-or-later
"""Users' own detectors, estimators and codes, and the loading of their files."""
