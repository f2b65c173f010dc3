// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "combining/frame_job.h"

#include <bitset>
#include <deque>
#include <memory>

namespace gr::mimo_harq {

/// Frames that still hold undecoded blocks. When a block decodes it is cancelled from each of
/// them, and the blocks that shared them are detected again, which may free others in turn.
class FrameArchive {
public:
    explicit FrameArchive(std::size_t capacity_bytes) : capacity_bytes_(capacity_bytes) {}

    void clear() { frames_.clear(); }
    std::size_t bytes() const;

    /// Takes over the job's frame if a block in it has failed. All that has decoded must have been
    /// cancelled. The oldest frames go if the archive is full.
    void keep(FrameJob& job);

    /// Follows up every block that the job's store holds as decoded. Returns the processes that
    /// decode.
    std::vector<int> revisit(FrameJob& job);

    /// The mutual information that the process's block will have, in bits, once the blocks before
    /// it in each frame are cancelled. Its poorest code block counts for all, since a repeat is
    /// shared out evenly.
    float promised_bits(int process) const;

private:
    struct Block {
        int index;                        ///< in the grant
        std::vector<float> promised_bits; ///< by code block
    };
    struct Frame {
        Grant grant;
        LayerSeparator separator;
        std::vector<Block> undecoded;
    };
    using Processes = std::bitset<kMaxProcesses>;

    Processes cancel_decoded(const SoftStore& store);
    bool retry(int process, FrameJob& job);

    std::deque<std::unique_ptr<Frame>> frames_;
    std::vector<std::unique_ptr<Frame>> spare_;
    std::size_t capacity_bytes_;
    AllocationEncoder replica_;
};

} // namespace gr::mimo_harq
