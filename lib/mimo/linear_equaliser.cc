// SPDX-License-Identifier: GPL-3.0-or-later
#include "mimo/linear_equaliser.h"

#include "support/simd_config.h"
#include "support/workers.h"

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

/// G at one vector of places. `order` lists the interferers and then the wanted layer.
template <int Size>
struct Elimination {
    HWY_INLINE void load_gram(const MatchedFilter& filter, const int* order, int place)
    {
#pragma GCC unroll 4
        for (int row = 0; row < Size; ++row) {
            diagonal[row] = load_far(filter.diagonal(order[row]) + place);
            floor[row] = hn::Mul(diagonal[row], splat(kRankTolerance));
#pragma GCC unroll 4
            for (int column = 0; column < row; ++column) {
                g[row][column] =
                    order[row] > order[column]
                        ? load_far(filter.below(order[row], order[column]) + place)
                        : conj(load_far(filter.below(order[column], order[row]) + place));
            }
        }
    }

    /// Takes one interferer out of the rows below it.
    HWY_INLINE void step(int pivot, Floats variance, float loading)
    {
        const Floats loaded = hn::MulAdd(diagonal[pivot], variance, splat(loading));
        const Floats inverse =
            hn::IfThenElseZero(hn::Gt(loaded, floor[pivot]), hn::Div(variance, loaded));
#pragma GCC unroll 4
        for (int row = pivot + 1; row < Size; ++row) {
            factor[row][pivot] = scale(g[row][pivot], inverse);
            diagonal[row] = hn::NegMulAdd(norm(g[row][pivot]), inverse, diagonal[row]);
#pragma GCC unroll 4
            for (int column = pivot + 1; column < row; ++column) {
                g[row][column] =
                    mul_sub(factor[row][pivot], conj(g[column][pivot]), g[row][column]);
            }
        }
    }

    HWY_INLINE Floats sinr() const
    {
        return hn::IfThenElseZero(hn::Gt(diagonal[Size - 1], floor[Size - 1]), diagonal[Size - 1]);
    }

    Floats diagonal[Size];
    Floats floor[Size];
    Complexes g[Size][Size];
    Complexes factor[Size][Size];
};

HWY_INLINE void store_usable(int room, Complexes value, Floats sinr, Symbols values, float* sinrs)
{
    const auto usable = hn::And(hn::Gt(sinr, zeros()), hn::IsFinite(hn::Add(value.re, value.im)));
    store_within(room, {hn::IfThenElseZero(usable, value.re), hn::IfThenElseZero(usable, value.im)},
                 values);
    store_within(room, hn::IfThenElseZero(usable, sinr), sinrs);
}

template <int Size, bool Soft>
void eliminate(const MatchedFilter& filter, const int* order, float loading,
               const SoftSymbols* soft, ElementRange range, Symbols value, float* sinr)
{
    for (int i = 0; i < range.count; i += kLanes) {
        const int element = range.first + i;
        Elimination<Size> gram;
        gram.load_gram(filter, order, element);
        Complexes z[Size];
#pragma GCC unroll 4
        for (int row = 0; row < Size; ++row) {
            z[row] = load(filter.output(order[row]) + element);
        }
        if constexpr (Soft) {
            subtract_means<Size>(*soft, order, element, gram.diagonal, gram.g, z);
        }
#pragma GCC unroll 4
        for (int pivot = 0; pivot < Size - 1; ++pivot) {
            gram.step(pivot, Soft ? load(soft->variance[order[pivot]] + element) : splat(1.0F),
                      loading);
#pragma GCC unroll 4
            for (int row = pivot + 1; row < Size; ++row) {
                z[row] = mul_sub(gram.factor[row][pivot], z[pivot], z[row]);
            }
        }
        store_usable(kLanes, z[Size - 1], gram.sinr(), value + i, sinr + i);
    }
}

/// The weights are the last row of the elimination, as a matrix on z.
template <int Size>
void design(const MatchedFilter& filter, const int* order, float loading, ElementRange places,
            SymbolRows& weights, float* sinr)
{
    for (int column = places.first; column < places.end(); column += kLanes) {
        Elimination<Size> gram;
        gram.load_gram(filter, order, column);
#pragma GCC unroll 4
        for (int pivot = 0; pivot < Size - 1; ++pivot) {
            gram.step(pivot, splat(1.0F), loading);
        }
        Complexes weight[Size];
#pragma GCC unroll 4
        for (int pivot = Size - 2; pivot >= 0; --pivot) {
            weight[pivot] = sub(complex_zeros(), gram.factor[Size - 1][pivot]);
#pragma GCC unroll 4
            for (int row = pivot + 1; row < Size - 1; ++row) {
                weight[pivot] = mul_sub(weight[row], gram.factor[row][pivot], weight[pivot]);
            }
            store(weight[pivot], weights[pivot] + column);
        }
        store(gram.sinr(), sinr + column);
    }
}

