// SPDX-License-Identifier: GPL-3.0-or-later
#include "radio.h"

#include <uhd/exception.hpp>

#include <bit>

namespace gr::mimo_harq::virtual_radio {
namespace {

constexpr std::chrono::milliseconds kClockChange{200};
/// Assumed: how long the clock stands still while the clock chip is reset.
constexpr double kClockResetS = 0.0137;
/// Of the sample rate, either side of the carrier: what the decimating filters pass.
constexpr double kHalfBand = 0.3;

double checked_clock(const Model& model, double clock_hz)
{
    if (std::abs(model.clocks_hz.clip(clock_hz) - clock_hz) >= 1) {
        throw uhd::value_error("the " + model.product + " has no master clock rate of " +
                               std::to_string(std::llround(clock_hz)) + " Hz");
    }
    return clock_hz;
}

/// The AD9361 shares its interface between the channels.
void require_clock_suits(const Model& model, double clock_hz, int channels)
{
    if (model.family == Family::B200 && clock_hz * channels - model.clocks_hz.stop() >= 1) {
        throw uhd::value_error("the master clock rate is too high for " + std::to_string(channels) +
                               " channels");
    }
}

} // namespace

Radio::Radio(const uhd::device_addr_t& arguments, Driver driver)
    : settings(arguments, driver),
      air(settings.air),
      far_air(settings.far_air),
      time(settings.speed),
      master_clock_hz_(settings.master_clock_hz > 0 && !model().ideal()
                           ? checked_clock(model(), settings.master_clock_hz)
                           : model().usual_clock_hz),
      automatic_clock_(model().family == Family::B200 && settings.master_clock_hz == 0)
{
}

double Radio::set_master_clock(double wanted_hz)
{
    const std::scoped_lock lock(mutex_);
    if (model().family == Family::B200) {
        automatic_clock_ = false;
        require_clock_suits(model(), wanted_hz,
                            std::max<int>(rx.streaming_channels, tx.streaming_channels));
        change_master_clock(checked_clock(model(), wanted_hz));
    }
    return master_clock_hz_;
}

uhd::meta_range_t Radio::rates() const
{
    uhd::meta_range_t all;
    for (const int divisor : model().divisors()) {
        all.emplace_back(master_clock_hz_ / divisor);
    }
    return all;
}

double Radio::set_rate(Tuning& side, double wanted)
{
    const std::scoped_lock lock(mutex_);
    choose_master_clock(wanted, std::max({1, +rx.streaming_channels, +tx.streaming_channels}));
    side.rate_was_set = true;
    return side.rate = rates().clip(wanted, true);
}

bool Radio::passes(const Tuning& side) const
{
    return model().ideal() ||
           std::abs(side.shift_hz) + kHalfBand * side.rate <= master_clock_hz_ / 2;
}

/// x300_mb_controller.cpp. A B210 only switches its PLL, and says nothing if that does not lock.
void Radio::set_clock_source(const std::string& source)
{
    const bool was_external = std::exchange(external_reference_, source != "internal");
    if (model().family != Family::Rfnoc || !(was_external || external_reference_)) {
        return;
    }
    if (!reference_locked()) {
        throw uhd::runtime_error("the reference clock PLL did not lock to the " + source +
                                 " source");
    }
    time.set_now(time.now() - kClockResetS);
}

bool Radio::reference_locked() const
{
    return external_reference_ ? settings.has_reference : model().family != Family::B200;
}

/// b200_impl::get_rx_stream, get_tx_stream and update_enables.
void Radio::claim_channels(Tuning& side, int channels)
{
    const std::scoped_lock lock(mutex_);
    if (channels > model().channels) {
        throw uhd::value_error("the device has " + std::to_string(model().channels) + " channels");
    }
    if (side.rate_was_set) {
        choose_master_clock(side.rate, channels);
    }
    require_clock_suits(model(), master_clock_hz_, channels);
    const Tuning& other = &side == &rx ? tx : rx;
    if (model().family == Family::B200 && channels + other.streaming_channels == 3) {
        throw uhd::runtime_error("a B210 cannot stream 2 RX with 1 TX, or 1 RX with 2 TX");
    }
    side.streaming_channels = channels;
}

/// The count of ticks goes on, so the time is rescaled.
void Radio::change_master_clock(double clock_hz)
{
    if (std::abs(clock_hz - master_clock_hz_) < 1) {
        return;
    }
    std::this_thread::sleep_for(kClockChange);
    time.set_now(time.now().get_real_secs() * master_clock_hz_ / clock_hz);
    master_clock_hz_ = clock_hz;
    for (Tuning* side : {&rx, &tx}) {
        side->rate = rates().clip(side->rate, true);
    }
}

/// ad936x_manager::get_auto_tick_rate: the largest power of two that fits, but never just 2.
void Radio::choose_master_clock(double rate, int channels)
{
    if (!automatic_clock_) {
        return;
    }
    require_clock_suits(model(), rate, channels);
    const unsigned factor =
        std::bit_floor(static_cast<unsigned>((model().clocks_hz.stop() / channels + 1) / rate));
    change_master_clock(rate * (factor == 2 ? 1 : factor));
}

} // namespace gr::mimo_harq::virtual_radio
