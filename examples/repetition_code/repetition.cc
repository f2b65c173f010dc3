// SPDX-License-Identifier: GPL-3.0-or-later
// A channel code from outside the tree: each bit three times. Run it with --code librepetition.so.
#include <gnuradio/mimo_harq/channel_code.h>

#include <algorithm>

using namespace gr::mimo_harq;

class Repetition : public ChannelCode {
public:
    std::vector<CodeBlock> segment(int bytes) const override
    {
        return {{.message_bytes = bytes, .bits = 8 * bytes, .buffer_bits = 3 * 8 * bytes}};
    }

    void encode(CodeBlock block, const uint8_t* message, int, int, uint8_t* buffer) override
    {
        for (int i = 0; i < block.buffer_bits; ++i) {
            const int bit = i % block.bits;
            buffer[i] = message[bit / 8] >> (7 - bit % 8) & 1;
        }
    }

    void decode(CodeBlock block, const DecodeRule&, std::span<const BlockJob> jobs) override
    {
        for (const BlockJob& job : jobs) {
            std::fill_n(job.message, block.message_bytes, 0);
            for (int bit = 0; bit < block.bits; ++bit) {
                const int sum =
                    job.soft[bit] + job.soft[bit + block.bits] + job.soft[bit + 2 * block.bits];
                job.message[bit / 8] |= sum >= 0 ? 0x80 >> bit % 8 : 0;
            }
        }
    }
};

MIMO_HARQ_CHANNEL_CODE(Repetition, 13, "repetition")
