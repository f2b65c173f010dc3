// SPDX-License-Identifier: GPL-3.0-or-later
#include "mimo/matched_filter.h"

#include "support/simd_config.h"
#include "support/workers.h"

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

HWY_INLINE void store_pair(Complexes value, RowsView<float> planes, int plane)
{
    store_far(value, Symbols{planes[plane], planes[plane + 1]});
}

template <int Layers, int Terms>
HWY_INLINE void match_columns(const ObservationView& in, int column, RowsView<float> z,
                              RowsView<float> g)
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
        store_pair(output[row], z, 2 * row);
        store_far(gram[row][row].re, g[MatchedFilter::plane(row, row)]);
#pragma GCC unroll 4
        for (int other = 0; other < row; ++other) {
            store_pair(gram[row][other], g, MatchedFilter::plane(row, other));
        }
    }
}

template <int Layers>
HWY_INLINE void match_outputs(const ObservationView& in, int column, RowsView<float> z)
{
    Complexes output[Layers];
#pragma GCC unroll 4
    for (Complexes& own : output) {
        own = complex_zeros();
    }
    for (AntennaSet rest = in.antennas; rest != 0; rest &= rest - 1) {
        const int antenna = std::countr_zero(rest);
        const Complexes received = load_pair(in.received, antenna, column);
#pragma GCC unroll 4
        for (int row = 0; row < Layers; ++row) {
            output[row] =
                conj_mul_add(load_pair(in.channel.term[0], antenna * Layers + row, column),
                             received, output[row]);
        }
    }
    const Complexes factor = splat(in.channel.turn * in.channel.weights[0]);
#pragma GCC unroll 4
    for (int row = 0; row < Layers; ++row) {
        store_pair(mul(output[row], factor), z, 2 * row);
    }
}

/// With no `Terms`, it leaves G out.
template <int Layers, int Terms>
void match_runs(const ObservationView& observation, std::span<const ElementRange> runs,
                RowsView<float> z, RowsView<float> g)
{
    // A copy, which no store can be taken to change.
    const ObservationView in = observation;
    constexpr int planes = 2 * Layers + (Terms > 0 ? Layers * Layers : 0);
    int total = 0;
    for (const ElementRange run : runs) {
        total += run.count;
    }
    float last[2 * Layers + Layers * Layers][kLanes];
    int done = 0;
    for (const ElementRange run : runs) {
        for (int i = 0; i < run.count; i += kLanes) {
            const int place = done + i;
            const bool overruns = place + kLanes > total;
            const auto to_z = overruns ? RowsView<float>{last[0], kLanes} : z + place;
            if constexpr (Terms > 0) {
                match_columns<Layers, Terms>(in, run.first + i, to_z,
                                             overruns ? RowsView<float>{last[2 * Layers], kLanes}
                                                      : g + place);
            } else {
                match_outputs<Layers>(in, run.first + i, to_z);
            }
            for (int plane = 0; overruns && plane < planes; ++plane) {
                std::copy_n(last[plane], total - place,
                            (plane < 2 * Layers ? z[plane] : g[plane - 2 * Layers]) + place);
            }
        }
        done += run.count;
    }
}

template <int Layers>
constexpr std::array kByTerms = {match_runs<Layers, 0>, match_runs<Layers, 1>,
                                 match_runs<Layers, 2>, match_runs<Layers, 3>};

} // namespace

void match_lanes(const ObservationView& in, std::span<const ElementRange> runs, int layers,
                 RowsView<float> z, RowsView<float> g)
{
    constexpr std::array kernels = {kByTerms<1>, kByTerms<2>, kByTerms<3>, kByTerms<4>};
    kernels[layers - 1][g.first != nullptr ? in.channel.terms : 0](in, runs, z, g);
}

