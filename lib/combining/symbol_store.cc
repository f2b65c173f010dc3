// SPDX-License-Identifier: GPL-3.0-or-later
#include "combining/symbol_store.h"

#include <bit>

namespace gr::mimo_harq {
namespace {

using Places = std::array<int, kMaxLayers>;

/// One element of a matched filter.
struct Element {
    std::array<Sample, kMaxLayers> z;
    std::array<std::array<Sample, kMaxLayers>, kMaxLayers> g;

    /// Makes a layer part of the noise, as an MMSE filter would.
    void marginalise(int gone, int layers)
    {
        const float inverse = 1 / (1 + g[gone][gone].real());
        for (int row = 0; row < layers; ++row) {
            if (row != gone) {
                const Sample factor = g[row][gone] * inverse;
                z[row] -= factor * z[gone];
                for (int column = 0; column < layers; ++column) {
                    g[row][column] -= factor * g[gone][column];
                }
            }
        }
    }
};

void add_moved(const MatchedFilter& stored, LayerSet absent, const Places& places,
               MatchedFilter& sum)
{
    const int layers = stored.layers();
    for (int i = 0; i < stored.elements(); ++i) {
        Element element{};
        for (int entry = 0; entry < layers * layers; ++entry) {
            element.z[entry / layers] = stored.output(entry / layers)[i];
            element.g[entry / layers][entry % layers] =
                stored.gram(entry / layers, entry % layers, i);
        }
        for (LayerSet rest = absent; rest != 0; rest &= rest - 1) {
            element.marginalise(std::countr_zero(rest), layers);
        }
        for (int entry = 0; entry < layers * layers; ++entry) {
            const int row = places[entry / layers];
            const int column = places[entry % layers];
            const Sample g = element.g[entry / layers][entry % layers];
            if (column >= 0 && row == column) {
                sum.output(row).set(i, sum.output(row)[i] + element.z[entry / layers]);
                sum.own_diagonal(row)[i] += g.real();
            } else if (column >= 0 && row > column) {
                sum.own_below(row, column).set(i, sum.below(row, column)[i] + g);
            }
        }
    }
}

} // namespace

std::size_t SymbolStore::bytes() const
{
    std::size_t total = 0;
    for (const Group& group : groups_) {
        total += group.filter.memory_bytes();
    }
    return total;
}

SymbolStore::Key SymbolStore::key_of(const Allocation& allocation)
{
    return {allocation.user * kMaxProcesses + allocation.process, allocation.sequence,
            allocation.payload_bytes, allocation.bits_per_symbol, allocation.buffer_start};
}

Places SymbolStore::repeats(const Group& group, const Grant& grant)
{
    Places places = {-1, -1, -1, -1};
    for (const Allocation& allocation : grant.allocations) {
        for (int layer = 0; layer < kMaxLayers; ++layer) {
            if (group.blocks[layer] == key_of(allocation) &&
                group.filter.elements() == allocation.elements.count) {
                places[layer] = std::countr_zero(allocation.layers);
            }
        }
    }
    return places;
}

void SymbolStore::add_to(const Grant& grant, MatchedFilter& filter) const
{
    for (const Group& group : groups_) {
        const Places places = repeats(group, grant);
        LayerSet absent = 0;
        for (int layer = 0; layer < kMaxLayers; ++layer) {
            absent |= group.blocks[layer] && places[layer] < 0 ? 1U << layer : 0;
        }
        if (std::ranges::max(places) >= 0) {
            add_moved(group.filter, absent, places, filter);
        }
    }
}

void SymbolStore::keep(const Grant& grant, LayerSet failed, const MatchedFilter& filter)
{
    // A group is also spent once one of its processes has moved on to another block.
    std::erase_if(groups_, [&](const Group& group) {
        return std::ranges::any_of(grant.allocations, [&](const Allocation& allocation) {
            const auto same_process = [&](const std::optional<Key>& key) {
                return key && key->process == key_of(allocation).process;
            };
            return std::ranges::any_of(group.blocks, same_process);
        });
    });
    if (failed == 0) {
        return;
    }
    groups_.push_back({{}, filter});
    for (const Allocation& allocation : grant.allocations) {
        if ((allocation.layers & failed) != 0) {
            groups_.back().blocks.at(std::countr_zero(allocation.layers)) = key_of(allocation);
        }
    }
    while (bytes() > capacity_bytes_) {
        groups_.pop_front();
    }
}

} // namespace gr::mimo_harq
