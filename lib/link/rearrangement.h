// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "ofdm/frames.h"

namespace gr::mimo_harq {

/// The frame's observation from its `antennas` strongest receive antennas (0 for all), by the
/// channel sums of Kim et al., eq. 12, and with the diagonal interleaver undone. It is the frame's
/// own if that changes nothing, and otherwise `storage`.
const Observation& rearrange(const ReceivedFrame& frame, int antennas, Observation& storage);

} // namespace gr::mimo_harq
