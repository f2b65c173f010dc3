// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "control/grant_rules.h"
#include "fec/space_time/block_decoder.h"
#include "transport/transport_decoder.h"

#include <array>

namespace gr::mimo_harq {

/// What one user's receiver remembers of each HARQ process: the soft bits of a block that has
/// not decoded yet, or the payload of one that has, in case its ACK is lost.
class SoftStore {
public:
    struct Entry {
        int sequence = -1;
        int payload_bytes = 0;
        Code code{};
        SoftBuffer soft;              ///< empty until a transmission fails
        DecodedPrefix prefix;         ///< under deferred reception
        std::vector<uint8_t> payload; ///< empty until it decodes
        bool delivered = false;       ///< a bundle is delivered only when all of it has decoded
        std::unique_ptr<SpaceTimeViews> views; ///< in place of soft bits, for a space-time code
        uint64_t last_use = 0;

        std::size_t soft_bytes() const;
        void forget_soft()
        {
            soft = {};
            prefix = {};
            views.reset();
        }
    };

    explicit SoftStore(std::size_t capacity_bytes) : capacity_bytes_(capacity_bytes) {}

    void clear() { entries_ = {}; }

    /// The allocation's process, emptied if it held another block.
    Entry& open(const Allocation& allocation);

    /// Whether the allocation's process still has that block.
    bool holds(const Allocation& allocation) const;

    Entry& operator[](int process) { return entries_.at(process); }
    const Entry& operator[](int process) const { return entries_.at(process); }

    /// Drops the soft bits that have waited longest until the rest fit the capacity.
    void trim();

    std::size_t soft_bytes() const;

private:
    std::array<Entry, kMaxProcesses> entries_;
    std::size_t capacity_bytes_;
    uint64_t uses_ = 0;
};

} // namespace gr::mimo_harq
