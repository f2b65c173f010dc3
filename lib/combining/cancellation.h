// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "combining/frame_job.h"

// Ways of working through a frame's blocks, in the grant's order.
namespace gr::mimo_harq {

/// A block that passes its CRC is cancelled, and those that failed before it get another try.
/// One that fails stays in as noise, because a few wrong bits give a replica that is half wrong.
void cancel_what_decodes(FrameJob& job);

/// Decodes the frame if its code or its detector takes all layers at once, and says whether so.
bool decode_at_once(FrameJob& job);

/// Cancels the blocks that have decoded, now or in an earlier frame.
void cancel_known(FrameJob& job);

/// Each block is combined, decoded and cancelled, right or wrong (Zheng et al., figure 5).
void cancel_regardless(FrameJob& job);

/// Each block is cancelled as this frame alone decodes it, and combined afterwards (figure 6).
/// One that fails there is cancelled only under cancel_errors.
void cancel_before_combining(FrameJob& job);

} // namespace gr::mimo_harq