template <int Size>
void apply(const MatchedFilter& filter, const int* order, const SymbolRows& weights,
           const float* column_sinr, ElementRange range, Symbols value, float* sinr)
{
    ConstSymbols z[Size];
    for (int row = 0; row < Size; ++row) {
        z[row] = filter.output(order[row]);
    }
    const RowsView<const float> planes = weights.planes();
    for (const ColumnRun whole : filter.shared_runs()->overlapping(range)) {
        const ColumnRun run = whole.clipped_to(range);
        for (int i = 0; i < run.count; i += kLanes) {
            const int element = run.element + i;
            const int column = run.column + i;
            Complexes sum = load_far(z[Size - 1] + element);
#pragma GCC unroll 4
            for (int row = 0; row < Size - 1; ++row) {
                sum = mul_add(load(ConstSymbols{planes[2 * row], planes[2 * row + 1]} + column),
                              load_far(z[row] + element), sum);
            }
            const int place = element - range.first;
            store_usable(range.count - place, sum, load(column_sinr + column), value + place,
                         sinr + place);
        }
    }
}

} // namespace

void equalise_lanes(const MatchedFilter& filter, const NullingOrder& order, float loading,
                    const SoftSymbols* soft, ElementRange range, Symbols value, float* sinr)
{
    constexpr std::array plain = {eliminate<1, false>, eliminate<2, false>, eliminate<3, false>,
                                  eliminate<4, false>};
    constexpr std::array cancelling = {eliminate<1, false>, eliminate<2, true>, eliminate<3, true>,
                                       eliminate<4, true>};
    (soft != nullptr ? cancelling : plain)
        .at(order.interferers)(filter, order.layers.data(), loading, soft, range, value, sinr);
}

void design_lanes(const MatchedFilter& filter, const NullingOrder& order, float loading,
                  ElementRange places, SymbolRows& weights, float* sinr)
{
    constexpr std::array kernels = {design<1>, design<2>, design<3>, design<4>};
    kernels.at(order.interferers)(filter, order.layers.data(), loading, places, weights, sinr);
}

void apply_lanes(const MatchedFilter& filter, const NullingOrder& order, const SymbolRows& weights,
                 const float* column_sinr, ElementRange range, Symbols value, float* sinr)
{
    constexpr std::array kernels = {apply<1>, apply<2>, apply<3>, apply<4>};
    kernels.at(order.interferers)(filter, order.layers.data(), weights, column_sinr, range, value,
                                  sinr);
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
HWY_EXPORT(design_lanes);
HWY_EXPORT(apply_lanes);
HWY_EXPORT(sum_log1p);

namespace {

NullingOrder order_of(const MatchedFilter& filter, int layer, LayerSet interferers)
{
    NullingOrder order;
    for (int other = 0; other < filter.layers(); ++other) {
        if (other != layer && (interferers >> other & 1U) != 0) {
            order.layers.at(order.interferers++) = other;
        }
    }
    order.layers.at(order.interferers) = layer;
    return order;
}

float loading_of(Nulling nulling) { return nulling == Nulling::Mmse ? 1.0F : 0.0F; }

} // namespace

void equalise(const MatchedFilter& filter, int layer, LayerSet interferers, Nulling nulling,
              ElementRange range, EqualisedRow& out, int out_first)
{
    HWY_DYNAMIC_DISPATCH(equalise_lanes)(filter, order_of(filter, layer, interferers),
                                         loading_of(nulling), nullptr, range,
                                         out.value() + out_first, out.sinr() + out_first);
}

void equalise(const MatchedFilter& filter, int layer, LayerSet interferers, const SoftSymbols& soft,
              ElementRange range, EqualisedRow& out, int out_first)
{
    HWY_DYNAMIC_DISPATCH(equalise_lanes)(filter, order_of(filter, layer, interferers), 1, &soft,
                                         range, out.value() + out_first, out.sinr() + out_first);
}

void SharedEqualiser::design(const MatchedFilter& filter, int layer, LayerSet interferers,
                             Nulling nulling)
{
    order_ = order_of(filter, layer, interferers);
    weights_.resize(kMaxLayers - 1, filter.places());
    sinr_.resize(1, filter.places());
    // A multiple of every vector's length.
    constexpr int piece_places = 512;
    in_pieces(filter.places(), piece_places, [&](int first, int end) {
        HWY_DYNAMIC_DISPATCH(design_lanes)(filter, order_, loading_of(nulling),
                                           {first, end - first}, weights_, sinr_[0]);
    });
}

void SharedEqualiser::apply(const MatchedFilter& filter, ElementRange range, EqualisedRow& out,
                            int out_first) const
{
    HWY_DYNAMIC_DISPATCH(apply_lanes)(filter, order_, weights_, sinr_[0], range,
                                      out.value() + out_first, out.sinr() + out_first);
}

float effective_sinr(const float* sinr, int count)
{
    return std::expm1(HWY_DYNAMIC_DISPATCH(sum_log1p)(sinr, count) / static_cast<float>(count));
}

} // namespace gr::mimo_harq
#endif
