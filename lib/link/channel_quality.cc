// SPDX-License-Identifier: GPL-3.0-or-later
#include "link/channel_quality.h"

#include <array>
#include <cmath>
#include <numeric>

namespace gr::mimo_harq {
namespace {

constexpr int kSampledElements = 96;
constexpr float kLowestSinr = 1e-3F;

} // namespace

LayerQuality ChannelQuality::measure(const Grant& grant, const MatchedFilter& frame,
                                     DetectionMethod method)
{
    take_sample(frame);
    LayerQuality quality{std::vector<float>(grant.layers), {}, {}, std::vector<int>(grant.layers)};
    std::iota(quality.order.begin(), quality.order.end(), 0);
    LayerSet undecoded = ~0U;
    for (auto next = quality.order.begin(); next != quality.order.end(); ++next) {
        if ((grant.requests & kBestOrder) != 0) {
            const auto strength = [&](int layer) { return sinr(layer, undecoded, method.nulling); };
            std::iter_swap(next, std::ranges::max_element(next, quality.order.end(), {}, strength));
        }
        LayerSet interferers = undecoded;
        for (const Allocation& allocation : grant.allocations) {
            interferers |= (allocation.layers >> *next & 1U) != 0 ? allocation.layers : 0;
        }
        quality.post_sinr_db[*next] = 10 * std::log10(sinr(*next, interferers, method.nulling));
        undecoded &= method.successive ? ~(1U << *next) : ~0U;
    }
    for (int layer = 0; (grant.requests & kLayerSinrs) != 0 && layer < grant.layers; ++layer) {
        quality.linear_sinr_db.push_back(10 * std::log10(sinr(layer, ~0U, method.nulling)));
        quality.alone_sinr_db.push_back(10 * std::log10(sinr(layer, 0, method.nulling)));
    }
    return quality;
}

void ChannelQuality::take_sample(const MatchedFilter& frame)
{
    std::array<int, kSampledElements> places{};
    for (int i = 0; i < kSampledElements; ++i) {
        // Steps of the golden ratio keep the sample off the same subcarriers in every symbol.
        places[i] =
            frame.place_of(static_cast<int>(int64_t{i * 0x9E3779B9U} * frame.elements() >> 32));
    }
    filter_.gather_gram(frame, places);
    equalised_.resize(kSampledElements);
}

float ChannelQuality::sinr(int layer, LayerSet interferers, Nulling nulling)
{
    equalise(filter_, layer, interferers, nulling, {0, kSampledElements}, equalised_, 0);
    const float mean = effective_sinr(equalised_.sinr(), kSampledElements);
    return mean > kLowestSinr ? mean : kLowestSinr;
}

} // namespace gr::mimo_harq
