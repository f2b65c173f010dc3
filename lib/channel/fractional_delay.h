// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <cmath>
#include <numbers>

namespace gr::mimo_harq {

/// Samples on each side of the point that is interpolated.
constexpr int kInterpolationReach = 6;

/// The weight of the sample `distance` away: a Kaiser-windowed sinc whose error is below -55 dB
/// over the 70% of the band that a frame can occupy.
inline float interpolation_weight(double distance)
{
    constexpr double beta = 5.6;
    const double relative = distance / kInterpolationReach;
    if (std::abs(relative) >= 1) {
        return 0;
    }
    const double angle = std::numbers::pi * distance;
    const double window = std::cyl_bessel_i(0.0, beta * std::sqrt(1 - relative * relative)) /
                          std::cyl_bessel_i(0.0, beta);
    return static_cast<float>(window * (angle == 0 ? 1 : std::sin(angle) / angle));
}

} // namespace gr::mimo_harq
