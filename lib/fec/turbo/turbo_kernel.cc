// SPDX-License-Identifier: GPL-3.0-or-later
#include "fec/turbo/turbo_kernel.h"

#include "support/simd_config.h"

#include <algorithm>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "fec/turbo/turbo_kernel.cc"
#include <hwy/foreach_target.h>

#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace gr::mimo_harq::HWY_NAMESPACE {
namespace {

namespace hn = hwy::HWY_NAMESPACE;
using trellis::kStates;

constexpr hn::ScalableTag<int16_t> kWords;
constexpr std::ptrdiff_t kWidth = hn::MaxLanes(kWords);
using Words = hn::Vec<decltype(kWords)>;

// The additions wrap rather than saturate, which doubles their rate on x86. A branch adds at most
// 3 * 255 + 1023 = 1788, normalised states are within 3 * 1788 of zero, and any path has only
// eight steps between a normalised alpha and a normalised beta. So sums stay below 25100.
constexpr int kNormalisedRows = 8;
constexpr int16_t kExtrinsicLimit = 1023;
/// 0.75 in Q15: max-log overstates its extrinsic output.
constexpr int16_t kExtrinsicScale = 24576;

struct Metrics {
    Words state[kStates];
};

/// A branch's metric is the sum of the LLRs of those of its bits that are 1.
template <bool Second>
struct Branches {
    Words sum[Second ? 8 : 4]; ///< [input + 2 parity + 4 second parity]
};

HWY_INLINE Words load_row(const int16_t* rows, int row)
{
    return hn::Load(kWords, rows + row * kWidth);
}
HWY_INLINE void store_row(Words value, int16_t* rows, int row)
{
    hn::Store(value, kWords, rows + row * kWidth);
}

HWY_INLINE Words clip(Words value, int16_t limit)
{
    return hn::Min(hn::Max(value, hn::Set(kWords, static_cast<int16_t>(-limit))),
                   hn::Set(kWords, limit));
}

/// `source` is a row of a Route. Highway 1.0 permutes only wider lanes.
HWY_INLINE Words permute(Words value, [[maybe_unused]] Words source)
{
#if HWY_TARGET == HWY_SCALAR
    return value;
#elif HWY_ARCH_X86 && HWY_TARGET <= HWY_AVX3
    return Words{_mm512_permutexvar_epi16(source.raw, value.raw)};
#elif HWY_TARGET == HWY_AVX2
    const Words across = hn::Xor(source, hn::Set(kWords, static_cast<int16_t>(0x8080)));
    return hn::Or(hn::TableLookupBytesOr0(value, source),
                  hn::TableLookupBytesOr0(hn::SwapAdjacentBlocks(value), across));
#else
    return hn::TableLookupBytes(value, source);
#endif
}

/// The arrays of one pass, as plain pointers that the compiler can keep in registers.
struct Pass {
    const SoftBit* systematic;
    const SoftBit* parity;
    const SoftBit* second_parity;
    const SoftBit* informed;
    const uint16_t* route_row;
    const int16_t* route_lanes;
    int16_t* alphas;
    SoftBit* posterior;
    SoftBit* other_informed;
    SoftBit* parity_extrinsic[2];
};

template <bool Second>
HWY_INLINE Branches<Second> branches_at(const Pass& pass, int row)
{
    Branches<Second> branches;
    branches.sum[0] = hn::Zero(kWords);
    branches.sum[1] = load_row(pass.informed, row);
    branches.sum[2] = load_row(pass.parity, row);
    branches.sum[3] = hn::Add(branches.sum[1], branches.sum[2]);
    if constexpr (Second) {
#pragma GCC unroll 4
        for (int bits = 0; bits < 4; ++bits) {
            branches.sum[4 + bits] = hn::Add(branches.sum[bits], load_row(pass.second_parity, row));
        }
    }
    return branches;
}

template <bool Second>
constexpr int bits_of(int state, int input)
{
    return input + 2 * trellis::parity(state, input) +
           (Second ? 4 * trellis::second_parity(state, input) : 0);
}

template <bool Second>
HWY_INLINE Words extend(Words metric, const Branches<Second>& branches, int state, int input)
{
    const int bits = bits_of<Second>(state, input);
    return bits == 0 ? metric : hn::Add(metric, branches.sum[bits]);
}

template <bool Second>
HWY_INLINE void write_parity_extrinsic(const Pass& pass, int row, const Branches<Second>& branches,
                                       const Metrics& alpha, const Metrics& beta)
{
#pragma GCC unroll 2
    for (int parity = 0; parity < (Second ? 2 : 1); ++parity) {
        Words best[2] = {hn::Set(kWords, INT16_MIN), hn::Set(kWords, INT16_MIN)};
#pragma GCC unroll 16
        for (int branch = 0; branch < 2 * kStates; ++branch) {
            const int state = branch / 2;
            const Words ahead = extend(beta.state[trellis::next_state(state, branch % 2)], branches,
                                       state, branch % 2);
            Words& own = best[bits_of<Second>(state, branch % 2) >> (parity + 1) & 1];
            own = hn::Max(own, hn::Add(alpha.state[state], ahead));
        }
        store_row(hn::Sub(hn::Sub(best[1], best[0]), branches.sum[2 << parity]),
                  pass.parity_extrinsic[parity], row);
    }
}

HWY_INLINE void normalise(Metrics& metrics)
{
#pragma GCC unroll 8
    for (int state = kStates - 1; state >= 0; --state) {
        metrics.state[state] = hn::Sub(metrics.state[state], metrics.state[0]);
    }
}

HWY_INLINE Metrics load_edge(const EdgeMetrics& edge)
{
    Metrics metrics;
#pragma GCC unroll 8
    for (int state = 0; state < kStates; ++state) {
        metrics.state[state] = hn::LoadU(kWords, edge[state].data());
    }
    normalise(metrics);
    return metrics;
}

HWY_INLINE void store_edge(const Metrics& metrics, EdgeMetrics& edge)
{
#pragma GCC unroll 8
    for (int state = 0; state < kStates; ++state) {
        hn::StoreU(metrics.state[state], kWords, edge[state].data());
    }
}

template <bool Second>
HWY_INLINE Metrics step_forward(const Metrics& alpha, const Branches<Second>& branches)
{
    Metrics next;
#pragma GCC unroll 8
    for (int state = 0; state < kStates; ++state) {
        // The two states that lead here differ in their oldest bit.
        const int from = 2 * (state & 3);
        const int input = (state >> 2) ^ trellis::tail_input(from);
        next.state[state] = hn::Max(extend(alpha.state[from], branches, from, input),
                                    extend(alpha.state[from + 1], branches, from + 1, input ^ 1));
    }
    return next;
}

/// Moves `beta` back over one row, writes that row's outputs, and returns its posterior.
template <bool ParityOutput, bool Second>
HWY_INLINE Words step_backward(const Pass& pass, int row, const Branches<Second>& branches,
                               const Metrics& alpha, Metrics& beta)
{
    if constexpr (ParityOutput) {
        write_parity_extrinsic(pass, row, branches, alpha, beta);
    }
    Metrics earlier;
    Words best[2];
#pragma GCC unroll 8
    for (int state = 0; state < kStates; ++state) {
        const Words zero = extend(beta.state[trellis::next_state(state, 0)], branches, state, 0);
        const Words one = extend(beta.state[trellis::next_state(state, 1)], branches, state, 1);
        earlier.state[state] = hn::Max(zero, one);
        const Words through_zero = hn::Add(alpha.state[state], zero);
        const Words through_one = hn::Add(alpha.state[state], one);
        best[0] = state == 0 ? through_zero : hn::Max(best[0], through_zero);
        best[1] = state == 0 ? through_one : hn::Max(best[1], through_one);
    }
    beta = earlier;

    const Words posterior = hn::Sub(best[1], best[0]);
    store_row(posterior, pass.posterior, row);
    const Words extrinsic = clip(
        hn::MulFixedPoint15(hn::Sub(posterior, branches.sum[1]), hn::Set(kWords, kExtrinsicScale)),
        kExtrinsicLimit);
    const Words informed = hn::Add(load_row(pass.systematic, row), extrinsic);
    store_row(permute(informed, load_row(pass.route_lanes, row)), pass.other_informed,
              pass.route_row[row]);
    return posterior;
}

void send_rows(const WindowPlan& plan, int which, const SoftBit* from, SoftBit* to)
{
    const WindowPlan::Route& route = plan.routes[which];
    const int16_t* source_lanes = route.source_lane.data();
    for (int row = 0; const int target : route.row) {
        store_row(permute(load_row(from, row), load_row(source_lanes, row)), to, target);
        ++row;
    }
}

} // namespace

