// SPDX-License-Identifier: GPL-3.0-or-later
#include "channel/channel_model.h"
#include "front_end.h"
#include "radio.h"

#include <mutex>
#include <optional>

namespace gr::mimo_harq::virtual_usrp {
namespace {

/// As on a B210: what the host's buffers hold, and what an overflow loses at least.
constexpr double kBufferS = 0.05;
constexpr double kOverflowLossS = 0.01;
constexpr double kPacketS = 0.0005;
constexpr int kMaxPacketSamples = 16384;

class RxStreamer : public uhd::rx_streamer {
public:
    RxStreamer(std::shared_ptr<Radio> radio, int channels)
        : radio_(std::move(radio)), channels_(channels), radiated_(kChannels, kMaxPacketSamples)
    {
    }

    size_t get_num_channels() const override { return channels_; }
    size_t get_max_num_samps() const override { return kMaxPacketSamples; }

    void issue_stream_cmd(const uhd::stream_cmd_t& command) override
    {
        const std::scoped_lock lock(mutex_);
        rate_ = radio_->rx.rate;
        const int64_t now = radio_->position_now(rate_);
        const bool stopping = command.stream_mode == uhd::stream_cmd_t::STREAM_MODE_STOP_CONTINUOUS;
        const int64_t start =
            command.stream_now ? now : radio_->position_of(command.time_spec, rate_);
        // Like the hardware, it cannot align several channels without a time to start at.
        late_command_ = !stopping && (start < now || (command.stream_now && channels_ > 1));
        streaming_ = !stopping && !late_command_;
        resume_at(start);
        model_.reset();
        front_end_.emplace(radio_->settings, channels_, rate_);
    }

    size_t recv(const buffs_type& buffers, size_t room, uhd::rx_metadata_t& metadata,
                double timeout_s, bool /*one_packet*/) override
    {
        const std::scoped_lock lock(mutex_);
        metadata.reset();
        metadata.error_code = await_packet(timeout_s);
        if (metadata.error_code != uhd::rx_metadata_t::ERROR_CODE_NONE || !front_end_) {
            return 0;
        }
        std::array<Sample*, kChannels> pointers{};
        for (int channel = 0; channel < channels_; ++channel) {
            pointers.at(channel) = static_cast<Sample*>(buffers[channel]);
        }
        const auto streams = std::span(pointers).first(channels_);
        const int count =
            propagate(streams, static_cast<int>(std::min<size_t>(room, kMaxPacketSamples)));
        front_end_->distort(streams, count);
        metadata.has_time_spec = true;
        metadata.time_spec = radio_->time_of(stamp_, rate_);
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
    int64_t samples_in(double seconds) const { return std::llround(seconds * rate_); }

    void resume_at(int64_t position)
    {
        read_ = stamp_ = position;
        const double every_s = radio_->settings.overflow_every_s;
        next_overflow_ =
            every_s > 0 ? position + samples_in(every_s) : std::numeric_limits<int64_t>::max();
    }

    uhd::rx_metadata_t::error_code_t await_packet(double timeout_s)
    {
        if (std::exchange(late_command_, false)) {
            return uhd::rx_metadata_t::ERROR_CODE_LATE_COMMAND;
        }
        const int64_t now = radio_->position_now(rate_);
        if (streaming_ && (read_ >= next_overflow_ ||
                           now - read_ > std::min(samples_in(kBufferS), Air::kReach))) {
            resume_at(std::max(now, read_ + samples_in(kOverflowLossS)));
            return uhd::rx_metadata_t::ERROR_CODE_OVERFLOW;
        }
        const int64_t wanted = streaming_ ? read_ + samples_in(kPacketS) : now + samples_in(1e3);
        return radio_->wait_for(wanted, rate_, timeout_s) ? uhd::rx_metadata_t::ERROR_CODE_NONE
                                                          : uhd::rx_metadata_t::ERROR_CODE_TIMEOUT;
    }

    int propagate(std::span<Sample* const> streams, int room)
    {
        const Air::Carrier carrier = radio_->air.carrier();
        const double mistuning_hz = carrier.frequency_hz - radio_->rx.frequency_hz;
        const bool audible = carrier.antennas > 0 && std::abs(mistuning_hz) < rate_ / 4;
        const int antennas = audible ? carrier.antennas : 1;
        const double offset_hz = audible ? mistuning_hz : 0;
        if (!model_ || model_->tx_antennas() != antennas || offset_hz != offset_hz_) {
            ChannelSpec spec = radio_->settings.channel_spec(antennas, channels_, rate_);
            offset_hz_ = offset_hz;
            spec.cfo_hz += offset_hz;
            model_ = std::make_unique<ChannelModel>(spec);
        }
        const auto count = static_cast<int>(
            std::clamp<int64_t>(radio_->position_now(rate_) - read_, 0, std::min(room, 4096)));
        std::array<const Sample*, kChannels> sent{};
        for (int antenna = 0; antenna < antennas; ++antenna) {
            // Position 0 is long past, and so silent.
            radio_->air.read(antenna, audible ? read_ : 0, radiated_[antenna], count);
            sent.at(antenna) = radiated_[antenna];
        }
        read_ += model_->push(std::span(sent).first(antennas), count);
        return model_->pull(streams, room);
    }

    std::shared_ptr<Radio> radio_;
    int channels_;
    std::mutex mutex_;
    double rate_ = 1e6;
    bool streaming_ = false;
    bool late_command_ = false;
    int64_t read_ = 0;  ///< on the air
    int64_t stamp_ = 0; ///< of the next sample given out, by the receiver's own clock
    int64_t next_overflow_ = 0;
    double offset_hz_ = 0;
    Rows<Sample> radiated_;
    std::unique_ptr<ChannelModel> model_;
    std::optional<FrontEnd> front_end_;
};

} // namespace

uhd::rx_streamer::sptr make_rx_streamer(std::shared_ptr<Radio> radio, int channels)
{
    return std::make_shared<RxStreamer>(std::move(radio), channels);
}

} // namespace gr::mimo_harq::virtual_usrp
