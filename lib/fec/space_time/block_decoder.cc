// SPDX-License-Identifier: GPL-3.0-or-later
#include "fec/space_time/block_decoder.h"

#include "fec/space_time/exhaustive_search.h"

#include <cmath>
#include <limits>
#include <span>

namespace gr::mimo_harq {
namespace {

constexpr float kFar = std::numeric_limits<float>::infinity();
/// A partial message that is this much further than the best, in noise variances, is given up.
constexpr float kHopelessCost = 30;

/// One slot's G + I as L D L^H, eliminated from the last antenna, so that each symbol's cost
/// depends only on those before it, and those after it count as noise.
struct SlotTree {
    SlotTree(const MatchedFilter& filter, int element)
    {
        for (int entry = 0; entry < kMaxLayers * kMaxLayers; ++entry) {
            const int row = entry / kMaxLayers;
            const int column = entry % kMaxLayers;
            centre[row] = filter.output(row)[element];
            coupling[row][column] =
                filter.gram(row, column, element) + (row == column ? 1.0F : 0.0F);
        }
        for (int pivot = kMaxLayers - 1; pivot >= 0; --pivot) {
            weight[pivot] = coupling[pivot][pivot].real();
            centre[pivot] /= weight[pivot];
            for (int column = 0; column < pivot; ++column) {
                coupling[pivot][column] /= weight[pivot];
            }
            for (int row = 0; row < pivot; ++row) {
                centre[row] -= coupling[row][pivot] * centre[pivot];
                for (int column = 0; column < pivot; ++column) {
                    coupling[row][column] -= coupling[row][pivot] * coupling[pivot][column];
                }
            }
        }
    }

    std::array<float, kMaxLayers> weight{};
    std::array<Sample, kMaxLayers> centre;
    std::array<std::array<Sample, kMaxLayers>, kMaxLayers> coupling;
};

float cost_of(const SymbolMatrix& x, const MatchedFilter& filter, int element)
{
    float cost = 0;
    for (int place = 0; place < kCodeLength; ++place) {
        const int slot = element + place / kMaxLayers;
        const int a = place % kMaxLayers;
        Sample u = filter.diagonal(a)[slot] * x[place] - 2.0F * filter.output(a)[slot];
        for (int b = 0; b < a; ++b) {
            u += 2.0F * filter.below(a, b)[slot] * x[place - a + b];
        }
        cost += std::real(std::conj(x[place]) * u);
    }
    return cost;
}

} // namespace

uint64_t BlockDecoder::decode(const SpaceTimeCode& code, const SpaceTimeViews& views, int element,
                              int list_size)
{
    if (code.is_small()) {
        return try_all(code, views, element, list_size);
    }
    if (views[0].elements() == 0) {
        return 0;
    }
    search_list(code, views[0], element, list_size);
    Candidate best{kFar, 0};
    for (const Candidate candidate : list_) {
        float cost = 0;
        for (int variant = 0; variant < Variant::kCount; ++variant) {
            if (views[variant].elements() > 0) {
                cost += cost_of(code.matrix(candidate.message, Variant::numbered(variant)),
                                views[variant], element);
            }
        }
        best = cost < best.cost ? Candidate{cost, candidate.message} : best;
    }
    return best.message;
}

uint64_t BlockDecoder::try_all(const SpaceTimeCode& code, const SpaceTimeViews& views, int element,
                               int list_size)
{
    const int count = 1 << code.message_bits();
    costs_.resize(2, count);
    const auto add = [&](int first_variant, float* costs) {
        bool any = false;
        for (int variant = first_variant; variant < Variant::kCount; variant += 2) {
            if (views[variant].elements() > 0) {
                add_codebook_costs(code.codebook(variant), views[variant], element, costs);
                any = true;
            }
        }
        return any;
    };
    const std::span systematic(costs_[0], count);
    std::ranges::fill(systematic, 0.0F);
    const bool has_list = add(0, systematic.data());
    const auto heard = [&](int variant) { return views[variant].elements() > 0; };
    if (!heard(1) && !heard(3) && !heard(5) && !heard(7)) {
        return index_of_least(systematic.data(), count);
    }
    float* total = costs_[1];
    std::ranges::copy(systematic, total);
    add(1, total);
    // The list itself is needed only if the winner is not on it.
    const int winner = index_of_least(total, count);
    if (!has_list || std::ranges::count_if(systematic, [&](float cost) {
                         return cost < systematic[winner];
                     }) < list_size) {
        return winner;
    }
    grown_.clear();
    for (int message = 0; message < count; ++message) {
        if (systematic[message] < systematic[winner]) {
            grown_.push_back({systematic[message], static_cast<uint64_t>(message)});
        }
    }
    keep_best(list_size);
    return std::ranges::min(list_, {},
                            [&](Candidate candidate) { return total[candidate.message]; })
        .message;
}

/// Breadth first over the message's symbols, which a systematic word starts with.
void BlockDecoder::search_list(const SpaceTimeCode& code, const MatchedFilter& systematic,
                               int element, int list_size)
{
    const auto& block_code = code.block_code();
    const int bits = block_code ? block_code->symbol_bits() : 1;
    list_.assign(1, {0, 0});
    for (int place = 0; place * bits < code.message_bits(); ++place) {
        const SlotTree tree(systematic, element + place / kMaxLayers);
        const int a = place % kMaxLayers;
        float least = kFar;
        grown_.clear();
        for (const Candidate candidate : list_) {
            Sample centre = tree.centre[a];
            for (int b = 0; b < a; ++b) {
                centre -=
                    tree.coupling[a][b] *
                    code.point(candidate.message >> ((place - a + b) * bits) & ((1U << bits) - 1));
            }
            for (uint64_t label = 0; label < 1U << bits; ++label) {
                const Sample point = code.point(label);
                const float cost =
                    candidate.cost + tree.weight[a] * std::norm(point - centre) - std::norm(point);
                if (cost < least + kHopelessCost) {
                    least = std::min(least, cost);
                    grown_.push_back({cost, candidate.message | label << (place * bits)});
                }
            }
        }
        std::erase_if(grown_,
                      [&](Candidate candidate) { return candidate.cost > least + kHopelessCost; });
        keep_best(list_size);
    }
}

void BlockDecoder::keep_best(int list_size)
{
    if (std::ssize(grown_) > list_size) {
        std::ranges::nth_element(grown_, grown_.begin() + list_size, {}, &Candidate::cost);
        grown_.resize(list_size);
    }
    std::swap(list_, grown_);
}

} // namespace gr::mimo_harq
