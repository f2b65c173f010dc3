// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <cstdint>

namespace gr::mimo_harq {

constexpr int kScramblerPeriod = 1 << 15;

/// The first kScramblerPeriod bits of the Gold sequence of TS 36.211 clause 7.2, unpacked, twice
/// over so that a run of one period can start anywhere. Users start at different offsets.
const uint8_t* scrambling_bits();

} // namespace gr::mimo_harq
