# SPDX-License-Identifier: GPL-3.0-or-later
"""What every scheme shares: HARQ processes, user scheduling and the header's budget."""
