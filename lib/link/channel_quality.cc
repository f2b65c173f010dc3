// SPDX-License-Identifier: GPL-3.0-or-later
#include "link/channel_quality.h"

#include <cmath>

namespace gr::mimo_harq {
namespace {

constexpr int kSampledElements = 96;
constexpr float kLowestSinr = 1e-3F;

} // namespace

std::vector<float> ChannelQuality::post_sinr_db(const Observation& observation,
                                                DetectionMethod method)
{
    const int layers = observation.layers();
    sample_.resize(observation.antennas(), layers, kSampledElements);
    for (int i = 0; i < kSampledElements; ++i) {
        // The golden ratio keeps the sample from falling on the same subcarriers in every symbol.
        const auto element =
            static_cast<int>(std::fmod(i * 0.6180339887, 1.0) * observation.elements());
        for (int antenna = 0; antenna < observation.antennas(); ++antenna) {
            sample_.received(antenna).set(i, {});
            for (int layer = 0; layer < layers; ++layer) {
                sample_.channel(antenna, layer)
                    .set(i, observation.channel(antenna, layer)[element]);
            }
        }
    }
    MatchedFilter::Amplitudes amplitudes{};
    amplitudes.fill(1 / std::sqrt(static_cast<float>(layers)));
    filter_.resize(layers, kSampledElements);
    filter_.compute(sample_, {0, kSampledElements}, amplitudes);
    equalised_.resize(kSampledElements);
    std::vector<float> sinr_db;
    for (int layer = 0; layer < layers; ++layer) {
        equalise(filter_, layer, method.successive ? ~0U << layer : ~0U, method.nulling,
                 {0, kSampledElements}, equalised_, 0);
        const float sinr = effective_sinr(equalised_.sinr(), kSampledElements);
        sinr_db.push_back(10 * std::log10(sinr > kLowestSinr ? sinr : kLowestSinr));
    }
    return sinr_db;
}

} // namespace gr::mimo_harq
