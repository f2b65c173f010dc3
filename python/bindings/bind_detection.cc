// SPDX-License-Identifier: GPL-3.0-or-later
#include "bindings.h"
#include "mimo/detection_method.h"
#include "mimo/mutual_information.h"
#include "support/require.h"
#include "support/vector_math.h"

#include <cmath>

namespace gr::mimo_harq {
namespace {

/// Vectors are detected this many at a time, so that they stay in the first-level cache.
constexpr int kChunk = 64;

/// The arrays of phy.detect, which are laid out by vector rather than in planes.
struct Batch {
    const Sample* y;
    const Sample* h;
    const float* noise_variance;
    const float* prior;
    float* llr;
    int antennas;
    std::vector<int> bits_per_symbol;
    int width; ///< LLRs stored for each layer

    int layers() const { return static_cast<int>(bits_per_symbol.size()); }

    void load(py::ssize_t first, int count, Observation& observation) const
    {
        observation.resize(antennas, layers(), count);
        std::array<float, kChunk> gain{};
        for (int i = 0; i < count; ++i) {
            gain[i] = 1 / std::sqrt(noise_variance[first + i]);
        }
        const auto transpose = [&](const Sample* in, py::ssize_t stride, Symbols out) {
            for (int i = 0; i < count; ++i) {
                out.set(i, in[(first + i) * stride] * gain[i]);
            }
        };
        for (int antenna = 0; antenna < antennas; ++antenna) {
            transpose(y + antenna, antennas, observation.received(antenna));
            for (int layer = 0; layer < layers(); ++layer) {
                transpose(h + (antenna * layers() + layer), 1L * antennas * layers(),
                          observation.channel(antenna, layer));
            }
        }
    }

    /// Calls visit(layer, bit, vector, index in the arrays) for each LLR of a chunk.
    template <class Visitor>
    void for_each_llr(py::ssize_t first, int count, Visitor visit) const
    {
        for (int layer = 0; layer < layers(); ++layer) {
            for (int bit = 0; bit < bits_per_symbol[layer]; ++bit) {
                for (int i = 0; i < count; ++i) {
                    visit(layer, bit, i, ((first + i) * layers() + layer) * width + bit);
                }
            }
        }
    }
};

void detect_batch(const Batch& batch, py::ssize_t vectors, DetectionMethod method,
                  SearchLimits limits)
{
    const auto detector = method.make(limits.checked());
    Observation observation;
    MatchedFilter filter;
    LayerLlrs prior;
    LayerLlrs llr;
    DetectionTask task{filter, {}, (1U << batch.layers()) - 1, {}, llr};
    std::ranges::copy(batch.bits_per_symbol, task.bits_per_symbol.begin());
    task.prior = task.belief = batch.prior != nullptr ? &prior : nullptr;
    for (int layer = 0; layer < batch.layers(); ++layer) {
        prior[layer].resize(kMaxBitsPerSymbol, kChunk);
        llr[layer].resize(kMaxBitsPerSymbol, kChunk);
    }
    for (py::ssize_t first = 0; first < vectors; first += kChunk) {
        const auto count = static_cast<int>(std::min<py::ssize_t>(kChunk, vectors - first));
        task.range = {0, count};
        batch.load(first, count, observation);
        filter.compute(observation);
        if (batch.prior != nullptr) {
            batch.for_each_llr(first, count, [&](int layer, int bit, int i, py::ssize_t index) {
                prior[layer][bit][i] = batch.prior[index];
            });
        }
        detector->detect(task);
        batch.for_each_llr(first, count, [&](int layer, int bit, int i, py::ssize_t index) {
            batch.llr[index] = llr[layer][bit][i];
        });
    }
}

Array<float> detect(const Array<Sample>& y, const Array<Sample>& h,
                    const Array<float>& noise_variance, const std::vector<int>& bits_per_symbol,
                    const std::string& method, const std::optional<Array<float>>& prior, float clip,
                    int node_budget)
{
    require(y.ndim() == 2 && h.ndim() == 3 && h.shape(0) == y.shape(0) &&
                h.shape(1) == y.shape(1) && noise_variance.size() == y.shape(0),
            "y must have the shape [n, rx] and h [n, rx, tx]");
    require_range("the number of receive antennas", h.shape(1), 1, 64);
    require_range("the number of layers", h.shape(2), 1, kMaxLayers);
    require(std::ssize(bits_per_symbol) == h.shape(2),
            "bits_per_symbol must be one number, or one for each layer");
    std::ranges::for_each(bits_per_symbol, require_modulation);
    const int width = std::ranges::max(bits_per_symbol);
    Array<float> llr({h.shape(0), h.shape(2), py::ssize_t{width}});
    require(!prior || prior->size() == llr.size(),
            "prior must have the shape [n, tx, bits_per_symbol]");
    const Batch batch{y.data(),
                      h.data(),
                      noise_variance.data(),
                      prior ? prior->data() : nullptr,
                      llr.mutable_data(),
                      static_cast<int>(h.shape(1)),
                      bits_per_symbol,
                      width};
    const py::gil_scoped_release unlocked;
    if (std::ranges::min(bits_per_symbol) < width) {
        std::fill_n(batch.llr, llr.size(), 0.0F);
    }
    detect_batch(batch, y.shape(0), detection_method(method), {clip, node_budget});
    return llr;
}

Array<Sample> modulate(const Array<uint8_t>& planes)
{
    require(planes.ndim() == 2, "the bits must have the shape [bits_per_symbol, n]");
    const auto bits_per_symbol = static_cast<int>(planes.shape(0));
    require_modulation(bits_per_symbol);
    require_range("the number of symbols", planes.shape(1), 0, 1 << 27);
    const auto count = static_cast<int>(planes.shape(1));
    std::vector<uint8_t> padded(planes.size() + kSlack);
    std::copy_n(planes.data(), planes.size(), padded.begin());
    SymbolRows symbols(1, count);
    map_symbols(padded.data(), bits_per_symbol, count, symbols[0]);
    Array<Sample> out(count);
    interleave(symbols[0], count, out.mutable_data());
    return out;
}

} // namespace

void bind_detection(py::module_& module)
{
    module.def("detect", detect);
    module.def("mutual_information", [](int bits_per_symbol, float sinr) {
        require_modulation(bits_per_symbol);
        return mutual_information(bits_per_symbol, sinr);
    });
    module.def("modulate", modulate);
    module.def("detector_names", detection_method_names);
}

} // namespace gr::mimo_harq
