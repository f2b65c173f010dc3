// SPDX-License-Identifier: GPL-3.0-or-later
#include "front_end.h"
#include "propagation.h"

#include <optional>

namespace gr::mimo_harq::virtual_radio {
namespace {

using Metadata = uhd::rx_metadata_t;

/// How long after an overflow UHD starts the stream again: b200_io_impl.cpp and
/// radio_control_impl.cpp.
constexpr double kUsbRestartS = 0.01;
constexpr double kRfnocRestartS = 0.05;

class RxStreamer : public uhd::rx_streamer {
public:
    RxStreamer(std::shared_ptr<Radio> radio, int channels)
        : radio_(std::move(radio)), claim_(*radio_, radio_->rx, channels), channels_(channels)
    {
    }

    size_t get_num_channels() const override { return channels_; }
    size_t get_max_num_samps() const override { return transport().packet_samples; }

    void issue_stream_cmd(const uhd::stream_cmd_t& command) override
    {
        const std::scoped_lock lock(mutex_);
        rate_ = radio_->rx.rate;
        const int64_t now = radio_->time.position_now(rate_);
        const bool stopping = command.stream_mode == uhd::stream_cmd_t::STREAM_MODE_STOP_CONTINUOUS;
        const int64_t start =
            command.stream_now ? now : radio_->time.position_of(command.time_spec, rate_);
        // Like the hardware, it cannot align several channels without a time to start at.
        late_command_ = !stopping && (start < now || (command.stream_now && channels_ > 1));
        resume_at(start);
        path_.reset();
        if (!stopping && !late_command_) {
            path_ = std::make_unique<Path>(*radio_, channels_);
        }
    }

    size_t recv(const buffs_type& buffers, size_t room, Metadata& metadata, double timeout_s,
                bool one_packet) override
    {
        const std::scoped_lock lock(mutex_);
        metadata.reset();
        metadata.error_code = await_packet(timeout_s);
        if (metadata.error_code != Metadata::ERROR_CODE_NONE) {
            return 0;
        }
        const Transport limits = transport();
        const auto wanted = static_cast<int>(
            std::min<size_t>(room, one_packet ? limits.packet_samples : Air::kReach));
        int count = 0;
        // The host's buffers are emptied as they fill, so this wait cannot overflow them.
        const auto await_rest = [&] {
            const int64_t rest = std::min<int64_t>(wanted - count, limits.rx_samples);
            return radio_->time.wait_for(read_ + std::max<int64_t>(rest, kChannelBlock), rate_,
                                         timeout_s);
        };
        while (count < wanted && await_rest()) {
            std::array<Sample*, kChannels> pointers{};
            for (int channel = 0; channel < channels_; ++channel) {
                pointers.at(channel) = static_cast<Sample*>(buffers[channel]) + count;
            }
            const auto streams = std::span(pointers).first(channels_);
            const int more = path_->propagation.receive(read_, radio_->time.position_now(rate_),
                                                        streams, wanted - count);
            path_->front_end.distort(streams, more);
            count += more;
        }
        metadata.has_time_spec = true;
        metadata.time_spec = radio_->time.time_of(stamp_, rate_);
        stamp_ += count;
        return count;
    }

    /// Newer UHD requires this.
    // NOLINTNEXTLINE(modernize-use-override,clang-diagnostic-inconsistent-missing-override)
    void post_input_action(const std::shared_ptr<uhd::rfnoc::action_info>& /*action*/,
                           size_t /*port*/)
    {
    }

private:
    struct Path {
        Path(const Radio& radio, int channels)
            : propagation(radio, channels), front_end(radio, channels)
        {
        }

        Propagation propagation;
        FrontEnd front_end;
    };

    Transport transport() const { return radio_->settings.transport(channels_, radio_->rx.rate); }
    int64_t samples_in(double seconds) const { return std::llround(seconds * rate_); }

    void resume_at(int64_t position)
    {
        read_ = stamp_ = position;
        const double every_s = radio_->settings.overflow_every_s;
        next_overflow_ =
            every_s > 0 ? position + samples_in(every_s) : std::numeric_limits<int64_t>::max();
    }

    Metadata::error_code_t await_packet(double timeout_s)
    {
        if (std::exchange(late_command_, false)) {
            return Metadata::ERROR_CODE_LATE_COMMAND;
        }
        const int64_t now = radio_->time.position_now(rate_);
        if (path_ && (read_ >= next_overflow_ || now - read_ > transport().rx_samples)) {
            const bool rfnoc = radio_->model().family == Family::Rfnoc;
            resume_at(now + samples_in(rfnoc ? kRfnocRestartS : kUsbRestartS));
            return Metadata::ERROR_CODE_OVERFLOW;
        }
        const bool came =
            radio_->time.wait_for(path_ ? read_ : now + samples_in(1e3), rate_, timeout_s);
        return came && path_ ? Metadata::ERROR_CODE_NONE : Metadata::ERROR_CODE_TIMEOUT;
    }

    std::shared_ptr<Radio> radio_;
    ChannelClaim claim_;
    int channels_;
    std::mutex mutex_;
    double rate_ = 1e6;
    bool late_command_ = false;
    int64_t read_ = 0;  ///< on the air
    int64_t stamp_ = 0; ///< of the next sample given out, by the receiver's own clock
    int64_t next_overflow_ = 0;
    std::unique_ptr<Path> path_; ///< while streaming
};

} // namespace

uhd::rx_streamer::sptr make_rx_streamer(std::shared_ptr<Radio> radio, int channels)
{
    return std::make_shared<RxStreamer>(std::move(radio), channels);
}

} // namespace gr::mimo_harq::virtual_radio
