# SPDX-License-Identifier: GPL-3.0-or-later
"""What a run can leave on disk, and read back."""
