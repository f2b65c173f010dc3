// SPDX-License-Identifier: GPL-3.0-or-later
#include "mimo/linear_equaliser.h"

#include "support/simd_config.h"

#include <cmath>
#include <span>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "mimo/linear_equaliser.cc"
#include <hwy/foreach_target.h>

#include "support/lanes-inl.h"

#include <hwy/contrib/math/math-inl.h>

HWY_BEFORE_NAMESPACE();
namespace gr::mimo_harq::HWY_NAMESPACE {
namespace {

/// What is left of a diagonal element below this share of it is rounding error.
constexpr float kRankTolerance = 2e-6F;

/// `order` lists the interferers and then the wanted layer.
template <int Size>
void eliminate(const MatchedFilter& filter, const int* order, float loading, ElementRange range,
               Symbols value, float* sinr)
{
    for (int i = 0; i < range.count; i += kLanes) {
        const int element = range.first + i;
        Complexes z[Size];
        Floats diagonal[Size];
        Floats floor[Size];
        Complexes g[Size][Size];
#pragma GCC unroll 4
        for (int row = 0; row < Size; ++row) {
            z[row] = load(filter.output(order[row]) + element);
            diagonal[row] = load(filter.diagonal(order[row]) + element);
            floor[row] = hn::Mul(diagonal[row], splat(kRankTolerance));
#pragma GCC unroll 4
            for (int column = 0; column < row; ++column) {
                g[row][column] =
                    order[row] > order[column]
                        ? load(filter.below(order[row], order[column]) + element)
                        : conj(load(filter.below(order[column], order[row]) + element));
            }
        }
#pragma GCC unroll 4
        for (int pivot = 0; pivot < Size - 1; ++pivot) {
            const Floats loaded = hn::Add(diagonal[pivot], splat(loading));
            const Floats inverse =
                hn::IfThenElseZero(hn::Gt(loaded, floor[pivot]), hn::Div(splat(1.0F), loaded));
#pragma GCC unroll 4
            for (int row = pivot + 1; row < Size; ++row) {
                const Complexes factor = scale(g[row][pivot], inverse);
                z[row] = mul_sub(factor, z[pivot], z[row]);
                diagonal[row] = hn::NegMulAdd(norm(g[row][pivot]), inverse, diagonal[row]);
#pragma GCC unroll 4
                for (int column = pivot + 1; column < row; ++column) {
                    g[row][column] = mul_sub(factor, conj(g[column][pivot]), g[row][column]);
                }
            }
        }
        const auto usable = hn::And(hn::Gt(diagonal[Size - 1], floor[Size - 1]),
                                    hn::IsFinite(hn::Add(z[Size - 1].re, z[Size - 1].im)));
        store({hn::IfThenElseZero(usable, z[Size - 1].re),
               hn::IfThenElseZero(usable, z[Size - 1].im)},
              value + i);
        store(hn::IfThenElseZero(usable, diagonal[Size - 1]), sinr + i);
    }
}

} // namespace

void equalise_lanes(const MatchedFilter& filter, std::span<const int> order, float loading,
                    ElementRange range, Symbols value, float* sinr)
{
    constexpr std::array by_size = {eliminate<1>, eliminate<2>, eliminate<3>, eliminate<4>};
    by_size[order.size() - 1](filter, order.data(), loading, range, value, sinr);
}

float sum_log1p(const float* values, int count)
{
    Floats partial = zeros();
    for (int i = 0; i < count; i += kLanes) {
        partial = hn::Add(partial, hn::Log1p(kFloats, first(count - i, load(values + i))));
    }
    return sum(partial);
}

} // namespace gr::mimo_harq::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gr::mimo_harq {

HWY_EXPORT(equalise_lanes);
HWY_EXPORT(sum_log1p);

void equalise(const MatchedFilter& filter, int layer, LayerSet interferers, Nulling nulling,
              ElementRange range, EqualisedRow& out, int out_first)
{
    std::array<int, kMaxLayers> order{};
    std::size_t size = 0;
    for (int other = 0; other < filter.layers(); ++other) {
        if (other != layer && (interferers >> other & 1U) != 0) {
            order[size++] = other;
        }
    }
    order[size++] = layer;
    HWY_DYNAMIC_DISPATCH(equalise_lanes)(filter, {order.data(), size},
                                         nulling == Nulling::Mmse ? 1.0F : 0.0F, range,
                                         out.value() + out_first, out.sinr() + out_first);
}

float effective_sinr(const float* sinr, int count)
{
    return std::expm1(HWY_DYNAMIC_DISPATCH(sum_log1p)(sinr, count) / static_cast<float>(count));
}

} // namespace gr::mimo_harq
#endif
