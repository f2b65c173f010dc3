// SPDX-License-Identifier: GPL-3.0-or-later
#include "blocks/record_block.h"
#include "blocks/record_pool.h"
#include "blocks/stream_pointers.h"
#include "link/frame_encoder.h"
#include "ofdm/modulator.h"

#include <gnuradio/mimo_harq/blocks.h>

#include <atomic>
#include <deque>

namespace gr::mimo_harq {
namespace {

constexpr int kEncodedFrames = 3;

class EncoderBlock : public RecordBlock<Grant> {
public:
    explicit EncoderBlock(const FrameFormat& format)
        : RecordBlock("encoder", "grants", antenna_streams(0)), encoder_(format)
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

class ModulatorBlock : public RecordBlock<EncodedFrame, CountingBlock> {
public:
    explicit ModulatorBlock(const FrameFormat& format)
        : RecordBlock("modulator", "frames", antenna_streams(format.tx_antennas)),
          modulator_(format)
    {
        set_output_multiple(format.frame_samples());
        reserve_output(*this, 8L * format.frame_samples());
    }

    int general_work(int room, gr_vector_int& /*available*/, gr_vector_const_void_star& /*inputs*/,
                     gr_vector_void_star& outputs) override
    {
        const int length = modulator_.format().frame_samples();
        int written = 0;
        for (; !waiting_.empty() && written + length <= room; waiting_.pop_front()) {
            const EncodedFrame& frame = *waiting_.front();
            modulator_.modulate(frame, OutputStreams(outputs, written));
            written += frame.grant.time ? make_burst(*frame.grant.time, outputs, written) : length;
        }
        return written;
    }

    Counters counters() const override { return {{"tx_clipped", clipped_}}; }

private:
    /// Half the frame's silence goes before the burst, for the radio to settle, and half is left
    /// as a gap after it. Returns the burst's length.
    int make_burst(RadioTime time, const gr_vector_void_star& outputs, int offset)
    {
        const FrameFormat& format = modulator_.format();
        const int signal = format.symbols * format.symbol_samples();
        const int length = signal + (format.frame_samples() - signal) / 2;
        for (void* output : outputs) {
            Sample* burst = static_cast<Sample*>(output) + offset;
            std::fill(burst, std::shift_right(burst, burst + length, length - signal), Sample{});
            clipped_ += count_clipped(burst, length);
        }
        const uint64_t first = nitems_written(0) + offset;
        add_item_tag(
            0, first, time_key_,
            pmt::make_tuple(pmt::from_uint64(time.seconds), pmt::from_double(time.fraction)));
        add_item_tag(0, first, length_key_, pmt::from_long(length));
        return length;
    }

    void handle(std::shared_ptr<EncodedFrame> frame) override
    {
        modulator_.require_format_of(*frame);
        waiting_.push_back(std::move(frame));
    }

    pmt::pmt_t time_key_ = pmt::mp("tx_time");
    pmt::pmt_t length_key_ = pmt::mp("packet_len");
    std::atomic<uint64_t> clipped_ = 0;
    Modulator modulator_;
    std::deque<std::shared_ptr<EncodedFrame>> waiting_; ///< bounded by the encoder's pool
};

} // namespace

block_sptr make_encoder(const FrameFormat& format)
{
    return gnuradio::make_block_sptr<EncoderBlock>(format);
}

std::shared_ptr<CountingBlock> make_modulator(const FrameFormat& format)
{
    format.validate();
    return gnuradio::make_block_sptr<ModulatorBlock>(format);
}

} // namespace gr::mimo_harq
