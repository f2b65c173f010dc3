// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "grid/resource_map.h"

#include <gnuradio/mimo_harq/detection.h>

namespace gr::mimo_harq {

/// From responses [rx][tx][column].
void take_sounding(const ResourceMap& map, const SymbolRows& responses, float gain, Sounding& out);

/// The `count` strongest receive antennas by the channel sums of Kim et al., eq. 12; 0 is all.
AntennaSet strongest_antennas(const Sounding& sounding, int count);

} // namespace gr::mimo_harq
