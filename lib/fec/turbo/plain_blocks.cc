// SPDX-License-Identifier: GPL-3.0-or-later
#include "fec/turbo/plain_blocks.h"

#include "coding/bits.h"
#include "coding/soft_bits.h"

namespace gr::mimo_harq {
namespace {

/// Quantises and decodes as many blocks as share the decoder's vector.
void decode_batch(const float* llr, int blocks, int size, const DecodeRule& rule, uint8_t* bits)
{
    thread_local TurboDecoder decoder;
    thread_local Rows<SoftBit> soft;
    thread_local Rows<uint8_t> packed;
    const int length = 3 * (size + 4);
    soft.resize(blocks, length);
    soft.clear();
    packed.resize(blocks, size / 8);
    std::vector<DecodeJob> jobs;
    for (int block = 0; block < blocks; ++block, llr += length) {
        // The kernels read past the end, which a NumPy array does not allow.
        const int body = length / kSlack * kSlack;
        std::array<float, kSlack> rest{};
        std::copy(llr + body, llr + length, rest.begin());
        const float scale = decoder_scale(llr, body);
        add_soft_bits(llr, scale, nullptr, body, soft[block]);
        add_soft_bits(rest.data(), scale, nullptr, length - body, soft[block] + body);
        jobs.push_back({{soft[block], size + 4}, packed[block]});
    }
    decoder.decode({size, 0}, rule, jobs);
    for (const DecodeJob& job : jobs) {
        for (int byte = 0; byte < size / 8; ++byte, bits += 8) {
            unpack_byte(job.bytes[byte], bits);
        }
    }
}

} // namespace

void encode_plain_block(const uint8_t* bits, int size, uint8_t* streams)
{
    thread_local TurboEncoder encoder;
    std::vector<uint8_t> packed(size / 8);
    for (uint8_t& byte : packed) {
        byte = pack_byte(bits);
        bits += 8;
    }
    const Rows<uint8_t>& coded = encoder.encode(packed);
    for (int stream = 0; stream < 3; ++stream) {
        for (const uint8_t byte : std::span(coded[stream], packed.size())) {
            unpack_byte(byte, streams);
            streams += 8;
        }
        for (int place = 7; place > 3; --place) {
            *streams++ = coded[stream][packed.size()] >> place & 1;
        }
    }
}

void decode_plain_blocks(const float* llr, std::ptrdiff_t blocks, int size, const DecodeRule& rule,
                         uint8_t* bits)
{
    const int batch = TurboDecoder::batch_size(size);
    for (std::ptrdiff_t block = 0; block < blocks; block += batch) {
        decode_batch(llr + block * 3 * (size + 4),
                     static_cast<int>(std::min<std::ptrdiff_t>(batch, blocks - block)), size, rule,
                     bits + block * size);
    }
}

} // namespace gr::mimo_harq
