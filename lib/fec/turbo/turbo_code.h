// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/mimo_harq/channel_code.h>

namespace gr::mimo_harq {

/// The code of TS 36.212 clauses 5.1.2 to 5.1.4.
std::unique_ptr<ChannelCode> make_turbo_code();

/// The same with cdma2000's second parity, for a rate of 1/5. The payload and its CRC make one
/// block: one of LTE's sizes, or kLongBlockBits.
std::unique_ptr<ChannelCode> make_rate_one_fifth_code();

} // namespace gr::mimo_harq
