// SPDX-License-Identifier: GPL-3.0-or-later
#include "combining/soft_store.h"

#include <limits>

namespace gr::mimo_harq {

std::size_t SoftStore::Entry::soft_bytes() const
{
    std::size_t bytes = soft.memory_bytes();
    for (std::size_t variant = 0; views && variant < views->size(); ++variant) {
        bytes += (*views)[variant].memory_bytes();
    }
    return bytes;
}

SoftStore::Entry& SoftStore::open(const Allocation& allocation)
{
    Entry& entry = entries_.at(allocation.process);
    if (!holds(allocation)) {
        entry.code = allocation.code;
        entry.sequence = allocation.sequence;
        entry.payload_bytes = allocation.payload_bytes;
        entry.forget_soft();
        entry.payload.clear();
        entry.delivered = false;
    }
    entry.last_use = ++uses_;
    return entry;
}

bool SoftStore::holds(const Allocation& allocation) const
{
    const Entry& entry = entries_.at(allocation.process);
    return entry.sequence == allocation.sequence &&
           entry.payload_bytes == allocation.payload_bytes && entry.code == allocation.code;
}

void SoftStore::trim()
{
    while (soft_bytes() > capacity_bytes_) {
        const auto age = [](const Entry& entry) {
            return entry.soft_bytes() > 0 ? entry.last_use : std::numeric_limits<uint64_t>::max();
        };
        std::ranges::min_element(entries_, {}, age)->forget_soft();
    }
}

std::size_t SoftStore::soft_bytes() const
{
    std::size_t bytes = 0;
    for (const Entry& entry : entries_) {
        bytes += entry.soft_bytes();
    }
    return bytes;
}

} // namespace gr::mimo_harq
