# SPDX-License-Identifier: GPL-3.0-or-later
"""The two ends' control logic, as plain objects that know nothing of GNU Radio's scheduler."""
