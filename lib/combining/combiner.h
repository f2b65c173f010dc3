// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "combining/frame_job.h"

namespace gr::mimo_harq {

/// A way of combining a frame with earlier ones. This one adds each block's soft bits to the stored
/// ones, decodes it, and cancels it.
class Combiner {
public:
    virtual ~Combiner() = default;

    /// Decodes what it can of a frame that holds undecoded blocks.
    virtual void receive(FrameJob& job);

    /// Stores what the frame has added to a block. `ack` says whether all its bundle has decoded.
    virtual void keep(Attempt& attempt, bool ack);

    /// After every frame, once its outcomes are in the detection.
    virtual void follow_up(FrameJob& /*job*/, Detection& /*detection*/) {}

    /// Of what it stores beside the soft bits.
    virtual std::size_t bytes() const { return 0; }
};

struct ReceptionEntry {
    const char* name;
    const char* about;
    /// Takes the most that the combiner may store, in bytes.
    std::unique_ptr<Combiner> (*make)(std::size_t capacity);
    /// If there is one, it throws std::invalid_argument for what the combiner cannot take.
    void (*check)(const Allocation& allocation, int data_elements) = nullptr;
};

/// By their number in the header.
std::span<const ReceptionEntry> reception_table();

/// Throws std::invalid_argument, naming the fault, unless a complete grant suits its reception.
void check_reception(const Grant& grant, int data_elements);

} // namespace gr::mimo_harq
