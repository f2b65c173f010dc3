// SPDX-License-Identifier: GPL-3.0-or-later
#include "fec/ldpc/ldpc_code.h"
#include "fec/turbo/plain_blocks.h"
#include "support/require.h"
#include "transport/transport_decoder.h"

#include <gnuradio/mimo_harq/fec.h>

namespace gr::mimo_harq {
namespace {

/// GNU Radio 3.10.5 passes the input as void*, and 3.10.12 as const void*.
template <class Base, class Input>
Input input_of(void (Base::*work)(Input, void*));

/// A generic encoder or decoder that does `work` on each block.
template <class Base, class In>
class Coder : public Base {
public:
    using Work = std::function<void(const In*, uint8_t*)>;

    Coder(const char* name, int inputs, int outputs, Work work)
        : Base(name), inputs_(inputs), outputs_(outputs), work_(std::move(work))
    {
    }

    /// The size is fixed, so gr-fec takes a longer PDU as several blocks.
    bool set_frame_size(unsigned /*size*/) override { return false; }
    double rate() override { return 1.0 * outputs_ / inputs_; }
    int get_input_size() override { return inputs_; }
    int get_output_size() override { return outputs_; }
    void generic_work(decltype(input_of(&Base::generic_work)) in, void* out) override
    {
        work_(static_cast<const In*>(in), static_cast<uint8_t*>(out));
    }

private:
    int inputs_;
    int outputs_;
    Work work_;
};

using Encoder = Coder<fec::generic_encoder, uint8_t>;
using Decoder = Coder<fec::generic_decoder, float>;

int turbo_coded_bits(int bits)
{
    require_turbo_block_size(bits);
    return 3 * (bits + 4);
}

} // namespace

fec::generic_encoder::sptr make_turbo_encoder(int bits)
{
    return std::make_shared<Encoder>(
        "turbo_encoder", bits, turbo_coded_bits(bits), [=](const uint8_t* in, uint8_t* out) {
            // Only the lowest bit of a byte counts.
            std::vector<uint8_t> lowest(bits);
            std::transform(in, in + bits, lowest.begin(), [](uint8_t byte) { return byte & 1; });
            encode_plain_block(lowest.data(), bits, out);
        });
}

fec::generic_decoder::sptr make_turbo_decoder(int bits, int iterations)
{
    require_range("iterations", iterations, 1, kMaxIterations);
    return std::make_shared<Decoder>(
        "turbo_decoder", turbo_coded_bits(bits), bits, [=](const float* in, uint8_t* out) {
            decode_plain_blocks(in, 1, bits, {iterations, std::nullopt}, out);
        });
}

fec::generic_encoder::sptr make_ldpc_encoder(int bits, int base_graph)
{
    return std::make_shared<Encoder>(
        "ldpc_encoder", bits, ldpc_coded_bits(base_graph, bits),
        [=](const uint8_t* in, uint8_t* out) { encode_ldpc_word(base_graph, in, bits, out); });
}

fec::generic_decoder::sptr make_ldpc_decoder(int bits, int base_graph, int iterations)
{
    require_range("iterations", iterations, 1, kMaxIterations);
    return std::make_shared<Decoder>("ldpc_decoder", ldpc_coded_bits(base_graph, bits), bits,
                                     [=](const float* in, uint8_t* out) {
                                         decode_ldpc_words(base_graph, in, 1, bits, iterations,
                                                           false, out);
                                     });
}

} // namespace gr::mimo_harq
