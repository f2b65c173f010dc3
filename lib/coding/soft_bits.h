// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/mimo_harq/channel_code.h>

namespace gr::mimo_harq {

/// The decoder clips its input here, which keeps its 16-bit path metrics from overflowing.
constexpr SoftBit kSoftBitLimit = 255;

// These read up to kSlack elements past `count` and leave what lies there unchanged.

/// soft[i] += llr[i] `scale`, rounded and clipped to kSoftBitLimit, negated where flip[i] is 1.
/// The sum saturates. NaN adds nothing. `flip` may be null.
void add_soft_bits(const float* llr, float scale, const uint8_t* flip, int count, SoftBit* soft);

/// The factor that brings LLRs of any scale to the size at which the decoder works best.
float decoder_scale(const float* llr, int count);

} // namespace gr::mimo_harq
