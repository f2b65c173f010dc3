// SPDX-License-Identifier: GPL-3.0-or-later
#include "settings.h"

#include "channel/named_channels.h"
#include "support/require.h"

#include <algorithm>
#include <charconv>
#include <cmath>

namespace gr::mimo_harq::virtual_usrp {
namespace {

double number(const uhd::device_addr_t& arguments, const std::string& key, double usual,
              double lowest, double highest)
{
    if (!arguments.has_key(key)) {
        return usual;
    }
    const std::string& text = arguments[key];
    double value = NAN;
    const char* end = std::from_chars(text.data(), text.data() + text.size(), value).ptr;
    if (end != text.data() + text.size() || !(value >= lowest && value <= highest)) {
        throw std::invalid_argument("the virtual USRP cannot take " + key + "=" + text);
    }
    return value;
}

} // namespace

Settings::Settings(const uhd::device_addr_t& arguments)
    : air(arguments.get("air", "default")),
      channel(arguments.get("channel", "epa")),
      speed(number(arguments, "speed", 1, 0.001, 10)),
      snr_db(number(arguments, "snr", 15, -50, 150)),
      amplitude(number(arguments, "amplitude", 0.25, 1e-3, 1)),
      doppler_hz(number(arguments, "doppler", 10, 0, 5000)),
      tx_correlation(number(arguments, "tx_correlation", 0, 0, 1)),
      rx_correlation(number(arguments, "rx_correlation", 0, 0, 1)),
      delay_samples(number(arguments, "delay", 0, 0, 1 << 20)),
      cfo_hz(number(arguments, "cfo", 0, -1e7, 1e7)),
      sfo_ppm(number(arguments, "sfo", 0, -200, 200)),
      level_db(number(arguments, "level", -3, -60, 40)),
      dc(number(arguments, "dc", 0.01, 0, 1)),
      iq_imbalance(number(arguments, "iq", 0.01, 0, 0.5)),
      linewidth_hz(number(arguments, "linewidth", 1, 0, 1e5)),
      overflow_every_s(number(arguments, "overflow_every", 0, 0, 1e6)),
      late_every(number(arguments, "late_every", 0, 0, 1e9)),
      seed(number(arguments, "seed", 0, 0, 1e19))
{
    require(air.size() <= 64 &&
                std::ranges::all_of(
                    air, [](unsigned char c) { return std::isalnum(c) != 0 || c == '-'; }),
            "the virtual USRP's air must be a name of letters, digits and hyphens");
    channel_spec(1, 1, 1e7);
}

ChannelSpec Settings::channel_spec(int tx_antennas, int rx_antennas, double sample_rate) const
{
    ChannelSpec spec;
    spec.tx_antennas = tx_antennas;
    spec.rx_antennas = rx_antennas;
    spec.sample_rate = sample_rate;
    spec.doppler_hz = doppler_hz;
    spec.delay_samples = static_cast<int>(delay_samples);
    spec.cfo_hz = cfo_hz;
    spec.sfo_ppm = sfo_ppm;
    spec.noise_variance = static_cast<float>(amplitude * amplitude * std::pow(10, -snr_db / 10));
    spec.seed = static_cast<uint64_t>(seed);
    set_named_channel(spec, channel, tx_correlation, rx_correlation);
    return spec;
}

} // namespace gr::mimo_harq::virtual_usrp
