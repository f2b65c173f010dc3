// SPDX-License-Identifier: GPL-3.0-or-later
#include "mimo/matched_filter.h"

#include "support/simd_config.h"

#include <bit>
#include <utility>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "mimo/matched_filter.cc"
#include <hwy/foreach_target.h>

#include "support/lanes-inl.h"

HWY_BEFORE_NAMESPACE();
namespace gr::mimo_harq::HWY_NAMESPACE {
namespace {

HWY_INLINE Complexes load_pair(RowsView<const float> planes, int row, int column)
{
    return {load(planes[2 * row] + column), load(planes[2 * row + 1] + column)};
}

template <int Layers, int Terms>
HWY_INLINE void match_columns(const ObservationView& in, int column, int element,
                              MatchedFilter& out)
{
    Complexes output[Layers];
    Complexes gram[Layers][Layers];
#pragma GCC unroll 16
    for (int entry = 0; entry < Layers * Layers; ++entry) {
        output[entry / Layers] = gram[entry / Layers][entry % Layers] = complex_zeros();
    }
    for (AntennaSet rest = in.antennas; rest != 0; rest &= rest - 1) {
        const int antenna = std::countr_zero(rest);
        const Complexes received =
            mul(load_pair(in.received, antenna, column), splat(in.channel.turn));
        Complexes h[Layers];
#pragma GCC unroll 4
        for (int row = 0; row < Layers; ++row) {
            const int link = antenna * Layers + row;
            h[row] =
                scale(load_pair(in.channel.term[0], link, column), splat(in.channel.weights[0]));
#pragma GCC unroll 2
            for (int term = 1; term < Terms; ++term) {
                h[row] = scale_add(load_pair(in.channel.term[term], link, column),
                                   splat(in.channel.weights[term]), h[row]);
            }
            output[row] = conj_mul_add(h[row], received, output[row]);
            gram[row][row].re = hn::Add(gram[row][row].re, norm(h[row]));
#pragma GCC unroll 4
            for (int other = 0; other < row; ++other) {
                gram[row][other] = conj_mul_add(h[row], h[other], gram[row][other]);
            }
        }
    }
#pragma GCC unroll 4
    for (int row = 0; row < Layers; ++row) {
        store_far(output[row], out.output(row) + element);
        store_far(gram[row][row].re, out.own_diagonal(row) + element);
#pragma GCC unroll 4
        for (int other = 0; other < row; ++other) {
            store_far(gram[row][other], out.own_below(row, other) + element);
        }
    }
}

template <int Layers, int Terms>
void match_runs(const ObservationView& in, std::span<const ElementRange> runs, int element,
                MatchedFilter& out)
{
    for (const ElementRange run : runs) {
        for (int i = 0; i < run.count; i += kLanes) {
            match_columns<Layers, Terms>(in, run.first + i, element + i, out);
        }
        element += run.count;
    }
}

template <int Layers>
constexpr std::array kByTerms = {match_runs<Layers, 1>, match_runs<Layers, 2>,
                                 match_runs<Layers, 3>};

} // namespace

void match_lanes(const ObservationView& in, std::span<const ElementRange> runs, int first,
                 MatchedFilter& out)
{
    constexpr std::array kernels = {kByTerms<1>, kByTerms<2>, kByTerms<3>, kByTerms<4>};
    kernels[out.layers() - 1][in.channel.terms - 1](in, runs, first, out);
}

void cancel_lanes(int layer, LayerSet others, ElementRange range, ConstSymbols symbols,
                  MatchedFilter& filter)
{
    for (int other = 0; other < filter.layers(); ++other) {
        if (other == layer || (others >> other & 1U) == 0) {
            continue;
        }
        const ConstSymbols coupling =
            filter.below(std::max(other, layer), std::min(other, layer)) + range.first;
        const Symbols output = filter.output(other) + range.first;
        for (int i = 0; i < range.count; i += kLanes) {
            const Complexes g =
                other > layer ? load_far(coupling + i) : conj(load_far(coupling + i));
            const Complexes leak = first(range.count - i, mul(g, load(symbols + i)));
            store(sub(load(output + i), leak), output + i);
        }
    }
}

} // namespace gr::mimo_harq::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gr::mimo_harq {

HWY_EXPORT(match_lanes);
HWY_EXPORT(cancel_lanes);

void MatchedFilter::resize(int layers, int elements)
{
    output_.resize(layers, elements);
    gram_.resize(layers * layers, elements);
    borrowed_ = nullptr;
}

void MatchedFilter::compute(const ObservationView& observation, std::span<const ElementRange> runs,
                            int first)
{
    HWY_DYNAMIC_DISPATCH(match_lanes)(observation, runs, first, *this);
}

void MatchedFilter::compute_exactly(const ObservationView& observation,
                                    std::span<const ElementRange> runs, int first,
                                    MatchedFilter& scratch)
{
    // The last elements go through the scratch, and cover the overrun of those before them.
    std::vector<ElementRange> head(runs.begin(), runs.end());
    std::vector<ElementRange> tail;
    int count = 0;
    while (count < kSlack && !head.empty()) {
        const int taken = std::min(kSlack - count, head.back().count);
        head.back().count -= taken;
        tail.insert(tail.begin(), {head.back().end(), taken});
        head.resize(head.size() - (head.back().count == 0 ? 1 : 0));
        count += taken;
    }
    compute(observation, head, first);
    for (const ElementRange run : head) {
        first += run.count;
    }
    scratch.resize(layers(), count);
    scratch.compute(observation, tail, 0);
    for (int layer = 0; layer < layers(); ++layer) {
        std::copy_n(scratch.output(layer).re, count, output(layer).re + first);
        std::copy_n(scratch.output(layer).im, count, output(layer).im + first);
    }
    for (int row = 0; row < gram_.rows(); ++row) {
        std::copy_n(scratch.gram_[row], count, gram_[row] + first);
    }
}

void MatchedFilter::compute(const Observation& observation, float amplitude, AntennaSet antennas)
{
    const ElementRange all{0, observation.elements()};
    resize(observation.layers(), all.count);
    compute(observation.view(amplitude, antennas), {&all, 1}, 0);
}

void MatchedFilter::borrow(const MatchedFilter& other)
{
    output_.assign(other.output_);
    borrowed_ = &other.planes();
}

void MatchedFilter::own_gram()
{
    if (borrowed_ != nullptr) {
        gram_.assign(*std::exchange(borrowed_, nullptr));
    }
}

void MatchedFilter::scale_layer(int layer, ElementRange range, float gain)
{
    const auto multiply = [&](float* plane, float factor) {
        for (float& value : std::span(plane + range.first, range.count)) {
            value *= factor;
        }
    };
    own_gram();
    multiply(own_diagonal(layer), gain * gain);
    for (int other = 0; other < layers(); ++other) {
        const Symbols values = other == layer
                                   ? output(layer)
                                   : own_below(std::max(layer, other), std::min(layer, other));
        multiply(values.re, gain);
        multiply(values.im, gain);
    }
}

void MatchedFilter::cancel(int layer, LayerSet others, ElementRange range, ConstSymbols symbols)
{
    HWY_DYNAMIC_DISPATCH(cancel_lanes)(layer, others, range, symbols, *this);
}

} // namespace gr::mimo_harq
#endif
