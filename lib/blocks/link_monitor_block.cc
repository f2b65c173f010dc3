// SPDX-License-Identifier: GPL-3.0-or-later
#include "blocks/record_block.h"
#include "support/require.h"

#include <gnuradio/mimo_harq/blocks.h>
#include <gnuradio/mimo_harq/detection.h>
#include <gnuradio/mimo_harq/rows.h>

#include <bit>
#include <chrono>

namespace gr::mimo_harq {
namespace {

using Clock = std::chrono::steady_clock;
using Trace = std::array<float, kMonitorPoints>;

constexpr auto kRefresh = std::chrono::milliseconds(100);

/// What is followed over time for each layer.
enum Series : uint8_t { kSinr, kBits, kNacks, kSeriesCount };

/// The mean of each stretch of kMonitorFramesPerPoint frames.
class History {
public:
    void add(float value)
    {
        sum_ += value;
        ++count_;
    }
    void close_point()
    {
        std::shift_left(trace_.begin(), trace_.end(), 1);
        trace_.back() = count_ > 0 ? sum_ / static_cast<float>(count_) : 0;
        sum_ = 0;
        count_ = 0;
    }
    const Trace& trace() const { return trace_; }

private:
    Trace trace_{};
    float sum_ = 0;
    int count_ = 0;
};

io_signature::sptr monitor_outputs(int layers, int tx_antennas)
{
    std::vector<int> sizes(layers, kMonitorPoints * sizeof(Sample));
    sizes.resize(layers * (1 + kSeriesCount) + 1 + tx_antennas, sizeof(Trace));
    return io_signature::makev(static_cast<int>(sizes.size()), static_cast<int>(sizes.size()),
                               sizes);
}

class LinkMonitor : public RecordBlock<Detection> {
public:
    LinkMonitor(const FrameFormat& format, int layers, double frame_duration_s)
        : RecordBlock("link_monitor", "detections", monitor_outputs(layers, format.tx_antennas)),
          tx_antennas_(format.tx_antennas),
          frame_duration_s_(frame_duration_s),
          constellations_(layers),
          histories_(layers * kSeriesCount + 1)
    {
        set_output_multiple(2);
    }

    int general_work(int /*room*/, gr_vector_int& /*available*/,
                     gr_vector_const_void_star& /*inputs*/, gr_vector_void_star& outputs) override
    {
        if (!fresh_ || Clock::now() < next_refresh_) {
            return 0;
        }
        fresh_ = false;
        next_refresh_ = Clock::now() + kRefresh;
        auto output = outputs.begin();
        for (const auto& points : constellations_) {
            std::ranges::copy(points, static_cast<Sample*>(*output++));
        }
        for (const History& history : histories_) {
            std::ranges::copy(history.trace(), static_cast<float*>(*output++));
        }
        for (int antenna = 0; antenna < tx_antennas_; ++antenna) {
            write_response(antenna, static_cast<float*>(*output++));
        }
        // Twice, because the Qt vector sink draws the item after the first that it is given.
        for (int port = 0; port < std::ssize(outputs); ++port) {
            const auto size = output_signature()->sizeof_stream_item(port);
            auto* item = static_cast<char*>(outputs[port]);
            std::copy_n(item, size, item + size);
        }
        return 2;
    }

private:
    History& history(Series series, std::size_t layer)
    {
        return histories_[series * constellations_.size() + layer];
    }

    void handle(std::shared_ptr<Detection> detection) override
    {
        const std::size_t layers = constellations_.size();
        for (std::size_t layer = 0; layer < std::min(layers, detection->post_sinr_db.size());
             ++layer) {
            history(kSinr, layer).add(detection->post_sinr_db[layer]);
        }
        std::size_t delivered = 0;
        for (const Outcome& outcome : detection->outcomes) {
            const std::size_t layer =
                std::min<std::size_t>(std::countr_zero(outcome.layers), layers - 1);
            if (outcome.bits_per_element > 0) {
                history(kBits, layer).add(outcome.bits_per_element);
            }
            history(kNacks, layer).add(outcome.ack ? 0 : 1);
            delivered += outcome.payload.size();
            for (std::size_t i = 0; !outcome.symbols.empty() && i < kMonitorPoints; ++i) {
                constellations_[layer][i] =
                    outcome.symbols[i * outcome.symbols.size() / kMonitorPoints];
            }
        }
        for (const LateBlock& block : detection->late_blocks) {
            delivered += block.payload.size();
        }
        histories_.back().add(
            static_cast<float>(8e-6 * static_cast<double>(delivered) / frame_duration_s_));
        if (detection->heard && detection->sounding.tx_antennas == tx_antennas_) {
            sounding_ = detection->sounding;
        }
        for (frames_ += 1 + detection->passed_over; frames_ >= kMonitorFramesPerPoint;
             frames_ -= kMonitorFramesPerPoint) {
            std::ranges::for_each(histories_, &History::close_point);
            fresh_ = true;
        }
    }

    /// The SNR in dB across the band, were this antenna to send alone.
    void write_response(int tx, float* out) const
    {
        for (int point = 0; point < kMonitorPoints; ++point) {
            float power = 1e-3F;
            for (int rx = 0; rx < sounding_.rx_antennas; ++rx) {
                power += std::norm(sounding_.at(point * sounding_.bands / kMonitorPoints, rx, tx)) /
                         static_cast<float>(sounding_.rx_antennas);
            }
            out[point] = 10 * std::log10(power);
        }
    }

    int tx_antennas_;
    double frame_duration_s_;
    std::vector<std::array<Sample, kMonitorPoints>> constellations_;
    std::vector<History> histories_; ///< [series][layer], then goodput
    Sounding sounding_;
    uint64_t frames_ = 0;
    bool fresh_ = false;
    Clock::time_point next_refresh_;
};

} // namespace

block_sptr make_link_monitor(const FrameFormat& format, int layers, double frame_duration_s)
{
    format.validate();
    require_range("layers", layers, 1, kMaxLayers);
    return gnuradio::make_block_sptr<LinkMonitor>(format, layers, frame_duration_s);
}

} // namespace gr::mimo_harq
