// SPDX-License-Identifier: GPL-3.0-or-later
#include "bindings.h"
#include "blocks/record_block.h"
#include "blocks/stream_pointers.h"
#include "channel/channel_model.h"
#include "link/frame_detector.h"
#include "link/frame_encoder.h"
#include "ofdm/demodulator.h"
#include "ofdm/modulator.h"
#include "sample_arrays.h"

#include <gnuradio/sync_block.h>

#include <ctime>

namespace gr::mimo_harq {
namespace {

double thread_seconds()
{
    timespec now{};
    clock_gettime(CLOCK_THREAD_CPUTIME_ID, &now);
    return static_cast<double>(now.tv_sec) + 1e-9 * static_cast<double>(now.tv_nsec);
}

/// The blocks' objects in a row, which reuse their records as the blocks do, and a stopwatch.
class TimedChain {
public:
    TimedChain(const FrameFormat& format, const ChannelSpec& spec, const DetectorSettings& settings)
        : encoder_(format),
          modulator_(format),
          channel_(spec),
          demodulator_(format, {.threads = settings.threads}),
          detector_(settings),
          length_(format.frame_samples()),
          sent_(1UL * format.tx_antennas * length_),
          heard_(2UL * channel_.rx_antennas() * length_)
    {
    }

    /// From a message for the encoder to the detector's.
    std::vector<pmt::pmt_t> carry(const pmt::pmt_t& grant)
    {
        seconds = {};
        lap_ = thread_seconds();
        const auto record = from_message<Grant>(grant);
        require(record != nullptr, "the message holds no grant");
        encoder_.encode(*record, encoded_);
        charge(kEncoder);
        modulator_.modulate(encoded_, rows_of(sent_.data(), channel_.tx_antennas(), length_, 0));
        charge(kModulator);
        const int count = propagate();
        charge(kChannel);

        std::vector<pmt::pmt_t> detections;
        tasks = {};
        const auto watch = [&](int stage) { time_tasks(times_tasks ? &tasks.at(stage) : nullptr); };
        watch(0);
        for (int taken = 0; taken < count;) {
            taken += demodulator_.push(heard<const Sample>(taken), count - taken);
            while (demodulator_.next(received_)) {
                charge(kDemodulator);
                watch(1);
                detections.push_back(
                    to_message(std::make_shared<Detection>(detector_.detect(received_))));
                charge(kDetector);
                watch(0);
            }
        }
        charge(kDemodulator);
        time_tasks(nullptr);
        return detections;
    }

    enum Stage : uint8_t { kEncoder, kModulator, kChannel, kDemodulator, kDetector, kStages };
    /// The CPU time of each stage in the last call.
    std::array<double, kStages> seconds{};
    bool times_tasks = false;
    /// If so, those of the demodulator and of the detector in the last call.
    std::array<TaskTimes, 2> tasks;

private:
    template <class SampleType>
    std::vector<SampleType*> heard(int offset)
    {
        return rows_of<SampleType>(heard_.data(), channel_.rx_antennas(), 2L * length_, offset);
    }

    int propagate()
    {
        int count = 0;
        for (int taken = 0; taken < length_;) {
            taken += channel_.push(
                rows_of<const Sample>(sent_.data(), channel_.tx_antennas(), length_, taken),
                length_ - taken);
            count += channel_.pull(heard<Sample>(count), 2 * length_ - count);
        }
        return count;
    }

    void charge(Stage stage)
    {
        const double now = thread_seconds();
        seconds[stage] += now - std::exchange(lap_, now);
    }

    FrameEncoder encoder_;
    Modulator modulator_;
    ChannelModel channel_;
    Demodulator demodulator_;
    FrameDetector detector_;
    int length_;
    EncodedFrame encoded_;
    std::vector<Sample> sent_;
    std::vector<Sample> heard_;
    ReceivedFrame received_;
    double lap_ = 0;
};

/// Plays [antenna, sample] in a loop, on one thread as a radio's source does.
class SampleLoop : public sync_block {
public:
    SampleLoop(const Array<Sample>& samples, uint64_t total)
        : sync_block("sample_loop", antenna_streams(0),
                     antenna_streams(static_cast<int>(samples.shape(0)))),
          samples_(samples.data(), samples.data() + samples.size()),
          length_(samples.shape(1)),
          total_(total)
    {
        reserve_output(*this);
    }

    int work(int room, gr_vector_const_void_star& /*inputs*/, gr_vector_void_star& outputs) override
    {
        const uint64_t first = nitems_written(0) % length_;
        const auto count = std::min<uint64_t>(
            {static_cast<uint64_t>(room), length_ - first, total_ - nitems_written(0)});
        for (std::size_t antenna = 0; antenna < outputs.size(); ++antenna) {
            std::copy_n(&samples_[antenna * length_ + first], count,
                        static_cast<Sample*>(outputs[antenna]));
        }
        return count > 0 ? static_cast<int>(count) : WORK_DONE;
    }

private:
    std::vector<Sample> samples_;
    uint64_t length_;
    uint64_t total_;
};

} // namespace

void bind_benchmarks(py::module_& module)
{
    module.def("make_sample_loop", [](const Array<Sample>& samples, uint64_t total) -> block_sptr {
        return gnuradio::make_block_sptr<SampleLoop>(samples, total);
    });
    py::class_<TimedChain>(module, "TimedChain")
        .def(py::init<const FrameFormat&, const ChannelSpec&, const DetectorSettings&>())
        .def("carry", &TimedChain::carry)
        .def_readonly("seconds", &TimedChain::seconds)
        .def_readwrite("times_tasks", &TimedChain::times_tasks)
        .def_readonly("tasks", &TimedChain::tasks);
}

} // namespace gr::mimo_harq
