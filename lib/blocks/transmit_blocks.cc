// SPDX-License-Identifier: GPL-3.0-or-later
#include "blocks/record_block.h"
#include "blocks/record_pool.h"
#include "blocks/stream_pointers.h"
#include "link/frame_encoder.h"
#include "ofdm/modulator.h"

#include <gnuradio/mimo_harq/blocks.h>

#include <deque>

namespace gr::mimo_harq {
namespace {

constexpr int kEncodedFrames = 3;

class EncoderBlock : public RecordBlock<Grant> {
public:
    explicit EncoderBlock(const FrameFormat& format)
        : RecordBlock("encoder", "grants", 0), encoder_(format)
    {
        message_port_register_out(output_);
    }

private:
    void handle(std::shared_ptr<Grant> grant) override
    {
        auto frame = frames_.acquire();
        encoder_.encode(*grant, *frame);
        message_port_pub(output_, to_message(std::move(frame)));
    }

    pmt::pmt_t output_ = pmt::mp("frames");
    FrameEncoder encoder_;
    RecordPool<EncodedFrame> frames_{kEncodedFrames};
};

class ModulatorBlock : public RecordBlock<EncodedFrame> {
public:
    explicit ModulatorBlock(const FrameFormat& format)
        : RecordBlock("modulator", "frames", format.tx_antennas), modulator_(format)
    {
        set_output_multiple(format.frame_samples());
        reserve_output(*this, 4L * format.frame_samples());
    }

    int general_work(int room, gr_vector_int& /*available*/, gr_vector_const_void_star& /*inputs*/,
                     gr_vector_void_star& outputs) override
    {
        const int length = modulator_.format().frame_samples();
        int written = 0;
        for (; !waiting_.empty() && written + length <= room; written += length) {
            modulator_.modulate(*waiting_.front(), OutputStreams(outputs, written));
            waiting_.pop_front();
        }
        return written;
    }

private:
    void handle(std::shared_ptr<EncodedFrame> frame) override
    {
        modulator_.require_format_of(*frame);
        waiting_.push_back(std::move(frame));
    }

    Modulator modulator_;
    std::deque<std::shared_ptr<EncodedFrame>> waiting_; ///< bounded by the encoder's pool
};

} // namespace

block_sptr make_encoder(const FrameFormat& format)
{
    return gnuradio::make_block_sptr<EncoderBlock>(format);
}

block_sptr make_modulator(const FrameFormat& format)
{
    format.validate();
    return gnuradio::make_block_sptr<ModulatorBlock>(format);
}

} // namespace gr::mimo_harq
