// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "combining/allocation_encoder.h"
#include "control/header_codec.h"
#include "grid/frames.h"
#include "grid/resource_map.h"

namespace gr::mimo_harq {

/// Codes a grant's header and each of its transport blocks.
class FrameEncoder {
public:
    explicit FrameEncoder(const FrameFormat& format);

    /// Throws std::invalid_argument, naming the fault, if the frame cannot carry the grant.
    void encode(Grant grant, EncodedFrame& frame);

private:
    ResourceMap map_;
    HeaderCodec header_;
    AllocationEncoder allocation_;
};

/// The checks of FrameEncoder::encode alone. They leave the grant complete.
void check_grant(const ResourceMap& map, Grant& grant);

} // namespace gr::mimo_harq
