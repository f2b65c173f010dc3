// SPDX-License-Identifier: GPL-3.0-or-later
#include "grid/element_gather.h"

#include "support/simd_config.h"

#include <array>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "grid/element_gather.cc"
#include <hwy/foreach_target.h>

#include "support/lanes-inl.h"

HWY_BEFORE_NAMESPACE();
namespace gr::mimo_harq::HWY_NAMESPACE {
namespace {

template <int Terms>
void gather_terms(const WeightedRow* terms, std::span<const ElementRange> runs, Symbols out)
{
    ConstSymbols rows[Terms];
    Complexes weights[Terms];
    for (int term = 0; term < Terms; ++term) {
        rows[term] = terms[term].row;
        weights[term] = splat(terms[term].weight);
    }
    for (const ElementRange run : runs) {
        for (int i = 0; i < run.count; i += kLanes) {
            Complexes value = mul(load(rows[0] + run.first + i), weights[0]);
            for (int term = 1; term < Terms; ++term) {
                value = mul_add(load(rows[term] + run.first + i), weights[term], value);
            }
            store(value, out + i);
        }
        out = out + run.count;
    }
}

} // namespace

void gather_elements_lanes(std::span<const WeightedRow> terms, std::span<const ElementRange> runs,
                           Symbols out)
{
    constexpr std::array by_terms = {gather_terms<1>, gather_terms<2>, gather_terms<3>};
    by_terms[terms.size() - 1](terms.data(), runs, out);
}

} // namespace gr::mimo_harq::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gr::mimo_harq {

HWY_EXPORT(gather_elements_lanes);

void gather_elements(std::span<const WeightedRow> terms, std::span<const ElementRange> runs,
                     Symbols out)
{
    HWY_DYNAMIC_DISPATCH(gather_elements_lanes)(terms, runs, out);
}

} // namespace gr::mimo_harq
#endif
