// SPDX-License-Identifier: GPL-3.0-or-later
#include "mimo/own_detector.h"

#include "support/own_stage.h"

#include <bit>
#include <cmath>

namespace gr::mimo_harq {
namespace {

/// What is left of a diagonal element below this share of it is rounding error.
constexpr float kRankTolerance = 2e-6F;

} // namespace

void OwnDetector::detect(const DetectionTask& task)
{
    layers_.clear();
    bits_per_symbol_.clear();
    for (LayerSet rest = task.active; rest != 0; rest &= rest - 1) {
        layers_.push_back(std::countr_zero(rest));
        bits_per_symbol_.push_back(task.bits_per_symbol[layers_.back()]);
    }
    const std::size_t count = task.range.count;
    const std::size_t layers = layers_.size();
    const std::size_t rows = std::max<std::size_t>(antennas_, layers);
    const int width = std::ranges::max(bits_per_symbol_);
    y_.assign(count * rows, {});
    h_.assign(count * rows * layers, {});
    llr_.assign(count * layers * width, 0);
    prior_.assign(task.prior != nullptr ? llr_.size() : 0, 0);
    for (std::size_t i = 0; i < count; ++i) {
        factorise(task.filter, task.range.first + static_cast<int>(i), &y_[i * rows],
                  &h_[i * rows * layers]);
    }
    const auto for_each_llr = [&](auto visit) {
        for (std::size_t rank = 0; rank < layers; ++rank) {
            for (int bit = 0; bit < bits_per_symbol_[rank]; ++bit) {
                for (std::size_t i = 0; i < count; ++i) {
                    visit(layers_[rank], bit, task.range.first + i,
                          (i * layers + rank) * width + bit);
                }
            }
        }
    };
    if (task.prior != nullptr) {
        for_each_llr([&](int layer, int bit, std::size_t element, std::size_t index) {
            prior_[index] = (*task.prior)[layer][bit][element];
        });
    }
    call_own_stage([&] {
        detector_->detect({task.range.count, static_cast<int>(rows), width, bits_per_symbol_, y_,
                           h_, prior_, llr_});
    });
    for_each_llr([&](int layer, int bit, std::size_t element, std::size_t index) {
        task.llr[layer][bit][element] =
            std::isnan(llr_[index]) ? 0 : std::clamp(llr_[index], -1e6F, 1e6F);
    });
}

/// Cholesky's method. A layer that lies in the span of those before it leaves its row zero.
void OwnDetector::factorise(const MatchedFilter& filter, int element, Sample* y, Sample* h) const
{
    const std::size_t layers = layers_.size();
    for (std::size_t row = 0; row < layers; ++row) {
        Sample* own = h + row * layers;
        y[row] = filter.output(layers_[row])[element];
        for (std::size_t column = row; column < layers; ++column) {
            own[column] = filter.gram(layers_[row], layers_[column], element);
        }
        const float floor = kRankTolerance * own[row].real();
        for (std::size_t above = 0; above < row; ++above) {
            const Sample factor = std::conj(h[above * layers + row]);
            y[row] -= factor * y[above];
            for (std::size_t column = row; column < layers; ++column) {
                own[column] -= factor * h[above * layers + column];
            }
        }
        const bool usable = own[row].real() > floor && std::isfinite(std::norm(y[row]));
        const float scale = usable ? 1 / std::sqrt(own[row].real()) : 0;
        y[row] = usable ? y[row] * scale : 0;
        for (std::size_t column = row; column < layers; ++column) {
            own[column] = usable ? own[column] * scale : 0;
        }
    }
}

} // namespace gr::mimo_harq
