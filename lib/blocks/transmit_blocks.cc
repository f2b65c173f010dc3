// SPDX-License-Identifier: GPL-3.0-or-later
#include "blocks/outlet.h"
#include "blocks/priority.h"
#include "blocks/record_block.h"
#include "blocks/record_pool.h"
#include "blocks/silence.h"
#include "blocks/stream_pointers.h"
#include "link/frame_encoder.h"
#include "ofdm/modulator.h"

#include <gnuradio/mimo_harq/blocks.h>

#include <atomic>
#include <deque>
#include <variant>

namespace gr::mimo_harq {
namespace {

constexpr int kEncodedFrames = 3;

class EncoderBlock : public RecordBlock<Grant> {
public:
    explicit EncoderBlock(const FrameFormat& format)
        : RecordBlock("encoder", "grants", antenna_streams(0)), encoder_(format)
    {
    }

private:
    void handle(std::shared_ptr<Grant> grant) override
    {
        auto frame = frames_.acquire();
        encoder_.encode(*grant, *frame);
        output_.publish_record(std::move(frame));
    }

    void handle_other(const pmt::pmt_t& message) override
    {
        const auto silence = from_message<Silence>(message);
        if (!silence) {
            RecordBlock::handle_other(message);
            return;
        }
        if (silence->opens_burst_at) {
            ask_for_priority();
        }
        auto held = std::make_shared<Silence>(*silence);
        held->ticket = frames_.acquire();
        output_.publish(to_message(std::move(held)), [&] { return message; });
    }

    Outlet output_{*this, "frames", "modulator"};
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
        int written = 0;
        while (!waiting_.empty() && written + modulator_.format().frame_samples() <= room) {
            if (auto* silence = std::get_if<Silence>(&waiting_.front())) {
                written += write_silence(*silence, outputs, written);
                if (silence->samples > 0) {
                    continue;
                }
            } else {
                written += write_frame(*std::get<FramePointer>(waiting_.front()), outputs, written);
            }
            waiting_.pop_front();
        }
        return written;
    }

    Counters counters() const override { return {{"tx_clipped", clipped_}}; }

private:
    using FramePointer = std::shared_ptr<EncodedFrame>;

    int write_frame(const EncodedFrame& frame, const gr_vector_void_star& outputs, int offset)
    {
        const OutputStreams streams(outputs, offset);
        modulator_.modulate(frame, streams);
        const int length = frame.grant.time ? make_burst(*frame.grant.time, streams, offset)
                                            : modulator_.format().frame_samples();
        for (std::size_t i = 0; (in_burst_ || frame.grant.time) && i < outputs.size(); ++i) {
            clipped_ += count_clipped(streams[i], length);
        }
        return length;
    }

    /// A burst of one frame, for a sink that wants its length. Half the frame's silence goes
    /// before it, and half is left as a gap after it. Returns the burst's length.
    int make_burst(RadioTime time, std::span<Sample* const> streams, int offset)
    {
        const FrameFormat& format = modulator_.format();
        const int signal = format.symbols * format.symbol_samples();
        const int length = signal + (format.frame_samples() - signal) / 2;
        for (Sample* burst : streams) {
            std::fill(burst, std::shift_right(burst, burst + length, length - signal), Sample{});
        }
        tag(offset, "tx_time", to_tuple(time));
        tag(offset, "packet_len", pmt::from_long(length));
        return length;
    }

    /// Up to a frame's worth, which is taken from `silence`.
    int write_silence(Silence& silence, const gr_vector_void_star& outputs, int offset)
    {
        const int length = std::min(silence.samples, modulator_.format().frame_samples());
        for (void* output : outputs) {
            std::fill_n(static_cast<Sample*>(output) + offset, length, Sample{});
        }
        if (const auto time = std::exchange(silence.opens_burst_at, std::nullopt)) {
            ask_for_priority();
            ask_for_radios_priority(*this);
            tag(offset, "tx_sob", pmt::PMT_T);
            tag(offset, "tx_time", to_tuple(*time));
            in_burst_ = true;
        }
        silence.samples -= length;
        if (silence.samples == 0 && silence.closes_burst) {
            tag(offset + length - 1, "tx_eob", pmt::PMT_T);
            in_burst_ = false;
        }
        return length;
    }

    static pmt::pmt_t to_tuple(RadioTime time)
    {
        return pmt::make_tuple(pmt::from_uint64(time.seconds), pmt::from_double(time.fraction));
    }

    /// A USRP sink reads tags from its first input only.
    void tag(int offset, const char* key, const pmt::pmt_t& value)
    {
        add_item_tag(0, nitems_written(0) + offset, pmt::mp(key), value);
    }

    void handle(FramePointer frame) override
    {
        modulator_.require_format_of(*frame);
        waiting_.emplace_back(std::move(frame));
    }

    void handle_other(const pmt::pmt_t& message) override
    {
        if (const auto silence = from_message<Silence>(message)) {
            waiting_.emplace_back(*silence);
        } else {
            RecordBlock::handle_other(message);
        }
    }

    std::atomic<uint64_t> clipped_ = 0;
    bool in_burst_ = false;
    Modulator modulator_;
    /// Bounded by the encoder's pool.
    std::deque<std::variant<FramePointer, Silence>> waiting_;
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
