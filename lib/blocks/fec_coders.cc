// SPDX-License-Identifier: GPL-3.0-or-later
#include "fec/turbo/plain_blocks.h"
#include "support/require.h"
#include "transport/transport_decoder.h"

#include <gnuradio/mimo_harq/fec.h>

namespace gr::mimo_harq {
namespace {

template <class Base>
class TurboCoder : public Base {
public:
    TurboCoder(const char* name, int bits) : Base(name), bits_(bits)
    {
        require_turbo_block_size(bits);
    }

    /// The size is fixed, so gr-fec takes a longer PDU as several blocks.
    bool set_frame_size(unsigned /*size*/) override { return false; }

protected:
    int bits() const { return bits_; }
    int coded_bits() const { return 3 * (bits_ + 4); }

private:
    int bits_;
};

class Encoder : public TurboCoder<fec::generic_encoder> {
public:
    explicit Encoder(int bits) : TurboCoder("turbo_encoder", bits) {}

    double rate() override { return 1.0 * coded_bits() / bits(); }
    int get_input_size() override { return bits(); }
    int get_output_size() override { return coded_bits(); }

    void generic_work(void* in, void* out) override
    {
        // Only the lowest bit of a byte counts.
        bits_in_.resize(bits());
        std::ranges::transform(std::span(static_cast<const uint8_t*>(in), bits()), bits_in_.begin(),
                               [](uint8_t byte) { return byte & 1; });
        encode_plain_block(bits_in_.data(), bits(), static_cast<uint8_t*>(out));
    }

private:
    std::vector<uint8_t> bits_in_;
};

class Decoder : public TurboCoder<fec::generic_decoder> {
public:
    Decoder(int bits, int iterations) : TurboCoder("turbo_decoder", bits), iterations_(iterations)
    {
        require_range("iterations", iterations, 1, kMaxIterations);
    }

    double rate() override { return 1.0 * bits() / coded_bits(); }
    int get_input_size() override { return coded_bits(); }
    int get_output_size() override { return bits(); }

    void generic_work(void* in, void* out) override
    {
        decode_plain_blocks(static_cast<const float*>(in), 1, bits(), {iterations_, std::nullopt},
                            static_cast<uint8_t*>(out));
    }

private:
    int iterations_;
};

} // namespace

fec::generic_encoder::sptr make_turbo_encoder(int bits) { return std::make_shared<Encoder>(bits); }

fec::generic_decoder::sptr make_turbo_decoder(int bits, int iterations)
{
    return std::make_shared<Decoder>(bits, iterations);
}

} // namespace gr::mimo_harq
