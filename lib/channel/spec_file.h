// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "support/bytes.h"

#include <gnuradio/mimo_harq/channel_spec.h>

namespace gr::mimo_harq {

/// These hand a channel to a virtual radio in the same process. The bytes are never stored.
Bytes pack_channel_spec(const ChannelSpec& spec);

/// Throws std::invalid_argument if they are cut short.
ChannelSpec unpack_channel_spec(ByteSpan bytes);

} // namespace gr::mimo_harq
