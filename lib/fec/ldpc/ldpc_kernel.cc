// SPDX-License-Identifier: GPL-3.0-or-later
#include "fec/ldpc/ldpc_kernel.h"

#include "fec/ldpc/lifted_graph.h"
#include "support/simd_config.h"

#include <algorithm>
#include <array>
#include <cstring>
#include <utility>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "fec/ldpc/ldpc_kernel.cc"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace gr::mimo_harq::HWY_NAMESPACE {

namespace hn = hwy::HWY_NAMESPACE;

namespace {

constexpr hn::ScalableTag<int8_t> kSigned;
constexpr hn::ScalableTag<uint8_t> kSizes;
using Beliefs = hn::Vec<decltype(kSigned)>;
constexpr int kBytes = static_cast<int>(hn::MaxLanes(kSigned));

/// Well below a belief's 127, which would otherwise lose too much when it saturates.
constexpr uint8_t kLargestMessage = 47;
constexpr int kLargestChannel = 79;

HWY_INLINE auto size_of(Beliefs beliefs) { return hn::BitCast(kSizes, hn::Abs(beliefs)); }

/// Min-sum, less ln(1 + exp(-d)) for the distance d between the two least sizes. A straight line
/// stands for that, as in Richardson and Kudekar 2018.
template <int Degree, bool IsFirst>
HWY_INLINE void update_vector(const std::array<EdgeRun, Degree>& edges, int first, int count,
                              int8_t* messages)
{
    Beliefs before[Degree];
    auto least = hn::Set(kSizes, 127);
    auto second = least;
    Beliefs signs = hn::Zero(kSigned);
#pragma GCC unroll 19
    for (int i = 0; i < Degree; ++i) {
        const unsigned place = edges[i].rotation + first;
        before[i] = hn::LoadU(kSigned, edges[i].from + std::min(place, place - count));
        const Beliefs others =
            hn::SaturatedSub(before[i], hn::LoadU(kSigned, messages + 1L * i * kBytes));
        second = hn::Min(second, hn::Max(least, size_of(others)));
        least = hn::Min(least, size_of(others));
        signs = hn::Xor(signs, others);
    }
    const auto correction =
        hn::Max(hn::SaturatedSub(hn::Set(kSizes, 5), hn::ShiftRight<2>(hn::Sub(second, least))),
                hn::Set(kSizes, 1));
    const auto limit = hn::Set(kSizes, kLargestMessage);
    const Beliefs usual = hn::BitCast(kSigned, hn::Min(hn::SaturatedSub(least, correction), limit));
    const Beliefs to_least = hn::BitCast(
        kSigned, hn::Min(hn::SaturatedSub(second, hn::Set(kSizes, Degree > 6 ? 4 : 2)), limit));
#pragma GCC unroll 19
    for (int i = 0; i < Degree; ++i) {
        const Beliefs earlier = hn::LoadU(kSigned, messages + 1L * i * kBytes);
        const Beliefs others = hn::SaturatedSub(before[i], earlier);
        const Beliefs size = hn::IfThenElse(hn::RebindMask(kSigned, hn::Eq(size_of(others), least)),
                                            to_least, usual);
        const Beliefs message =
            hn::IfThenElse(hn::Lt(hn::Xor(signs, others), hn::Zero(kSigned)), hn::Neg(size), size);
        const Beliefs belief = hn::SaturatedAdd(before[i], hn::Sub(message, earlier));
        // What saturation has left of it, or a belief would drift from the sum of its parts.
        hn::StoreU(hn::Add(earlier, hn::Sub(belief, before[i])), kSigned,
                   messages + 1L * i * kBytes);
        hn::StoreU(belief, kSigned, edges[i].to + first);
        if constexpr (IsFirst) {
            hn::StoreU(belief, kSigned, edges[i].to + count);
        }
    }
}

template <int Degree>
void update_row(const EdgeRun* runs, int count, int8_t* messages)
{
    std::array<EdgeRun, Degree> edges;
    std::copy_n(runs, Degree, edges.begin());
    // The first vector comes last, since its copy goes where the last one overruns.
    for (int first = kBytes; first < count; first += kBytes) {
        update_vector<Degree, false>(edges, first, count, messages + 1L * first * Degree);
    }
    update_vector<Degree, true>(edges, 0, count, messages);
}

} // namespace

void update_checks_lanes(std::span<const EdgeRun> edges, int count, int8_t* messages)
{
    // The base graphs have rows of 3 to 10 edges, and of 19.
    constexpr std::array kernels = {update_row<3>, update_row<4>,  update_row<5>,
                                    update_row<6>, update_row<7>,  update_row<8>,
                                    update_row<9>, update_row<10>, update_row<kMostRowEdges>};
    kernels[std::min(edges.size() - 3, kernels.size() - 1)](edges.data(), count, messages);
}

void to_beliefs_lanes(const int16_t* soft, int count, int8_t* beliefs)
{
    const hn::ScalableTag<int16_t> words;
    const hn::Rebind<int8_t, decltype(words)> bytes;
    const auto limit = hn::Set(words, 2 * kLargestChannel);
    for (int i = 0; i < count; i += static_cast<int>(hn::Lanes(words))) {
        const auto value =
            hn::Neg(hn::Max(hn::Min(hn::LoadU(words, soft + i), limit), hn::Neg(limit)));
        // Halved, with halves rounded away from zero.
        const auto half = hn::ShiftRight<1>(
            hn::Add(hn::Add(value, hn::Set(words, 1)), hn::ShiftRight<15>(value)));
        hn::StoreU(hn::DemoteTo(bytes, half), bytes, beliefs + i);
    }
}

} // namespace gr::mimo_harq::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gr::mimo_harq {

HWY_EXPORT(update_checks_lanes);
HWY_EXPORT(to_beliefs_lanes);

void update_checks(std::span<const EdgeRun> edges, int count, int8_t* messages)
{
    HWY_DYNAMIC_DISPATCH(update_checks_lanes)(edges, count, messages);
}

void to_beliefs(const int16_t* soft, int count, int8_t* beliefs)
{
    HWY_DYNAMIC_DISPATCH(to_beliefs_lanes)(soft, count, beliefs);
}

void pack_decisions(const int8_t* beliefs, int count, uint8_t* bytes)
{
    constexpr uint64_t tops = 0x8080808080808080;
    for (int first = 0; first < count; first += 8) {
        uint64_t word = 0;
        std::memcpy(&word, beliefs + first, sizeof word);
        // A byte is negative, or has no other bit to carry into its top.
        const uint64_t ones = (word | ~((word & ~tops) + ~tops)) & tops;
        *bytes++ = static_cast<uint8_t>((ones >> 7) * 0x8040201008040201 >> 56);
    }
}

} // namespace gr::mimo_harq
#endif
