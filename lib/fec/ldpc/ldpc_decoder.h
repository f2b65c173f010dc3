// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "fec/ldpc/ldpc_kernel.h"
#include "fec/ldpc/lifted_graph.h"

#include <gnuradio/mimo_harq/rows.h>

#include <functional>

namespace gr::mimo_harq {

/// A layered decoder in 8 bits. It skips the rows whose parity was never heard.
///
/// Small blocks are decoded several at once, with their bits interleaved, so that a rotation of
/// each is still one rotation of all.
class LdpcDecoder {
public:
    static int batch_size(int z) { return std::max(kBatchBits / z, 1); }

    /// `words` has a row for each block, with the beliefs of all its columns. They are decoded in
    /// place: the message's, or with `whole` all. After each iteration `is_done` may end that; if
    /// it is given, the message's beliefs are up to date when it is called.
    void decode(const LiftedGraph& graph, Rows<int8_t>& words, int iterations, bool whole,
                const std::function<bool()>& is_done = {});

private:
    static constexpr int kBatchBits = 512;

    struct Column {
        int8_t* now;
        int8_t* next;
        int rotation; ///< of `now`, in bits of one block
    };

    void load(const LiftedGraph& graph, const Rows<int8_t>& words);
    void iterate(const LiftedGraph& graph, int blocks);
    void unload(const LiftedGraph& graph, int columns, Rows<int8_t>& words) const;

    Rows<int8_t> beliefs_; ///< two rows for each column
    Rows<int8_t> messages_;
    std::vector<Column> columns_;
    std::vector<int> heard_rows_;
};

} // namespace gr::mimo_harq