int lane_count() { return kWidth; }

void prepare_inputs_lanes(const WindowPlan& plan, TurboState& state)
{
    auto& [upper, lower] = state.constituents;
    const int rows = plan.rows;
    for (SoftBit* stream : state.streams()) {
        for (int row = 0; row < rows; ++row) {
            store_row(clip(load_row(stream, row), kSoftBitLimit), stream, row);
        }
    }
    std::copy_n(upper.systematic.data(), plan.rows * kWidth, upper.informed.data());
    send_rows(plan, 0, upper.systematic.data(), lower.systematic.data());
}

template <bool Second, bool ParityOutput, bool SumsCrc>
void run_pass(const WindowPlan& plan, int which, const int16_t* crc_terms, TurboState& state)
{
    Constituent& own = state.constituents[which];
    const Pass pass = {own.systematic.data(),
                       own.parity.data(),
                       own.second_parity.data(),
                       own.informed.data(),
                       plan.routes[which].row.data(),
                       plan.routes[which].source_lane.data(),
                       state.alphas.data(),
                       own.posterior.data(),
                       state.constituents[1 - which].informed.data(),
                       {own.parity_extrinsic[0].data(), own.parity_extrinsic[1].data()}};
    const int rows = plan.rows;

    // Only even rows' alphas are kept, so that they stay in the first-level cache.
    Metrics alpha = load_edge(own.alpha);
    for (int row = 0; row < rows; row += 2) {
        if (row % kNormalisedRows == 0) {
            normalise(alpha);
        }
#pragma GCC unroll 8
        for (int s = 0; s < kStates; ++s) {
            store_row(alpha.state[s], pass.alphas, row / 2 * kStates + s);
        }
        alpha = step_forward(step_forward(alpha, branches_at<Second>(pass, row)),
                             branches_at<Second>(pass, row + 1));
    }
    store_edge(alpha, own.alpha);

    Words remainder = hn::Zero(kWords);
    const auto sum_crc = [&](Words posterior, int row) HWY_ATTR {
        if constexpr (SumsCrc) {
            const Words is_zero = hn::BroadcastSignBit(posterior);
            remainder = hn::Xor(remainder, hn::AndNot(is_zero, load_row(crc_terms, row)));
        }
    };
    Metrics beta = load_edge(own.beta);
    for (int row = rows - 2; row >= 0; row -= 2) {
#pragma GCC unroll 8
        for (int s = 0; s < kStates; ++s) {
            alpha.state[s] = load_row(pass.alphas, row / 2 * kStates + s);
        }
        const auto even = branches_at<Second>(pass, row);
        const auto odd = branches_at<Second>(pass, row + 1);
        sum_crc(step_backward<ParityOutput>(pass, row + 1, odd, step_forward(alpha, even), beta),
                row + 1);
        sum_crc(step_backward<ParityOutput>(pass, row, even, alpha, beta), row);
        if (row % kNormalisedRows == 0) {
            normalise(beta);
        }
    }
    store_edge(beta, own.beta);
    hn::StoreU(remainder, kWords, state.crc_sums.data());
}

