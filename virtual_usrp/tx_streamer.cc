// SPDX-License-Identifier: GPL-3.0-or-later
#include "front_end.h"
#include "radio.h"
#include "support/mix.h"

#include <uhd/transport/bounded_buffer.hpp>

#include <numbers>

namespace gr::mimo_harq::virtual_usrp {
namespace {

constexpr int kMaxPacketSamples = 16384;
constexpr int kQueuedEvents = 1000;
constexpr double kUntimedDelayS = 0.001;

class TxStreamer : public uhd::tx_streamer {
public:
    TxStreamer(std::shared_ptr<Radio> radio, int channels)
        : radio_(std::move(radio)), channels_(channels)
    {
    }

    size_t get_num_channels() const override { return channels_; }
    size_t get_max_num_samps() const override { return kMaxPacketSamples; }

    size_t send(const buffs_type& buffers, size_t offered, const uhd::tx_metadata_t& metadata,
                double timeout_s) override
    {
        const double rate = radio_->tx.rate;
        const auto count = static_cast<int>(std::min<size_t>(offered, Air::kReach / 2));
        if (count > 0 && !in_burst_) {
            begin_burst(metadata, rate);
        }
        if (count > 0 && !dropping_) {
            if (!radio_->wait_for(position_ + count - Air::kReach, rate, timeout_s)) {
                return 0;
            }
            radiate(buffers, count, rate);
        }
        if (metadata.end_of_burst && static_cast<size_t>(count) == offered &&
            std::exchange(in_burst_, false) && !dropping_) {
            report(uhd::async_metadata_t::EVENT_CODE_BURST_ACK);
        }
        return count;
    }

    bool recv_async_msg(uhd::async_metadata_t& metadata, double timeout_s) override
    {
        return events_.pop_with_timed_wait(metadata, timeout_s);
    }

    /// Newer UHD requires this.
    // NOLINTNEXTLINE(modernize-use-override,clang-diagnostic-inconsistent-missing-override)
    void post_output_action(const std::shared_ptr<uhd::rfnoc::action_info>& /*action*/,
                            size_t /*port*/)
    {
    }

private:
    /// A burst whose time has passed is dropped to its end, as on the hardware.
    void begin_burst(const uhd::tx_metadata_t& metadata, double rate)
    {
        const int64_t now = radio_->position_now(rate);
        const auto late_every = static_cast<int64_t>(radio_->settings.late_every);
        position_ = metadata.has_time_spec ? radio_->position_of(metadata.time_spec, rate)
                                           : now + std::llround(kUntimedDelayS * rate);
        in_burst_ = true;
        dropping_ = position_ < now || (late_every > 0 && ++bursts_ % late_every == 0);
        if (dropping_) {
            report(uhd::async_metadata_t::EVENT_CODE_TIME_ERROR);
        }
        radio_->air.set_carrier({channels_, radio_->tx.frequency_hz});
    }

    void radiate(const buffs_type& buffers, int count, double rate)
    {
        if (const int64_t now = radio_->position_now(rate); position_ < now) {
            report(uhd::async_metadata_t::EVENT_CODE_UNDERFLOW);
            position_ = now + std::llround(kUntimedDelayS * rate);
        }
        converted_.resize(count);
        for (int channel = 0; channel < channels_; ++channel) {
            convert(static_cast<const Sample*>(buffers[channel]), count, converted_.data());
            const double share = mix_uniform(static_cast<uint64_t>(radio_->settings.seed), channel);
            const Sample chain = std::polar(1.0F, static_cast<float>(2 * std::numbers::pi * share));
            for (Sample& sample : converted_) {
                sample *= chain;
            }
            radio_->air.write(channel, position_, converted_.data(), count);
        }
        position_ += count;
    }

    void report(uhd::async_metadata_t::event_code_t code)
    {
        uhd::async_metadata_t event{};
        event.has_time_spec = true;
        event.time_spec = radio_->time_now();
        event.event_code = code;
        events_.push_with_pop_on_full(event);
    }

    std::shared_ptr<Radio> radio_;
    int channels_;
    uhd::transport::bounded_buffer<uhd::async_metadata_t> events_{kQueuedEvents};
    std::vector<Sample> converted_;
    bool in_burst_ = false;
    bool dropping_ = false;
    int64_t position_ = 0;
    int64_t bursts_ = 0;
};

} // namespace

uhd::tx_streamer::sptr make_tx_streamer(std::shared_ptr<Radio> radio, int channels)
{
    return std::make_shared<TxStreamer>(std::move(radio), channels);
}

} // namespace gr::mimo_harq::virtual_usrp
