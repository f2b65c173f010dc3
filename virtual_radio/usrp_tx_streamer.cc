// SPDX-License-Identifier: GPL-3.0-or-later
// UHD's cutting of a send() into packets, and the FPGA's handling of each: new_tx_control.v on a
// B210, and radio_tx_core.v on an RFNoC device.
#include "transmit_chain.h"

#include <uhd/transport/bounded_buffer.hpp>

#include <deque>
#include <optional>

namespace gr::mimo_harq::virtual_radio {
namespace {

using Event = uhd::async_metadata_t;

constexpr int kQueuedEvents = 1000;
constexpr double kUntimedDelayS = 0.001;

class TxStreamer : public uhd::tx_streamer {
public:
    TxStreamer(std::shared_ptr<Radio> radio, int channels, const uhd::device_addr_t& arguments)
        : radio_(std::move(radio)),
          claim_(*radio_, radio_->tx, channels),
          // RFNoC devices have the register, but UHD does not write it.
          drops_whole_bursts_(radio_->model().family == Family::B200 &&
                              arguments.get("underflow_policy", "") == "next_burst")
    {
        for (int channel = 0; channel < channels; ++channel) {
            chains_.emplace_back(*radio_, channel);
        }
    }

    size_t get_num_channels() const override { return chains_.size(); }
    size_t get_max_num_samps() const override { return transport().packet_samples; }

    size_t send(const buffs_type& buffers, size_t offered, const uhd::tx_metadata_t& metadata,
                double timeout_s) override
    {
        rate_ = radio_->tx.rate;
        std::optional<int64_t> start;
        if (metadata.has_time_spec) {
            start = radio_->time.position_of(metadata.time_spec, rate_);
        }
        if (offered == 0 && metadata.start_of_burst) {
            kept_start_ = start;
            return 0;
        }
        if (const auto kept = std::exchange(kept_start_, std::nullopt); !start && offered > 0) {
            start = kept;
        }
        radio_->air.set_carrier(
            {static_cast<int>(chains_.size()), radio_->tx.carrier_hz(), radio_->tx.rate});
        const Transport limits = transport();
        size_t sent = 0;
        do {
            const size_t count = std::min<size_t>(offered - sent, limits.packet_samples);
            const Packet packet{sent, static_cast<int>(count),
                                start ? std::optional<int64_t>(*start + sent) : std::nullopt,
                                metadata.end_of_burst && sent + count == offered};
            if (!await_room(packet, limits, timeout_s)) {
                break;
            }
            play(buffers, packet);
            sent += count;
        } while (sent < offered);
        return sent;
    }

    bool recv_async_msg(Event& event, double timeout_s) override
    {
        return events_.pop_with_timed_wait(event, timeout_s);
    }

    /// Newer UHD requires this.
    // NOLINTNEXTLINE(modernize-use-override,clang-diagnostic-inconsistent-missing-override)
    void post_output_action(const std::shared_ptr<uhd::rfnoc::action_info>& /*action*/,
                            size_t /*port*/)
    {
    }

private:
    struct Packet {
        size_t offset;
        int count;
        std::optional<int64_t> position;
        bool ends_burst;
    };
    enum class State : uint8_t { Idle, Running, Discarding };

    Transport transport() const
    {
        return radio_->settings.transport(static_cast<int>(chains_.size()), radio_->tx.rate);
    }

    bool await_room(const Packet& packet, const Transport& limits, double timeout_s)
    {
        int64_t wanted = std::max(packet.position.value_or(0), end_) + packet.count - Air::kReach;
        // Room comes back a few packets at a time, as flow control reports it.
        const int64_t freed =
            std::ssize(packet_ends_) >= limits.tx_packets ? 1 + limits.tx_packets / 8 : 0;
        if (freed > 0) {
            wanted = std::max(wanted, packet_ends_[freed - 1]);
        }
        if (!radio_->time.wait_for(wanted, rate_, timeout_s)) {
            return false;
        }
        packet_ends_.erase(packet_ends_.begin(), packet_ends_.begin() + freed);
        return true;
    }

