// SPDX-License-Identifier: GPL-3.0-or-later
#include "mimo/matched_filter.h"

#include "support/simd_config.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "mimo/matched_filter.cc"
#include <hwy/foreach_target.h>

#include "support/lanes-inl.h"

HWY_BEFORE_NAMESPACE();
namespace gr::mimo_harq::HWY_NAMESPACE {
namespace {

template <int Layers>
void match_layers(const Observation& in, ElementRange range,
                  const MatchedFilter::Amplitudes& amplitudes, MatchedFilter& out)
{
    for (int i = range.first; i < range.end(); i += kLanes) {
        Complexes output[Layers];
        Floats diagonal[Layers];
        Complexes below[Layers][Layers];
        for (int row = 0; row < Layers; ++row) {
            output[row] = complex_zeros();
            diagonal[row] = zeros();
            for (int column = 0; column < row; ++column) {
                below[row][column] = complex_zeros();
            }
        }
        for (int antenna = 0; antenna < in.antennas(); ++antenna) {
            const Complexes received = load(in.received(antenna) + i);
            Complexes h[Layers];
#pragma GCC unroll 4
            for (int row = 0; row < Layers; ++row) {
                h[row] = scale(load(in.channel(antenna, row) + i), splat(amplitudes[row]));
                output[row] = conj_mul_add(h[row], received, output[row]);
                diagonal[row] = hn::Add(diagonal[row], norm(h[row]));
#pragma GCC unroll 4
                for (int column = 0; column < row; ++column) {
                    below[row][column] = conj_mul_add(h[row], h[column], below[row][column]);
                }
            }
        }
#pragma GCC unroll 4
        for (int row = 0; row < Layers; ++row) {
            store(output[row], out.output(row) + i);
            store(diagonal[row], out.diagonal(row) + i);
#pragma GCC unroll 4
            for (int column = 0; column < row; ++column) {
                store(below[row][column], out.below(row, column) + i);
            }
        }
    }
}

} // namespace

void match_lanes(const Observation& in, ElementRange range,
                 const MatchedFilter::Amplitudes& amplitudes, MatchedFilter& out)
{
    constexpr std::array by_layers = {match_layers<1>, match_layers<2>, match_layers<3>,
                                      match_layers<4>};
    by_layers[in.layers() - 1](in, range, amplitudes, out);
}

void cancel_lanes(int layer, ElementRange range, ConstSymbols symbols, MatchedFilter& filter)
{
    for (int other = 0; other < filter.layers(); ++other) {
        if (other == layer) {
            continue;
        }
        const ConstSymbols coupling =
            filter.below(std::max(other, layer), std::min(other, layer)) + range.first;
        const Symbols output = filter.output(other) + range.first;
        for (int i = 0; i < range.count; i += kLanes) {
            const Complexes g = other > layer ? load(coupling + i) : conj(load(coupling + i));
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
    diagonal_.resize(layers, elements);
    below_.resize(layers * (layers - 1) / 2, elements);
}

void MatchedFilter::compute(const Observation& observation, ElementRange range,
                            const Amplitudes& amplitudes)
{
    HWY_DYNAMIC_DISPATCH(match_lanes)(observation, range, amplitudes, *this);
}

void MatchedFilter::cancel(int layer, ElementRange range, ConstSymbols symbols)
{
    HWY_DYNAMIC_DISPATCH(cancel_lanes)(layer, range, symbols, *this);
}

} // namespace gr::mimo_harq
#endif
