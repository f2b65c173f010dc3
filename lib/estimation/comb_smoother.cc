// SPDX-License-Identifier: GPL-3.0-or-later
#include "estimation/comb_smoother.h"

#include "estimation/wiener_design.h"
#include "support/simd_config.h"
#include "support/workers.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "estimation/comb_smoother.cc"
#include <hwy/foreach_target.h>

#include "support/lanes-inl.h"

HWY_BEFORE_NAMESPACE();
namespace gr::mimo_harq::HWY_NAMESPACE {

namespace {

template <int Count>
void interpolate_rows(const SymbolRows& pilots, RowSeries rows, const CombInterpolator& filter,
                      SymbolRows& out)
{
    constexpr int chunk_columns = CombInterpolator::kChunkColumns;
    for (int column = 0; column < out.length(); column += kLanes) {
        const auto [first_pilot, pattern] = filter.chunks[column / chunk_columns];
        const ConstSymbols weights = filter.weights[pattern] + column % chunk_columns;
        // Kept apart, so that no sum waits for another.
        Complexes by_real[Count];
        Complexes by_imaginary[Count];
        ConstSymbols near[Count];
#pragma GCC unroll 4
        for (int i = 0; i < Count; ++i) {
            by_real[i] = by_imaginary[i] = complex_zeros();
            near[i] = pilots[rows.first + i * rows.step] + first_pilot;
        }
        for (std::ptrdiff_t tap = 0; tap < filter.taps; ++tap) {
            const Complexes weight = load(weights + tap * chunk_columns);
#pragma GCC unroll 4
            for (int i = 0; i < Count; ++i) {
                by_real[i] = scale_add(weight, splat(near[i].re[tap]), by_real[i]);
                by_imaginary[i] = scale_add(weight, splat(near[i].im[tap]), by_imaginary[i]);
            }
        }
#pragma GCC unroll 4
        for (int i = 0; i < Count; ++i) {
            store_far({hn::Sub(by_real[i].re, by_imaginary[i].im),
                       hn::Add(by_real[i].im, by_imaginary[i].re)},
                      out[rows.first + i * rows.step] + column);
        }
    }
}

} // namespace

std::array<float, kSpreadClasses> prediction_errors(const SymbolRows& rows, RowSeries series,
                                                    int count, int reach,
                                                    const NeighbourPredictors& predictors)
{
    // More pilots than this hardly change the choice.
    constexpr int enough = 600;
    const int thinning = std::clamp(rows.rows() * count / enough, 1, rows.rows());
    Floats errors[kSpreadClasses];
    for (Floats& error : errors) {
        error = zeros();
    }
    for (int row = series.first; row < rows.rows(); row += series.step) {
        // Rows take turns, so that every link and every part of the band has its say.
        for (int i = reach + row % thinning * kLanes; i < count - reach; i += thinning * kLanes) {
            // w a + conj(w) b = Re w (a + b) + Im w j (a - b)
            Complexes sums[kMaxNeighbours];
            Complexes turned[kMaxNeighbours];
#pragma GCC unroll 6
            for (int n = 0; n < kMaxNeighbours; ++n) {
                const int distance = std::min(n + 1, reach);
                const Complexes above = load(rows[row] + (i + distance));
                const Complexes below = load(rows[row] + (i - distance));
                sums[n] = add(above, below);
                turned[n] = {hn::Sub(below.im, above.im), hn::Sub(above.re, below.re)};
            }
            const Complexes own = scale(load(rows[row] + i), splat(-1.0F));
            for (int spread = 0; spread < kSpreadClasses; ++spread) {
                Complexes even = own;
                Complexes odd = complex_zeros();
#pragma GCC unroll 6
                for (int n = 0; n < kMaxNeighbours; ++n) {
                    even = scale_add(sums[n], splat(predictors.weights[spread][n].real()), even);
                    odd = scale_add(turned[n], splat(predictors.weights[spread][n].imag()), odd);
                }
                errors[spread] =
                    hn::Add(errors[spread], first(count - reach - i, norm(add(even, odd))));
            }
        }
    }
    std::array<float, kSpreadClasses> totals{};
    for (int spread = 0; spread < kSpreadClasses; ++spread) {
        totals[spread] = sum(errors[spread]);
    }
    return totals;
}

void interpolate_combs(const SymbolRows& pilots, RowSeries rows, const CombInterpolator& filter,
                       SymbolRows& out)
{
    // As many rows at once as leave their sums in registers.
    constexpr int most = kLanes >= 16 ? 4 : 2;
    while (rows.first < pilots.rows()) {
        const int left = (pilots.rows() - rows.first - 1) / rows.step + 1;
        const int count = left >= most ? most : std::min(left, 2);
        constexpr std::array kernels = {interpolate_rows<1>, interpolate_rows<2>,
                                        interpolate_rows<most>};
        kernels[count / 2](pilots, rows, filter, out);
        rows.first += count * rows.step;
    }
}

} // namespace gr::mimo_harq::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gr::mimo_harq {

HWY_EXPORT(prediction_errors);
HWY_EXPORT(interpolate_combs);

int choose_spread(const SymbolRows& pilots, int count, int spacing, float snr)
{
    const int reach = std::clamp(count / 4, 1, kMaxNeighbours);
    const auto predictors = neighbour_predictors(spacing, reach, snr_step(snr));
    constexpr int most_tasks = 4;
    const int tasks = std::clamp(pilots.rows() / 2, 1, most_tasks);
    std::array<std::array<float, kSpreadClasses>, most_tasks> parts{};
    in_parallel(tasks, [&](int task, int /*slot*/) {
        parts.at(task) = HWY_DYNAMIC_DISPATCH(prediction_errors)(pilots, {task, tasks}, count,
                                                                 reach, *predictors);
    });
    std::array<float, kSpreadClasses> errors{};
    for (const auto& part : parts) {
        std::ranges::transform(errors, part, errors.begin(), std::plus<>());
    }
    return static_cast<int>(std::ranges::min_element(errors) - errors.begin());
}

float smooth_combs(const SymbolRows& pilots, RowSeries rows, Comb comb, int spread, float snr,
                   SymbolRows& out)
{
    const auto filter = comb_interpolator(comb, out.length(), {spread, snr_step(snr)});
    HWY_DYNAMIC_DISPATCH(interpolate_combs)(pilots, rows, *filter, out);
    return filter->mean_squared_error;
}

} // namespace gr::mimo_harq
#endif
