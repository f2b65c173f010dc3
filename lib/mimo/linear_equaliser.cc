// SPDX-License-Identifier: GPL-3.0-or-later
#include "mimo/linear_equaliser.h"

#include "support/simd_config.h"

#include <cmath>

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

template <int Size>
HWY_INLINE void subtract_means(const SoftSymbols& soft, const int* order, int element,
                               const Floats* diagonal, const Complexes (*g)[Size], Complexes* z)
{
#pragma GCC unroll 4
    for (int column = 0; column < Size - 1; ++column) {
        const Complexes mean = load(soft.mean[order[column]] + element);
        z[column] = sub(z[column], scale(mean, diagonal[column]));
#pragma GCC unroll 4
        for (int row = 0; row < Size; ++row) {
            if (row != column) {
                z[row] =
                    mul_sub(row > column ? g[row][column] : conj(g[column][row]), mean, z[row]);
            }
        }
    }
}

/// `order` lists the interferers and then the wanted layer.
template <int Size, bool Soft>
void eliminate(const MatchedFilter& filter, const int* order, float loading,
               const SoftSymbols* soft, ElementRange range, Symbols value, float* sinr)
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
            diagonal[row] = load_far(filter.diagonal(order[row]) + element);
            floor[row] = hn::Mul(diagonal[row], splat(kRankTolerance));
#pragma GCC unroll 4
            for (int column = 0; column < row; ++column) {
                g[row][column] =
                    order[row] > order[column]
                        ? load_far(filter.below(order[row], order[column]) + element)
                        : conj(load_far(filter.below(order[column], order[row]) + element));
            }
        }
        if constexpr (Soft) {
            subtract_means<Size>(*soft, order, element, diagonal, g, z);
        }
#pragma GCC unroll 4
        for (int pivot = 0; pivot < Size - 1; ++pivot) {
            const Floats variance =
                Soft ? load(soft->variance[order[pivot]] + element) : splat(1.0F);
            const Floats loaded = hn::MulAdd(diagonal[pivot], variance, splat(loading));
            const Floats inverse =
                hn::IfThenElseZero(hn::Gt(loaded, floor[pivot]), hn::Div(variance, loaded));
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

void equalise_lanes(const MatchedFilter& filter, int layer, LayerSet interferers, float loading,
                    const SoftSymbols* soft, ElementRange range, Symbols value, float* sinr)
{
    std::array<int, kMaxLayers> order{};
    int others = 0;
    for (int other = 0; other < filter.layers(); ++other) {
        if (other != layer && (interferers >> other & 1U) != 0) {
            order.at(others++) = other;
        }
    }
    order.at(others) = layer;
    constexpr std::array plain = {eliminate<1, false>, eliminate<2, false>, eliminate<3, false>,
                                  eliminate<4, false>};
    constexpr std::array cancelling = {eliminate<1, false>, eliminate<2, true>, eliminate<3, true>,
                                       eliminate<4, true>};
    (soft != nullptr ? cancelling : plain)
        .at(others)(filter, order.data(), loading, soft, range, value, sinr);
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
    HWY_DYNAMIC_DISPATCH(equalise_lanes)(filter, layer, interferers,
                                         nulling == Nulling::Mmse ? 1.0F : 0.0F, nullptr, range,
                                         out.value() + out_first, out.sinr() + out_first);
}

void equalise(const MatchedFilter& filter, int layer, LayerSet interferers, const SoftSymbols& soft,
              ElementRange range, EqualisedRow& out, int out_first)
{
    HWY_DYNAMIC_DISPATCH(equalise_lanes)(filter, layer, interferers, 1, &soft, range,
                                         out.value() + out_first, out.sinr() + out_first);
}

float effective_sinr(const float* sinr, int count)
{
    return std::expm1(HWY_DYNAMIC_DISPATCH(sum_log1p)(sinr, count) / static_cast<float>(count));
}

} // namespace gr::mimo_harq
#endif