void cancel_lanes(int layer, int other, std::span<const ColumnRun> runs, ElementRange range,
                  ConstSymbols symbols, MatchedFilter& filter)
{
    const ConstSymbols couplings = filter.below(std::max(other, layer), std::min(other, layer));
    const Symbols outputs = filter.output(other);
    for (const ColumnRun whole : runs) {
        const ColumnRun run = whole.clipped_to(range);
        const ConstSymbols coupling = couplings + run.column;
        const ConstSymbols known = symbols + (run.element - range.first);
        const Symbols output = outputs + run.element;
        for (int i = 0, room = range.end() - run.element; i < run.count;
             i += kLanes, room -= kLanes) {
            const Complexes g =
                other > layer ? load_far(coupling + i) : conj(load_far(coupling + i));
            Complexes leak = mul(g, load(known + i));
            if (HWY_UNLIKELY(run.count - i < kLanes)) {
                leak = first(run.count - i, leak);
            }
            store_within(room, sub(load_within(room, output + i), leak), output + i);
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
    output_.resize(2 * layers, elements);
    gram_.resize(layers * layers, elements);
    borrowed_ = nullptr;
    shared_runs_.reset();
}

void MatchedFilter::share_gram(const ObservationView& observation, int layers,
                               std::shared_ptr<const ColumnRuns> runs)
{
    constexpr int piece_columns = 320;
    resize(layers, runs->columns + static_cast<int>(runs->extra_columns.size()));
    in_pieces(runs->columns, piece_columns, [&](int first, int end) {
        const ElementRange piece{first, end - first};
        compute(observation, {&piece, 1}, first);
    });
    in_pieces(gram_.rows(), kMaxLayers, [&](int first, int end) {
        for (int plane = first; plane < end; ++plane) {
            float* values = gram_[plane];
            std::ranges::transform(runs->extra_columns, values + runs->columns,
                                   [values](int column) { return values[column]; });
        }
    });
    output_.resize(2 * layers, runs->elements());
    shared_runs_ = std::move(runs);
}

void MatchedFilter::compute(const ObservationView& observation, std::span<const ElementRange> runs,
                            int first)
{
    HWY_DYNAMIC_DISPATCH(match_lanes)(observation, runs, layers(), output_.view() + first,
                                      shared_runs_ ? RowsView<float>{} : gram_.view() + first);
}

void MatchedFilter::compute(const Observation& observation, float amplitude, AntennaSet antennas)
{
    const ElementRange all{0, observation.elements()};
    resize(observation.layers(), all.count);
    compute(observation.view(amplitude, antennas), {&all, 1}, 0);
}

void MatchedFilter::gather_gram(const MatchedFilter& other, std::span<const int> places)
{
    resize(other.layers(), static_cast<int>(places.size()));
    for (int plane = 0; plane < gram_.rows(); ++plane) {
        std::ranges::transform(places, gram_[plane],
                               [from = other.planes()[plane]](int place) { return from[place]; });
    }
}

void MatchedFilter::borrow(const MatchedFilter& other)
{
    output_.resize(other.output_.rows(), other.elements());
    in_parallel(layers(), [&](int layer, int /*slot*/) {
        std::copy_n(other.output(layer).re, elements(), output(layer).re);
        std::copy_n(other.output(layer).im, elements(), output(layer).im);
    });
    shared_runs_ = other.shared_runs_;
    borrowed_ = &other.planes();
}

void MatchedFilter::own_gram()
{
    if (borrowed_ != nullptr) {
        gram_.assign(*std::exchange(borrowed_, nullptr));
    }
}

int MatchedFilter::place_of(int element) const
{
    const ElementRange own{element, 1};
    return shared_runs_ ? shared_runs_->overlapping(own).front().clipped_to(own).column : element;
}

void MatchedFilter::unshare_gram()
{
    if (!shared_runs_) {
        return;
    }
    const Rows<float> shared = planes();
    gram_.resize(shared.rows(), elements());
    for (int plane = 0; plane < shared.rows(); ++plane) {
        for (const ColumnRun run : shared_runs_->runs) {
            std::copy_n(shared[plane] + run.column, run.count, gram_[plane] + run.element);
        }
    }
    borrowed_ = nullptr;
    shared_runs_.reset();
}

void MatchedFilter::scale_layer(int layer, ElementRange range, float gain)
{
    const auto multiply = [&](float* plane, float factor) {
        for (float& value : std::span(plane + range.first, range.count)) {
            value *= factor;
        }
    };
    unshare_gram();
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
    const ColumnRun all{range.first, range.first, range.count};
    const auto runs = shared_runs_ ? shared_runs_->overlapping(range) : std::span(&all, 1);
    for (int other = 0; other < layers(); ++other) {
        if (other != layer && (others >> other & 1U) != 0) {
            HWY_DYNAMIC_DISPATCH(cancel_lanes)(layer, other, runs, range, symbols, *this);
        }
    }
}

} // namespace gr::mimo_harq
#endif
