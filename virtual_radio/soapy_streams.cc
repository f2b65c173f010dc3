// SPDX-License-Identifier: GPL-3.0-or-later
#include "soapy_streams.h"

namespace gr::mimo_harq::virtual_radio {
namespace {

/// From the host to the antenna, for a transfer that finds the device idle.
constexpr double kStartS = 0.001;
constexpr int kLongestDrop = 4096;
constexpr int kShallowestReceiver = 16;

} // namespace

UntimedTransmitter::UntimedTransmitter(Radio& radio, int channels, int transfers)
    : radio_(radio),
      depth_(radio.settings.buffer_s > 0 ? std::llround(radio.settings.buffer_s * radio.tx.rate)
                                         : int64_t{transfers} * radio.model().transfer_samples),
      waiting_(channels),
      transfer_(radio.model().transfer_samples)
{
    depth_ = std::max(depth_, 2 * std::ssize(transfer_));
    for (int channel = 0; channel < channels; ++channel) {
        chains_.emplace_back(radio, channel).restart();
    }
}

int UntimedTransmitter::write(const void* const* streams, int count, double timeout_s)
{
    count = std::min(count, static_cast<int>(transfer_.size()));
    const int64_t end = position_ + std::ssize(waiting_[0]) + count;
    const bool has_room = radio_.time.wait_for(end - depth_, radio_.tx.rate, timeout_s);
    for (std::size_t channel = 0; has_room && channel < waiting_.size(); ++channel) {
        const auto* samples = static_cast<const Sample*>(streams[channel]);
        waiting_[channel].insert(waiting_[channel].end(), samples, samples + count);
    }
    radiate_what_is_near();
    return has_room ? count : 0;
}

void UntimedTransmitter::radiate_what_is_near()
{
    const double rate = radio_.tx.rate;
    const int64_t now = radio_.time.position_now(rate);
    const auto length = std::ssize(transfer_);
    while (std::ssize(waiting_[0]) >= length && position_ + length < now + Air::kReach) {
        // An underflow leaves a gap of any length, in the middle of whatever was being sent.
        position_ = position_ > now ? position_ : now + std::llround(kStartS * rate);
        radio_.air.set_carrier({static_cast<int>(chains_.size()), radio_.tx.carrier_hz(), rate});
        for (std::size_t channel = 0; channel < chains_.size(); ++channel) {
            auto& own = waiting_[channel];
            std::copy_n(own.begin(), length, transfer_.begin());
            own.erase(own.begin(), own.begin() + length);
            chains_[channel].radiate(position_, transfer_.data(), static_cast<int>(length));
        }
        position_ += length;
    }
}

UntimedReceiver::UntimedReceiver(const Radio& radio, int channels, int transfers)
    : radio_(radio),
      channels_(channels),
      depth_(std::min(int64_t{std::max(transfers, kShallowestReceiver)} *
                          radio.model().transfer_samples,
                      Air::kReach)),
      propagation_(radio, channels),
      front_end_(radio, channels),
      position_(radio.time.position_now(radio.rx.rate)),
      last_drop_(position_),
      random_(static_cast<uint32_t>(static_cast<uint64_t>(radio.settings.seed)))
{
}

int UntimedReceiver::read(void* const* streams, int room, double timeout_s)
{
    const double rate = radio_.rx.rate;
    if (const int64_t now = radio_.time.position_now(rate); now - position_ > depth_) {
        position_ = now;
    }
    if (const double every_s = radio_.settings.drop_every_s;
        every_s > 0 && position_ - last_drop_ > std::llround(every_s * rate)) {
        last_drop_ = position_ += 1 + static_cast<int>(random_() % kLongestDrop);
    }
    const int transfer = radio_.model().transfer_samples;
    const int64_t end = ((position_ + room) / transfer + 1) * transfer;
    if (!radio_.time.wait_for(end, rate, timeout_s)) {
        return 0;
    }
    int count = 0;
    while (count < room && position_ < end) {
        std::array<Sample*, kChannels> pointers{};
        for (int channel = 0; channel < channels_; ++channel) {
            pointers.at(channel) = static_cast<Sample*>(streams[channel]) + count;
        }
        const auto outputs = std::span(pointers).first(channels_);
        const int more = propagation_.receive(position_, end, outputs, room - count);
        front_end_.distort(outputs, more);
        count += more;
    }
    return count;
}

} // namespace gr::mimo_harq::virtual_radio
