// SPDX-License-Identifier: GPL-3.0-or-later
#include "propagation.h"

#include "channel/fractional_delay.h"

#include <numeric>

namespace gr::mimo_harq::virtual_radio {
namespace {

constexpr int kStepSamples = 2048;
constexpr int kStoredNoise = 1 << 16;
constexpr int kPhases = 1024;
constexpr int kTaps = 2 * kInterpolationReach;

const std::vector<std::array<float, kTaps>>& interpolators()
{
    static const auto all = [] {
        std::vector<std::array<float, kTaps>> made(kPhases);
        for (int i = 0; i < kPhases * kTaps; ++i) {
            const auto [phase, tap] = std::div(i, kTaps);
            made[phase][tap] =
                interpolation_weight(tap + 1 - kInterpolationReach - 1.0 * phase / kPhases);
        }
        return made;
    }();
    return all;
}

/// The port still has its noise.
void disconnect(ChannelSpec& spec, int port)
{
    const std::size_t rx = spec.rx_antennas;
    for (std::size_t i = 0; i < spec.snapshots.size(); ++i) {
        spec.snapshots[i] *= std::cmp_equal(i / spec.tx_antennas % rx, port) ? 0.0F : 1.0F;
    }
    for (std::size_t i = 0; i < spec.rx_mixing.size(); ++i) {
        spec.rx_mixing[i] *= std::cmp_equal(i / rx % rx, port) ? 0.0F : 1.0F;
    }
}

} // namespace

Propagation::Propagation(const Radio& radio, int channels)
    : radio_(radio),
      channels_(channels),
      noise_(kStoredNoise + kStepSamples),
      random_(static_cast<uint32_t>(static_cast<uint64_t>(radio.settings.seed))),
      radiated_(kChannels, kStepSamples)
{
    const float variance = radio.settings.channel_spec(1, 1, radio.rx.rate).noise_variance;
    std::normal_distribution<float> part(0, std::sqrt(variance / 2));
    for (Sample& sample : noise_) {
        sample = {part(random_), part(random_)};
    }
}

int Propagation::receive(int64_t& position, int64_t end, std::span<Sample* const> streams, int room)
{
    first_position_ = first_position_ < 0 ? position : first_position_;
    const Settings& settings = radio_.settings;
    const double since_s =
        static_cast<double>(position - first_position_) / radio_.rx.rate - settings.outage_at_s;
    cut_ = since_s >= 0 && since_s < settings.outage_s;
    const int count = receive_far(position, end, streams, room);
    if (settings.far_air != settings.air &&
        std::abs(radio_.tx.carrier_hz() - radio_.rx.carrier_hz()) < radio_.rx.rate / 2) {
        add_leak(position - count, streams, count);
    }
    return count;
}

void Propagation::add_leak(int64_t position, std::span<Sample* const> streams, int count)
{
    const auto gain = static_cast<float>(std::pow(10, radio_.settings.leak_db / 20));
    unconverted_.resize(count);
    for (int antenna = 0; antenna < channels_; ++antenna) {
        if (!radio_.air.is_silent(antenna, position, count)) {
            radio_.air.read(antenna, position, unconverted_.data(), count);
            std::transform(unconverted_.begin(), unconverted_.end(), streams[antenna],
                           streams[antenna],
                           [&](Sample own, Sample heard) { return heard + gain * own; });
        }
    }
}

int Propagation::receive_far(int64_t& position, int64_t end, std::span<Sample* const> streams,
                             int room)
{
    follow_transmitter();
    const int antennas = model_->tx_antennas();
    if (const int left_over = model_->pull(streams, room); left_over > 0) {
        return left_over;
    }
    const auto count = static_cast<int>(
        std::clamp<int64_t>(end - position, 0, std::clamp(room, kChannelBlock, kStepSamples)));
    // Silence costs little, so that a link that lightens its load really lightens this host's.
    silent_samples_ = is_silent(position, count) ? silent_samples_ + count : 0;
    if (silent_samples_ - count > model_->memory() && radio_.settings.sfo_ppm == 0 &&
        !model_->is_impaired()) {
        const int length = std::min(count, room);
        fill_with_noise(streams, length);
        model_->skip(length);
        position += length;
        return length;
    }
    std::array<const Sample*, kChannels> sent{};
    for (int antenna = 0; antenna < antennas; ++antenna) {
        read_air(antenna, position, count);
        sent.at(antenna) = radiated_[antenna];
    }
    position += model_->push(std::span(sent).first(antennas), count);
    return model_->pull(streams, room);
}

void Propagation::read_air(int antenna, int64_t position, int count)
{
    if (!audible_ || cut_ || step_ == 1) {
        // Position 0 is long past, and so silent.
        radio_.far_air.read(antenna, audible_ && !cut_ ? position : 0, radiated_[antenna], count);
        return;
    }
    const long double exact = step_ * static_cast<long double>(position);
    const auto first = static_cast<int64_t>(exact);
    const auto fraction = static_cast<double>(exact - static_cast<long double>(first));
    const auto step = static_cast<double>(step_);
    unconverted_.resize(static_cast<std::size_t>(step * count) + kTaps + 2);
    radio_.far_air.read(antenna, first - kTaps, unconverted_.data(),
                        static_cast<int>(unconverted_.size()));
    const auto& weights = interpolators();
    for (int i = 0; i < count; ++i) {
        const auto place = static_cast<std::size_t>((fraction + step * i) * kPhases);
        radiated_[antenna][i] =
            std::transform_reduce(weights[place % kPhases].begin(), weights[place % kPhases].end(),
                                  &unconverted_[place / kPhases], Sample{});
    }
}

bool Propagation::is_silent(int64_t position, int count) const
{
    for (int antenna = 0; audible_ && antenna < model_->tx_antennas(); ++antenna) {
        if (!radio_.far_air.is_silent(antenna, std::llround(step_ * position),
                                      static_cast<int>(step_ * count))) {
            return false;
        }
    }
    return true;
}

void Propagation::fill_with_noise(std::span<Sample* const> streams, int count)
{
    for (Sample* stream : streams) {
        std::copy_n(&noise_[random_() % kStoredNoise], count, stream);
    }
}

void Propagation::follow_transmitter()
{
    const Air::Carrier carrier = radio_.far_air.carrier();
    const double rate = radio_.rx.rate;
    const double mistuning_hz = carrier.frequency_hz - radio_.rx.carrier_hz();
    audible_ = carrier.antennas > 0 && carrier.rate > 0 && carrier.rate < 64 * rate &&
               std::abs(mistuning_hz) < rate / 4 && radio_.passes(radio_.rx);
    step_ = audible_ ? static_cast<long double>(carrier.rate) / rate : 1;
    const auto& given = radio_.settings.given;
    const int antennas = audible_ ? carrier.antennas : given ? given->tx_antennas : 1;
    const double offset_hz = audible_ ? mistuning_hz : 0;
    if (!model_ || model_->tx_antennas() != antennas || offset_hz != offset_hz_) {
        ChannelSpec spec = radio_.settings.channel_spec(antennas, channels_, rate);
        offset_hz_ = offset_hz;
        spec.cfo_hz += offset_hz;
        disconnect(spec, radio_.settings.dead_rx);
        model_ = std::make_unique<ChannelModel>(spec);
    }
}

} // namespace gr::mimo_harq::virtual_radio
