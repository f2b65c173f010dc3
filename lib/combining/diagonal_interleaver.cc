// SPDX-License-Identifier: GPL-3.0-or-later
#include "combining/diagonal_interleaver.h"

#include <cassert>

namespace gr::mimo_harq {

void interleave_diagonally(SymbolRows& layers)
{
    std::array<Sample, kMaxLayers> column{};
    for (int element = 0; element < layers.length(); ++element) {
        for (int layer = 0; layer < layers.rows(); ++layer) {
            column[(layer + element) % layers.rows()] = layers[layer][element];
        }
        for (int layer = 0; layer < layers.rows(); ++layer) {
            layers[layer].set(element, column[layer]);
        }
    }
}

void deinterleave_diagonally(const MatchedFilter& sent, MatchedFilter& out)
{
    assert(sent.shared_runs() == nullptr);
    const int layers = sent.layers();
    out.resize(layers, sent.elements());
    for (int turn = 0; turn < layers; ++turn) {
        for (int entry = 0; entry < layers * layers; ++entry) {
            const int row = entry / layers;
            const int column = entry % layers;
            const int sent_row = (row + turn) % layers;
            const int sent_column = (column + turn) % layers;
            for (int i = turn; column <= row && i < sent.elements(); i += layers) {
                out.set_gram(row, column, i, sent.gram(sent_row, sent_column, i));
                if (row == column) {
                    out.output(row).set(i, sent.output(sent_row)[i]);
                }
            }
        }
    }
}

} // namespace gr::mimo_harq