void half_iteration_lanes(const WindowPlan& plan, int which, bool parity_output,
                          std::optional<Crc24> crc, TurboState& state)
{
    // Only the commonest pass has a form without the sum.
    constexpr std::array passes = {run_pass<false, false, true>, run_pass<false, true, true>,
                                   run_pass<true, false, true>, run_pass<true, true, true>};
    const int kind = (state.has_second_parity ? 2 : 0) + (parity_output ? 1 : 0);
    const auto run = kind == 0 && !crc ? run_pass<false, false, false> : passes[kind];
    run(plan, which, plan.crc_terms(crc.value_or(Crc24::A), which), state);
}

void decide_lanes(const WindowPlan& plan, int which, TurboState& state)
{
    SoftBit* posterior = state.constituents[0].posterior.data();
    if (which == 1) {
        send_rows(plan, 1, state.constituents[1].posterior.data(), posterior);
    }
    for (int first = 0; first < plan.rows; first += 16) {
        Words zero_bits = hn::Zero(kWords);
        for (int row = first; row < first + 16; ++row) {
            zero_bits = hn::ShiftLeft<1>(zero_bits);
            if (row < plan.rows) {
                zero_bits = hn::Sub(zero_bits, hn::BroadcastSignBit(load_row(posterior, row)));
            }
        }
        store_row(hn::Not(zero_bits), state.decisions.data(), first / 16);
    }
}

} // namespace gr::mimo_harq::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gr::mimo_harq {

HWY_EXPORT(lane_count);
HWY_EXPORT(prepare_inputs_lanes);
HWY_EXPORT(half_iteration_lanes);
HWY_EXPORT(decide_lanes);

int decoder_lanes() { return HWY_DYNAMIC_DISPATCH(lane_count)(); }

void prepare_inputs(const WindowPlan& plan, TurboState& state)
{
    HWY_DYNAMIC_DISPATCH(prepare_inputs_lanes)(plan, state);
}

void half_iteration(const WindowPlan& plan, int which, bool parity_output, std::optional<Crc24> crc,
                    TurboState& state)
{
    HWY_DYNAMIC_DISPATCH(half_iteration_lanes)(plan, which, parity_output, crc, state);
}

void decide(const WindowPlan& plan, int which, TurboState& state)
{
    HWY_DYNAMIC_DISPATCH(decide_lanes)(plan, which, state);
}

} // namespace gr::mimo_harq
#endif
