// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/mimo_harq/channel_code.h>

namespace gr::mimo_harq {

/// The payload and its CRC as they are.
std::unique_ptr<ChannelCode> make_uncoded();

} // namespace gr::mimo_harq
