// SPDX-License-Identifier: GPL-3.0-or-later
#include "link/frame_encoder.h"

#include "combining/combiner.h"
#include "combining/diagonal_interleaver.h"
#include "control/header_fields.h"
#include "support/require.h"
#include "support/vector_math.h"

namespace gr::mimo_harq {
namespace {

/// Completes and checks the grant, and returns its header.
std::vector<uint8_t> prepare(const ResourceMap& map, Grant& grant)
{
    const int transmitters = map.format().tx_antennas;
    const int elements = map.data_elements(grant.layers);
    complete(grant, transmitters, elements);
    check_reception(grant, elements);
    const std::size_t matrix_size = 1UL * transmitters * grant.layers;
    require((grant.antennas == 0) != grant.precoder.empty() &&
                grant.precoder.size() % matrix_size == 0,
            "a grant needs either antennas or a precoder of shape [sub-bands, antennas, layers]");
    std::vector<uint8_t> header = pack_header(grant, elements);
    require_header_room(header.size(), map.format().header_elements);
    return header;
}

} // namespace

FrameEncoder::FrameEncoder(const FrameFormat& format) : map_(format), header_(format) {}

void FrameEncoder::encode(Grant grant, EncodedFrame& frame)
{
    frame.header.resize(1, map_.format().header_elements);
    header_.encode(prepare(map_, grant), frame.header[0]);
    frame.layers.resize(grant.layers, map_.data_elements(grant.layers));
    frame.layers.clear();
    for (const Allocation& allocation : grant.allocations) {
        allocation_.encode(grant, allocation, allocation.payload);
        for (int layer = 0; layer < grant.layers; ++layer) {
            if (allocation.covers(layer, allocation.elements.first)) {
                add_scaled(allocation_.symbols(layer), grant.amplitude(allocation),
                           allocation.elements.count,
                           frame.layers[layer] + allocation.elements.first);
            }
        }
    }
    if (grant.diagonal) {
        interleave_diagonally(frame.layers);
    }
    frame.grant = std::move(grant);
}

void check_grant(const ResourceMap& map, Grant& grant) { prepare(map, grant); }

} // namespace gr::mimo_harq
