// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "feedback/message.h"

// The parts that only some messages have: each a type, a 16-bit length and a body.
namespace gr::mimo_harq {

void pack_parts(const Feedback& message, Bytes& out);

/// Unknown types are passed over, so that new ones need no new version.
void unpack_parts(ByteReader in, Feedback& message);

} // namespace gr::mimo_harq
