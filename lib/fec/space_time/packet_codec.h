// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "coding/transmission.h"
#include "fec/space_time/block_decoder.h"

// A transport block as space-time blocks on neighbouring elements. The payload is cut into packets
// of kPacketBytes, each followed by its CRC-16 to make Lin and Martin's 1080 bits.
namespace gr::mimo_harq {

constexpr int kPacketBytes = 133;

/// The elements that a payload takes on each layer. Throws unless it is whole packets.
int space_time_elements(Code code, int payload_bytes);

/// Writes transmission.symbols symbols: element by element, the antennas in turn.
void encode_space_time(std::span<const uint8_t> payload, const Transmission& transmission,
                       Symbols out);

/// Adds a range of a frame's filter to the view of the variant that it carried.
void add_view(const MatchedFilter& filter, ElementRange range, const Transmission& transmission,
              SpaceTimeViews& views);

/// Fills `payload`, which has its size already. True if every packet's CRC holds.
bool decode_space_time(BlockDecoder& decoder, const SpaceTimeViews& views,
                       const Transmission& transmission, int list_size,
                       std::vector<uint8_t>& payload);

} // namespace gr::mimo_harq
