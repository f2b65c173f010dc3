// SPDX-License-Identifier: GPL-3.0-or-later
#include "estimation/time_fit.h"

#include <cmath>

namespace gr::mimo_harq {

/// By Stieltjes' recurrence: q[n + 1] = (t - centre[n]) q[n] - step[n] q[n - 1].
TimeFit::TimeFit(std::span<const PilotTime> times)
{
    for (; terms_ < std::min<int64_t>(std::ssize(times), kMaxChannelTerms); ++terms_) {
        float moment = 0;
        for (const auto [symbol, weight] : times) {
            const float value = at(symbol).at(terms_);
            energy_.at(terms_) += weight * value * value;
            moment += weight * value * value * symbol;
        }
        centre_.at(terms_) = moment / energy_.at(terms_);
        step_.at(terms_) = terms_ > 0 ? energy_.at(terms_) / energy_.at(terms_ - 1) : 0;
    }
}

TimeFit::Values TimeFit::at(float symbol) const
{
    Values values{1};
    for (int n = 0; n < terms_; ++n) {
        values[n + 1] = (symbol - centre_[n]) * values[n] - (n > 0 ? step_[n] * values[n - 1] : 0);
    }
    return values;
}

TimeFit::Values TimeFit::mean_squares(int symbols) const
{
    Values means{};
    for (int symbol = 1; symbol < symbols; ++symbol) {
        const Values values = at(static_cast<float>(symbol));
        for (std::size_t n = 0; n < means.size(); ++n) {
            means[n] += values[n] * values[n] / static_cast<float>(symbols - 1);
        }
    }
    return means;
}

float coefficient_power(int order, float doppler)
{
    // The mean of cos^2n, over n factorial squared.
    constexpr std::array<float, kMaxChannelTerms + 1> shares = {1, 1.0F / 2, 3.0F / 32, 5.0F / 576};
    return shares.at(order) * std::pow(doppler, static_cast<float>(order));
}

float useful_age(float doppler, float power, int frame_symbols)
{
    // Frames are aligned by their own pilots, which leaves about a thousandth of the change from
    // one to the next as an error.
    const auto symbols = static_cast<float>(frame_symbols);
    if (power * doppler * symbols * symbols > 20) {
        return 0;
    }
    // Over this span, a parabola is out by about a hundredth of the noise.
    const float span =
        2 * std::pow(2.5F / std::max(power, 1.0F), 1.0F / 6) / std::sqrt(doppler + 1e-9F);
    return std::min(span - symbols, 2 * kMostEarlierRows * symbols);
}

} // namespace gr::mimo_harq
