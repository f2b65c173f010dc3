// SPDX-License-Identifier: GPL-3.0-or-later
#include "blocks/priority.h"
#include "blocks/record_block.h"
#include "blocks/record_pool.h"
#include "blocks/stream_pointers.h"
#include "blocks/taps.h"
#include "blocks/turn_gate.h"
#include "link/frame_detector.h"
#include "ofdm/demodulator.h"

#include <gnuradio/block_detail.h>
#include <gnuradio/buffer.h>
#include <gnuradio/buffer_reader.h>
#include <gnuradio/mimo_harq/blocks.h>

#include <atomic>
#include <mutex>

namespace gr::mimo_harq {
namespace {

constexpr int kReceivedFrames = 4;
constexpr int kDeafSamples = 4096;
constexpr int kDetections = 16;
/// One in so many detections has its symbols, for a dashboard.
constexpr int kViewedFrames = 32;
/// In real time, input is passed over once it fills half its buffer, within these limits.
constexpr int kLeastBacklogFrames = 12;
constexpr int kLongestBacklogFrames = 48;
/// In real time, so that an idle link does not wake every block for every frame.
constexpr int kSilentFramesPerRecord = 64;
constexpr std::size_t kRememberedGaps = 1 << 16;

class DemodulatorShell : public DemodulatorBlock {
public:
    DemodulatorShell(const FrameFormat& format, bool real_time, EstimatorFactory estimator,
                     int threads)
        : DemodulatorBlock("demodulator", antenna_streams(format.rx_antennas), antenna_streams(0)),
          demodulator_(
              format,
              {.estimator = std::move(estimator), .threads = threads, .use = Workers::Use::Shared}),
          real_time_(real_time)
    {
    }

    Counters counters() const override
    {
        return {{"overflows", overflows_}, {"shed_frames", shed_}, {"rx_clipped", clipped_}};
    }

    std::vector<uint64_t> gaps() const override
    {
        const std::scoped_lock lock(gaps_mutex_);
        return gaps_;
    }

    void take_turns(double rate, int64_t first, int64_t length, int64_t period) override
    {
        gate_.set(rate, first, length, period);
    }

    bool start() override
    {
        const int room = detail()->input(0)->buffer()->bufsize() / 2;
        const int frame_samples = demodulator_.format().frame_samples();
        longest_backlog_ = std::clamp(room, kLeastBacklogFrames * frame_samples,
                                      kLongestBacklogFrames * frame_samples);
        has_worked_ = false;
        return true;
    }

    void forecast(int /*outputs*/, gr_vector_int& required) override
    {
        std::ranges::fill(required, 1);
    }

    int general_work(int /*room*/, gr_vector_int& available, gr_vector_const_void_star& inputs,
                     gr_vector_void_star& /*outputs*/) override
    {
        const int waiting = std::ranges::min(available);
        const int count = up_to_next_gap(waiting);
        const int frame_samples = demodulator_.format().frame_samples();
        if (real_time_ && !std::exchange(has_worked_, true)) {
            ask_for_radios_priority(*this);
        }
        if (real_time_ && waiting > longest_backlog_) {
            shed(count < waiting ? count : (waiting / frame_samples - 1) * frame_samples);
            return 0;
        }
        // At most a frame, so that the source gets its room back.
        int taken = 0;
        while (taken < std::min(count, frame_samples)) {
            taken += push(InputStreams(inputs, taken), count - taken, nitems_read(0) + taken);
            publish_frames(real_time_ ? (waiting - taken) / frame_samples : 0);
        }
        for (std::size_t antenna = 0; real_time_ && antenna < inputs.size(); ++antenna) {
            clipped_ += count_clipped(static_cast<const Sample*>(inputs[antenna]), taken);
        }
        consume_each(taken);
        return 0;
    }

private:
    int push(std::span<const Sample* const> streams, int count, uint64_t place)
    {
        static const std::vector<Sample> zeros(kDeafSamples);
        std::array<const Sample*, kMaxAntennas> deaf{};
        deaf.fill(zeros.data());
        const int64_t time = gate_.time_of(place);
        const auto [is_own, samples] = gate_.stretch_at(time);
        count = static_cast<int>(
            std::min<int64_t>(is_own ? std::min(count, kDeafSamples) : count, samples));
        time_ahead_ = time - pushed_;
        const int taken =
            demodulator_.push(is_own ? std::span(deaf).first(streams.size()) : streams, count);
        pushed_ += taken;
        return taken;
    }

