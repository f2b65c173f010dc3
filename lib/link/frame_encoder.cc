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
    const int elements = map.layout(grant).data_elements;
    complete(grant, transmitters, elements);
    check_reception(grant, elements);
    const std::size_t matrix_size = 1UL * transmitters * grant.layers;
    require((grant.antennas == 0) != grant.precoder.empty() &&
                grant.precoder.size() % matrix_size == 0,
            "a grant needs either antennas or a precoder of shape [sub-bands, antennas, layers]");
    std::vector<uint8_t> header = pack_header(grant, elements);
    header_size_index(header.size(), static_cast<int>(map.header(grant.shape.header_class).size()),
                      grant.shape.is_lean());
    return header;
}

} // namespace

FrameEncoder::FrameEncoder(const FrameFormat& format) : map_(format), header_(format) {}

void FrameEncoder::encode(Grant grant, EncodedFrame& frame)
{
    std::vector<uint8_t> header = prepare(map_, grant);
    frame.header.resize(1, static_cast<int>(map_.header(grant.shape.header_class).size()));
    header_.encode(std::move(header), grant.shape.header_class, frame.header.length(),
                   frame.header[0]);
    frame.layers.resize(grant.layers, map_.layout(grant).data_elements);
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