    /// The time of a packet counts only if the radio is not running when it comes.
    void play(const buffs_type& buffers, Packet packet)
    {
        const int64_t now = radio_->time.position_now(rate_);
        if (radio_->model().family == Family::Rfnoc) {
            // The up-converter counts on from the first packet of the burst (axi_rate_change.v).
            packet.position = counted_ && packet.position ? counted_ : packet.position;
            counted_ = packet.position && !packet.ends_burst
                           ? std::optional(*packet.position + packet.count)
                           : std::nullopt;
        }
        if (state_ == State::Running && end_ < now) {
            report(Event::EVENT_CODE_UNDERFLOW, end_);
            // A B210 leaves its error state only at the end of a packet.
            state_ = radio_->model().family == Family::B200 ? State::Discarding : State::Idle;
        }
        const int64_t start = state_ == State::Running
                                  ? end_
                                  : packet.position.value_or(
                                        std::max<int64_t>(end_ + 1, now + rate_ * kUntimedDelayS));
        // The hardware needs a tick to look at the next packet's time.
        const int64_t ready = std::max(now, end_) + (radio_->model().ideal() ? 0 : 1);
        const bool late = state_ == State::Idle && start < ready;
        if (state_ != State::Discarding && (late || is_made_late(start))) {
            report(Event::EVENT_CODE_TIME_ERROR, std::max(now, end_));
            state_ = State::Discarding;
        }
        if (state_ == State::Discarding) {
            state_ = drops_whole_bursts_ && !packet.ends_burst ? state_ : State::Idle;
            return;
        }
        for (std::size_t channel = 0; channel < chains_.size(); ++channel) {
            if (state_ == State::Idle) {
                chains_[channel].restart();
            }
            if (packet.count > 0) {
                chains_[channel].radiate(
                    start, static_cast<const Sample*>(buffers[channel]) + packet.offset,
                    packet.count);
            }
        }
        packet_ends_.push_back(end_ = start + packet.count);
        state_ = packet.ends_burst ? State::Idle : State::Running;
        if (packet.ends_burst) {
            report(Event::EVENT_CODE_BURST_ACK, end_);
        }
    }

    bool is_made_late(int64_t position) const
    {
        const auto every = static_cast<int64_t>(radio_->settings.late_every);
        const auto millisecond = [&] {
            return static_cast<int64_t>(radio_->time.time_of(position, rate_).get_real_secs() *
                                        1e3);
        };
        return every > 0 && millisecond() % every == 0;
    }

    void report(Event::event_code_t code, int64_t position)
    {
        // NOLINTNEXTLINE(bugprone-invalid-enum-default-initialization): the code is set below
        Event event{};
        event.has_time_spec = true;
        event.time_spec = radio_->time.time_of(position, rate_);
        event.event_code = code;
        for (; event.channel < chains_.size(); ++event.channel) {
            events_.push_with_pop_on_full(event);
        }
    }

    std::shared_ptr<Radio> radio_;
    ChannelClaim claim_;
    bool drops_whole_bursts_;
    std::vector<TransmitChain> chains_;
    uhd::transport::bounded_buffer<Event> events_{kQueuedEvents};
    double rate_ = 1e6;
    State state_ = State::Idle;
    int64_t end_ = 0; ///< of the last packet that was played
    std::deque<int64_t> packet_ends_;
    std::optional<int64_t> kept_start_; ///< from an empty start of burst
    std::optional<int64_t> counted_;
};

} // namespace

uhd::tx_streamer::sptr make_tx_streamer(std::shared_ptr<Radio> radio, int channels,
                                        const uhd::device_addr_t& arguments)
{
    return std::make_shared<TxStreamer>(std::move(radio), channels, arguments);
}

} // namespace gr::mimo_harq::virtual_radio
