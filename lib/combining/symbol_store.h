// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "control/grant_rules.h"
#include "mimo/matched_filter.h"

#include <deque>
#include <optional>

namespace gr::mimo_harq {

/// What was received of failed blocks, for detection together with their repeats.
///
/// Stacking received vectors and channels adds their matched filters, so one filter holds any
/// number of transmissions. Blocks that failed together stay together: each is in the others' way.
class SymbolStore {
public:
    explicit SymbolStore(std::size_t capacity_bytes) : capacity_bytes_(capacity_bytes) {}

    void clear() { groups_.clear(); }
    std::size_t bytes() const;

    /// Adds what is stored of the grant's blocks to its frame's filter. A stored block that the
    /// frame does not carry counts as noise.
    void add_to(const Grant& grant, MatchedFilter& filter) const;

    /// Replaces what add_to() used by `filter`, from which all but the `failed` layers are
    /// cancelled. The oldest groups go if the store is full.
    void keep(const Grant& grant, LayerSet failed, const MatchedFilter& filter);

private:
    struct Key {
        int process;
        int sequence;
        int payload_bytes;
        int bits_per_symbol;
        int buffer_start;

        bool operator==(const Key&) const = default;
    };
    struct Group {
        std::array<std::optional<Key>, kMaxLayers> blocks; ///< by the filter's layer
        MatchedFilter filter;
    };

    static Key key_of(const Allocation& allocation);
    /// For each of the group's layers, the grant's layer that repeats it, or -1.
    static std::array<int, kMaxLayers> repeats(const Group& group, const Grant& grant);

    std::deque<Group> groups_;
    std::size_t capacity_bytes_;
};

} // namespace gr::mimo_harq
