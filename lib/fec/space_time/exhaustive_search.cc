// SPDX-License-Identifier: GPL-3.0-or-later
#include "fec/space_time/exhaustive_search.h"

#include "support/simd_config.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "fec/space_time/exhaustive_search.cc"
#include <hwy/foreach_target.h>

#include "support/lanes-inl.h"

HWY_BEFORE_NAMESPACE();
namespace gr::mimo_harq::HWY_NAMESPACE {
namespace {

/// x^H G x - 2 Re(x^H z) is the sum over antennas a of Re(conj(x_a) u_a), with
/// u_a = G_aa x_a + 2 (the sum of G_ab x_b over b < a) - 2 z_a.
template <int Antennas>
void add_slot(const SymbolRows& codebook, int slot, const MatchedFilter& filter, int element,
              float* HWY_RESTRICT costs)
{
    ConstSymbols rows[Antennas];
    Complexes offset[Antennas];
    Complexes gram[Antennas][Antennas];
    for (int a = 0; a < Antennas; ++a) {
        rows[a] = codebook[slot * Antennas + a];
        offset[a] = splat(-2.0F * filter.output(a)[element]);
        for (int b = 0; b <= a; ++b) {
            gram[a][b] = splat((a == b ? 1.0F : 2.0F) * filter.gram(a, b, element));
        }
    }
    const int messages = codebook.length();
    for (int message = 0; message < messages; message += kLanes) {
        Complexes x[Antennas];
        Complexes cost = {load(costs + message), zeros()};
#pragma GCC unroll 4
        for (int a = 0; a < Antennas; ++a) {
            x[a] = load(rows[a] + message);
            Complexes u = scale_add(x[a], gram[a][a].re, offset[a]);
#pragma GCC unroll 4
            for (int b = 0; b < a; ++b) {
                u = mul_add(gram[a][b], x[b], u);
            }
            cost = {hn::MulAdd(x[a].re, u.re, cost.re), hn::MulAdd(x[a].im, u.im, cost.im)};
        }
        store(hn::Add(cost.re, cost.im), costs + message);
    }
}

} // namespace

void add_codebook_costs_lanes(const SymbolRows& codebook, const MatchedFilter& filter, int element,
                              float* costs)
{
    for (int slot = 0; slot < filter.layers(); ++slot) {
        (filter.layers() == 4 ? add_slot<4> : add_slot<2>)(codebook, slot, filter, element + slot,
                                                           costs);
    }
}

int index_of_least_lanes(const float* costs, int count)
{
    Floats least = load(costs);
    for (int i = kLanes; i < count; i += kLanes) {
        least = hn::Min(least, load(costs + i));
    }
    least = hn::MinOfLanes(kFloats, least);
    for (int i = 0; i < count; i += kLanes) {
        if (const auto lane = hn::FindFirstTrue(kFloats, hn::Eq(load(costs + i), least));
            lane >= 0) {
            return i + static_cast<int>(lane);
        }
    }
    return 0;
}

} // namespace gr::mimo_harq::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gr::mimo_harq {

HWY_EXPORT(add_codebook_costs_lanes);
HWY_EXPORT(index_of_least_lanes);

void add_codebook_costs(const SymbolRows& codebook, const MatchedFilter& filter, int element,
                        float* costs)
{
    HWY_DYNAMIC_DISPATCH(add_codebook_costs_lanes)(codebook, filter, element, costs);
}

int index_of_least(const float* costs, int count)
{
    return HWY_DYNAMIC_DISPATCH(index_of_least_lanes)(costs, count);
}

} // namespace gr::mimo_harq
#endif
