// SPDX-License-Identifier: GPL-3.0-or-later
#include "blocks/record_block.h"
#include "blocks/record_pool.h"
#include "blocks/stream_pointers.h"
#include "link/frame_detector.h"
#include "ofdm/demodulator.h"

#include <gnuradio/mimo_harq/blocks.h>

namespace gr::mimo_harq {
namespace {

constexpr int kReceivedFrames = 4;
constexpr int kDetections = 16;

class DemodulatorBlock : public block {
public:
    explicit DemodulatorBlock(const FrameFormat& format)
        : block("demodulator", antenna_streams(format.rx_antennas), antenna_streams(0)),
          demodulator_(format)
    {
        message_port_register_out(output_);
    }

    void forecast(int /*outputs*/, gr_vector_int& required) override
    {
        std::ranges::fill(required, 1);
    }

    int general_work(int /*room*/, gr_vector_int& available, gr_vector_const_void_star& inputs,
                     gr_vector_void_star& /*outputs*/) override
    {
        const int taken = demodulator_.push(InputStreams(inputs, 0), std::ranges::min(available));
        consume_each(taken);
        for (auto frame = frames_.acquire(); demodulator_.next(*frame); frame = frames_.acquire()) {
            message_port_pub(output_, to_message(std::move(frame)));
        }
        return 0;
    }

private:
    pmt::pmt_t output_ = pmt::mp("frames");
    Demodulator demodulator_;
    RecordPool<ReceivedFrame> frames_{kReceivedFrames};
};

class DetectorBlock : public RecordBlock<ReceivedFrame> {
public:
    explicit DetectorBlock(const DetectorSettings& settings)
        : RecordBlock("detector", "frames", 0), detector_(settings)
    {
        message_port_register_out(output_);
    }

private:
    void handle(std::shared_ptr<ReceivedFrame> frame) override
    {
        auto detection = detections_.acquire();
        *detection = detector_.detect(*frame);
        message_port_pub(output_, to_message(std::move(detection)));
    }

    pmt::pmt_t output_ = pmt::mp("detections");
    FrameDetector detector_;
    RecordPool<Detection> detections_{kDetections};
};

} // namespace

block_sptr make_demodulator(const FrameFormat& format)
{
    format.validate();
    return gnuradio::make_block_sptr<DemodulatorBlock>(format);
}

block_sptr make_detector(const DetectorSettings& settings)
{
    return gnuradio::make_block_sptr<DetectorBlock>(settings);
}

} // namespace gr::mimo_harq
