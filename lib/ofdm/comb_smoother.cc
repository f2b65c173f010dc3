// SPDX-License-Identifier: GPL-3.0-or-later
#include "ofdm/comb_smoother.h"

#include "ofdm/wiener_design.h"
#include "support/simd_config.h"

#include <limits>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "ofdm/comb_smoother.cc"
#include <hwy/foreach_target.h>

#include "support/lanes-inl.h"

HWY_BEFORE_NAMESPACE();
namespace gr::mimo_harq::HWY_NAMESPACE {

float prediction_error(ConstSymbols pilots, int count, const NeighbourPredictor& predictor)
{
    const auto reach = static_cast<int>(predictor.weights.size());
    Floats error = zeros();
    for (int i = reach; i < count - reach; i += kLanes) {
        Complexes residual = load(pilots + i);
        for (int distance = 1; distance <= reach; ++distance) {
            const Complexes weight = splat(predictor.weights[distance - 1]);
            residual = mul_sub(weight, load(pilots + (i + distance)), residual);
            residual = mul_sub(conj(weight), load(pilots + (i - distance)), residual);
        }
        error = hn::Add(error, first(count - reach - i, norm(residual)));
    }
    return sum(error);
}

void interpolate_comb(ConstSymbols pilots, const CombInterpolator& filter, int columns, Symbols out)
{
    constexpr int chunk_columns = CombInterpolator::kChunkColumns;
    for (int column = 0; column < columns; column += kLanes) {
        const int chunk = column / chunk_columns;
        const ConstSymbols near = pilots + filter.first_pilot[chunk];
        const ConstSymbols weights =
            filter.weights[0] + (chunk * filter.taps * chunk_columns + column % chunk_columns);
        Complexes estimate = complex_zeros();
        for (int tap = 0; tap < filter.taps; ++tap) {
            estimate =
                mul_add(splat(near[tap]), load(weights + 1L * tap * chunk_columns), estimate);
        }
        store(estimate, out + column);
    }
}

} // namespace gr::mimo_harq::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gr::mimo_harq {

HWY_EXPORT(prediction_error);
HWY_EXPORT(interpolate_comb);

int choose_spread(const SymbolRows& pilots, int count, int spacing, float snr)
{
    int best = 0;
    float best_error = std::numeric_limits<float>::infinity();
    for (int spread = 0; spread < kSpreadClasses; ++spread) {
        const auto predictor =
            neighbour_predictor(spacing, std::clamp(count / 4, 1, 6), channel_prior(spread, snr));
        float error = 0;
        for (int row = 0; row < pilots.rows(); ++row) {
            error += HWY_DYNAMIC_DISPATCH(prediction_error)(pilots[row], count, *predictor);
        }
        if (error < best_error) {
            best = spread;
            best_error = error;
        }
    }
    return best;
}

float smooth_comb(ConstSymbols pilots, Comb comb, int spread, float snr, int columns, Symbols out)
{
    const auto filter = comb_interpolator(comb, columns, channel_prior(spread, snr));
    HWY_DYNAMIC_DISPATCH(interpolate_comb)(pilots, *filter, columns, out);
    return filter->mean_squared_error;
}

} // namespace gr::mimo_harq
#endif
