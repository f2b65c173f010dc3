// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/block.h>

// Real-time priority for the few threads that a radio's deadlines wait on. Where the system does
// not allow it, or MIMO_HARQ_PRIORITY is 0, nothing changes.
namespace gr::mimo_harq {

/// For the calling thread. Returns whether it now has a real-time priority.
bool ask_for_priority();

/// For the threads of the radio blocks that a running block's streams come from or go to.
void ask_for_radios_priority(const block& neighbour);

} // namespace gr::mimo_harq
