// SPDX-License-Identifier: GPL-3.0-or-later
#include "transport/soft_buffer.h"

#include "fec/code_table.h"

#include <array>
#include <cmath>

namespace gr::mimo_harq {

void SoftBuffer::reset(int payload_bytes, Code code)
{
    reset_lazily(payload_bytes, code);
    pending_clear_ = false;
    std::ranges::fill(bits_, 0);
}

void SoftBuffer::reset_lazily(int payload_bytes, Code code)
{
    blocks_ = segment(code, payload_bytes);
    payload_bytes_ = payload_bytes;
    code_ = code;
    stride_ = std::ranges::max(blocks_, {}, &CodeBlock::buffer_bits).buffer_bits + kSlack;
    bits_.clear();
    bits_.resize(stride_ * blocks_.size());
    pending_clear_ = true;
}

bool SoftBuffer::hopeless() const
{
    constexpr int steps_per_bit = 1 << 12;
    static const auto information = [] {
        std::array<int16_t, 128> table{};
        for (std::size_t size = 0; size < table.size(); ++size) {
            const float wrong = 1 / (1 + std::exp(static_cast<float>(size) / kSoftBitScale));
            table[size] = static_cast<int16_t>(
                std::lround(steps_per_bit *
                            (1 + wrong * std::log2(wrong) + (1 - wrong) * std::log2(1 - wrong))));
        }
        return table;
    }();
    const int64_t stride = std::clamp<int64_t>(std::ssize(bits_) / 3000, 1, 31) | 1;
    int64_t sum = 0;
    for (std::size_t i = 0; i < bits_.size(); i += stride) {
        sum += information[std::min(std::abs(bits_[i]), 127)];
    }
    // Without redundancy, hard decisions may be right however little the soft bits promise.
    const bool has_redundancy = blocks_.front().buffer_bits > blocks_.front().bits;
    return has_redundancy && sum * stride < int64_t{8} * steps_per_bit * payload_bytes_;
}

} // namespace gr::mimo_harq
