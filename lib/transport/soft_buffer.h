// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "coding/soft_bits.h"

#include <boost/core/noinit_adaptor.hpp>

#include <utility>
#include <vector>

namespace gr::mimo_harq {

/// All that has been heard of one transport block: a circular buffer of soft bits per code block.
class SoftBuffer {
public:
    /// Sizes the buffer and zeroes it.
    void reset(int payload_bytes, Code code = {});
    /// The same, but it leaves the zeroing to TransportDecoder::combine, which must come next.
    void reset_lazily(int payload_bytes, Code code);
    /// True once after that. Each block is then to be cleared.
    bool take_pending_clear() { return std::exchange(pending_clear_, false); }
    void clear(int index) { std::fill_n(block(index), stride_, 0); }

    /// Whether the soft bits hold less information than the payload has, so that no decoder could
    /// succeed. It is an estimate from a sample of them, and trusts their scale.
    bool hopeless() const;

    int payload_bytes() const { return payload_bytes_; }
    Code code() const { return code_; }
    const std::vector<CodeBlock>& blocks() const { return blocks_; }
    std::size_t memory_bytes() const { return bits_.capacity() * sizeof(SoftBit); }
    SoftBit* block(int index) { return &bits_[index * stride_]; }
    const SoftBit* block(int index) const { return &bits_[index * stride_]; }

private:
    std::vector<SoftBit, boost::noinit_adaptor<std::allocator<SoftBit>>> bits_;
    bool pending_clear_ = false;
    std::size_t stride_ = 0;
    int payload_bytes_ = 0;
    Code code_{};
    std::vector<CodeBlock> blocks_;
};

} // namespace gr::mimo_harq
