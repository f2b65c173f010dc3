// SPDX-License-Identifier: GPL-3.0-or-later
#include "mimo/vector_detector.h"

#include "mimo/prior_demapper.h"

namespace gr::mimo_harq {

void VectorDetector::detect(const Observation& observation, std::span<const int> bits_per_symbol,
                            const LayerLlrs* prior, LayerLlrs& llr)
{
    const ElementRange all{0, observation.elements()};
    filter_.resize(observation.layers(), all.count);
    filter_.compute(observation, all, {1, 1, 1, 1});
    equalised_.resize(all.count);
    for (int layer = 0; layer < observation.layers(); ++layer) {
        equalise(filter_, layer, method_.successive ? ~0U << layer : ~0U, method_.nulling, all,
                 equalised_, 0);
        if (prior != nullptr) {
            demap_with_priors(equalised_.view(), bits_per_symbol[layer], all.count, (*prior)[layer],
                              llr[layer]);
        } else {
            demap_symbols(equalised_.view(), bits_per_symbol[layer], all.count, llr[layer]);
        }
        if (method_.successive && layer + 1 < observation.layers()) {
            cancel_decisions(layer, llr[layer], prior != nullptr ? &(*prior)[layer] : nullptr);
        }
    }
}

void VectorDetector::cancel_decisions(int layer, const Rows<float>& llr, const Rows<float>* prior)
{
    const int count = llr.length();
    bits_.resize(llr.rows() * count + kSlack);
    for (int bit = 0; bit < llr.rows(); ++bit) {
        for (int i = 0; i < count; ++i) {
            bits_[bit * count + i] =
                llr[bit][i] + (prior != nullptr ? (*prior)[bit][i] : 0) > 0 ? 1 : 0;
        }
    }
    decisions_.resize(1, count);
    map_symbols(bits_.data(), llr.rows(), count, decisions_[0]);
    filter_.cancel(layer, {0, count}, decisions_[0]);
}

} // namespace gr::mimo_harq
