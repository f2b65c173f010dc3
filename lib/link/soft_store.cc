// SPDX-License-Identifier: GPL-3.0-or-later
#include "link/soft_store.h"

#include <limits>
#include <utility>

namespace gr::mimo_harq {

void SoftStore::enter_epoch(uint16_t epoch)
{
    if (std::exchange(epoch_, epoch) != epoch) {
        entries_.fill({});
    }
}

SoftStore::Entry& SoftStore::open(const Allocation& allocation)
{
    Entry& entry = entries_.at(allocation.process);
    if (entry.sequence != allocation.sequence || entry.payload_bytes != allocation.payload_bytes) {
        entry.sequence = allocation.sequence;
        entry.payload_bytes = allocation.payload_bytes;
        entry.soft = {};
        entry.payload.clear();
        entry.delivered = false;
    }
    entry.last_use = ++uses_;
    return entry;
}

void SoftStore::trim()
{
    while (soft_bytes() > capacity_bytes_) {
        const auto age = [](const Entry& entry) {
            return entry.soft.memory_bytes() > 0 ? entry.last_use
                                                 : std::numeric_limits<uint64_t>::max();
        };
        std::ranges::min_element(entries_, {}, age)->soft = {};
    }
}

std::size_t SoftStore::soft_bytes() const
{
    std::size_t bytes = 0;
    for (const Entry& entry : entries_) {
        bytes += entry.soft.memory_bytes();
    }
    return bytes;
}

} // namespace gr::mimo_harq