    /// Waiting for the detector is safe in real time too: the backlog grows, and is then shed.
    void publish_frames(int backlog)
    {
        const auto acquire = [&] {
            return frames_.acquire([&] { return demodulator_.help_detector(); });
        };
        for (auto frame = acquire(); demodulator_.next(*frame); frame = acquire()) {
            const bool silent = !frame->heard && frame->failure.empty();
            silent_frames_ = silent ? silent_frames_ + 1 : 0;
            if (real_time_ && silent && silent_frames_ % kSilentFramesPerRecord != 1) {
                ++passed_over_;
            } else {
                frame->start += time_ahead_;
                frame->passed_over = std::exchange(passed_over_, 0);
                frame->backlog = std::exchange(has_shed_, false) ? kShedding : backlog;
                output_.publish_record(std::move(frame));
            }
        }
    }

    /// A USRP source tags its first sample with the time, and the first after each overflow.
    int up_to_next_gap(int count)
    {
        const uint64_t first = nitems_read(0);
        get_tags_in_window(tags_, 0, 0, count, time_key_);
        for (const tag_t& tag : tags_) {
            if (tag.offset > first) {
                count = std::min(count, static_cast<int>(tag.offset - first));
                continue;
            }
            gate_.note_time(first, tag.value);
            if (std::exchange(last_gap_, first) != first) {
                demodulator_.skip_gap();
                ++overflows_;
                const std::scoped_lock lock(gaps_mutex_);
                if (gaps_.size() < kRememberedGaps) {
                    gaps_.push_back(first);
                }
            }
        }
        return count;
    }

    /// Whole frames keep the frame clock in step.
    void shed(int count)
    {
        if (shed_ == 0) {
            d_logger->warn("this host cannot keep up with the samples, and sheds frames");
        }
        has_shed_ = true;
        shed_ += count / demodulator_.format().frame_samples() + 1;
        demodulator_.skip_gap();
        consume_each(count);
    }

    Outlet output_{*this, "frames", "detector"};
    pmt::pmt_t time_key_ = pmt::mp("rx_time");
    Demodulator demodulator_;
    TurnGate gate_;
    int64_t pushed_ = 0;
    int64_t time_ahead_ = 0; ///< of the radio, against the count of those
    bool real_time_;
    bool has_worked_ = false;
    bool has_shed_ = false;
    int longest_backlog_ = 0;
    RecordPool<ReceivedFrame> frames_{kReceivedFrames};
    std::vector<tag_t> tags_;
    uint64_t last_gap_ = 0;
    uint64_t silent_frames_ = 0;
    int passed_over_ = 0;
    mutable std::mutex gaps_mutex_;
    std::vector<uint64_t> gaps_;
    std::atomic<uint64_t> overflows_ = 0;
    std::atomic<uint64_t> shed_ = 0;
    std::atomic<uint64_t> clipped_ = 0;
};

class DetectorShell : public RecordBlock<ReceivedFrame, DetectorBlock> {
public:
    explicit DetectorShell(const DetectorSettings& settings)
        : RecordBlock("detector", "frames", antenna_streams(0)),
          detector_(settings, Workers::Use::Shared)
    {
    }

    void set_settings(const DetectorSettings& settings) override
    {
        const std::scoped_lock lock(mutex_);
        detector_.set_settings(settings);
    }

private:
    void handle(std::shared_ptr<ReceivedFrame> frame) override
    {
        auto detection = detections_.acquire();
        Taps wanted = taps_.wanted();
        wanted.symbols =
            wanted.symbols || (frame->grant.frame % kViewedFrames == 0 && output_.is_overheard());
        {
            const std::scoped_lock lock(mutex_);
            *detection = detector_.detect(*frame, wanted);
        }
        taps_.publish(*detection);
        output_.publish_record(std::move(detection));
    }

    Outlet output_{*this, "detections", "harq_receiver"};
    TapPorts taps_{*this};
    std::mutex mutex_;
    FrameDetector detector_;
    RecordPool<Detection> detections_{kDetections};
};

} // namespace

std::shared_ptr<DemodulatorBlock> make_demodulator(const FrameFormat& format, bool real_time,
                                                   EstimatorFactory estimator, int threads)
{
    format.validate();
    return gnuradio::make_block_sptr<DemodulatorShell>(format, real_time, std::move(estimator),
                                                       threads);
}

std::shared_ptr<DetectorBlock> make_detector(const DetectorSettings& settings)
{
    return gnuradio::make_block_sptr<DetectorShell>(settings);
}

} // namespace gr::mimo_harq
