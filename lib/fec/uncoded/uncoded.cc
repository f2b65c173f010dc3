// SPDX-License-Identifier: GPL-3.0-or-later
#include "fec/uncoded/uncoded.h"

#include "coding/bits.h"

#include <algorithm>

namespace gr::mimo_harq {
namespace {

class Uncoded : public ChannelCode {
public:
    std::vector<CodeBlock> segment(int bytes) const override
    {
        return {{bytes, 8 * bytes, 8 * bytes}};
    }

    void encode(CodeBlock block, const uint8_t* message, int /*start*/, int /*count*/,
                uint8_t* buffer) override
    {
        for (int byte = 0; byte < block.message_bytes; ++byte) {
            unpack_byte(message[byte], buffer + 8L * byte);
        }
    }

    void decode(CodeBlock block, const DecodeRule& /*rule*/,
                std::span<const BlockJob> jobs) override
    {
        for (const BlockJob& job : jobs) {
            std::fill_n(job.message, block.message_bytes, 0);
            for (int bit = 0; bit < block.bits; ++bit) {
                job.message[bit / 8] |= job.soft[bit] >= 0 ? 0x80 >> bit % 8 : 0;
            }
        }
    }
};

} // namespace

std::unique_ptr<ChannelCode> make_uncoded() { return std::make_unique<Uncoded>(); }

} // namespace gr::mimo_harq
