// SPDX-License-Identifier: GPL-3.0-or-later
#include "settings.h"

#include "air.h"
#include "channel/named_channels.h"
#include "channel/spec_file.h"
#include "support/require.h"

#include <algorithm>
#include <charconv>
#include <cmath>
#include <fstream>

namespace gr::mimo_harq::virtual_radio {
namespace {

constexpr int kWireBytes = 4;
constexpr int kUsbPacketSamples = 2040;
constexpr int kEthernetPacketSamples = 1996;
constexpr double kIdealPacketS = 0.0005;
constexpr double kIdealBufferS = 0.05;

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
        throw std::invalid_argument("the virtual radio cannot take " + key + "=" + text);
    }
    return value;
}

std::optional<ChannelSpec> read_spec(const std::string& path)
{
    if (path.empty()) {
        return std::nullopt;
    }
    std::ifstream file(path, std::ios::binary);
    return unpack_channel_spec(Bytes(std::istreambuf_iterator<char>(file), {}));
}

} // namespace

Settings::Settings(const uhd::device_addr_t& arguments, Driver driver)
    : model(find_model(arguments.get("model", ""), driver)),
      air(arguments.get("air", "default")),
      far_air(arguments.get("far_air", air)),
      channel(arguments.get("channel", "epa")),
      given(read_spec(arguments.get("spec", ""))),
      speed(number(arguments, "speed", 1, 0.001, 10)),
      snr_db(number(arguments, "snr", 15, -50, 150)),
      amplitude(number(arguments, "amplitude", 0.25, 1e-3, 1)),
      link_rate(number(arguments, "link_rate", 0, 1e3, 1e9)),
      doppler_hz(number(arguments, "doppler", 10, 0, 5000)),
      tx_correlation(number(arguments, "tx_correlation", 0, 0, 1)),
      rx_correlation(number(arguments, "rx_correlation", 0, 0, 1)),
      delay_samples(number(arguments, "delay", 0, 0, 1 << 20)),
      cfo_hz(number(arguments, "cfo", 0, -1e7, 1e7)),
      sfo_ppm(number(arguments, "sfo", 0, -200, 200)),
      level_db(number(arguments, "level", -3, -150, 40)),
      leak_db(number(arguments, "leak", 10, -200, 60)),
      outage_at_s(number(arguments, "outage_at", 0, 0, 1e6)),
      outage_s(number(arguments, "outage", 0, 0, 1e6)),
      dc(number(arguments, "dc", 0.01, 0, 1)),
      iq_imbalance(number(arguments, "iq", 0.01, 0, 0.5)),
      linewidth_hz(number(arguments, "linewidth", 1, 0, 1e5)),
      settling_s(number(arguments, "settling", model.ideal() ? 0 : 20e-6, 0, 1e-3)),
      overflow_every_s(number(arguments, "overflow_every", 0, 0, 1e6)),
      late_every(number(arguments, "late_every", 0, 0, 1e9)),
      seed(number(arguments, "seed", 0, 0, 1e19)),
      master_clock_hz(number(arguments, "master_clock_rate", 0, 1e5, 1e9)),
      recv_frames(number(arguments, "num_recv_frames", 16, 1, 1e6)),
      send_frames(number(arguments, "num_send_frames", 16, 1, 1e6)),
      // UHD asks for 20 ms of the link's rate, which is this on 1 GbE.
      recv_buffer_bytes(number(arguments, "recv_buff_size", 2.5e6, 8000, 1e10)),
      converter_bits(static_cast<int>(number(arguments, "bits", model.converter_bits, 4, 16))),
      buffer_s(number(arguments, "buffer", 0, 1e-3, 2)),
      drop_every_s(number(arguments, "drop_every", 0, 0, 1e6)),
      has_reference(number(arguments, "reference", 1, 0, 1) > 0),
      has_pps(number(arguments, "pps", 1, 0, 1) > 0),
      oscillator_locks(number(arguments, "lo_lock", 1, 0, 1) > 0),
      rank_one(number(arguments, "rank_one", 0, 0, 1) > 0),
      dead_rx(static_cast<int>(number(arguments, "dead_rx", -1, 0, model.channels - 1))),
      dead_tx(static_cast<int>(number(arguments, "dead_tx", -1, 0, model.channels - 1)))
{
    require(
        air.size() <= 80 && far_air.size() <= 80 &&
            std::ranges::all_of(air + far_air,
                                [](unsigned char c) { return std::isalnum(c) != 0 || c == '-'; }),
        "the virtual radio's air must be a name of letters, digits and hyphens");
    channel_spec(1, 1, 1e7);
}

ChannelSpec Settings::channel_spec(int tx_antennas, int rx_antennas, double sample_rate) const
{
    const bool is_given =
        given && given->tx_antennas == tx_antennas && given->rx_antennas == rx_antennas;
    ChannelSpec spec = is_given ? *given : ChannelSpec{};
    spec.tx_antennas = tx_antennas;
    spec.rx_antennas = rx_antennas;
    spec.sample_rate = sample_rate;
    spec.doppler_hz = doppler_hz;
    spec.delay_samples = static_cast<int>(delay_samples);
    spec.cfo_hz = cfo_hz;
    spec.sfo_ppm = sfo_ppm;
    spec.noise_variance = static_cast<float>(amplitude * amplitude * std::pow(10, -snr_db / 10) *
                                             (link_rate > 0 ? sample_rate / link_rate : 1));
    spec.seed = static_cast<uint64_t>(seed);
    if (!is_given) {
        set_named_channel(spec, channel, tx_correlation, rank_one ? 1 : rx_correlation);
    }
    if (rank_one) {
        // One combiner into one splitter.
        std::ranges::fill(spec.snapshots, 1);
    }
    return spec;
}

Transport Settings::transport(int channels, double sample_rate) const
{
    const auto within_reach = [](int packet, double tx_samples, double rx_samples) {
        const auto reach = static_cast<double>(Air::kReach);
        return Transport{packet, std::max<int64_t>(std::min(tx_samples, reach) / packet, 1),
                         std::max<int64_t>(std::min(rx_samples, reach), packet)};
    };
    if (model.family == Family::B200) {
        // The channels share the USB frames.
        const double share = 1.0 * kUsbPacketSamples / channels;
        return within_reach(kUsbPacketSamples, send_frames * share + model.tx_memory_samples,
                            recv_frames * share);
    }
    if (model.family == Family::Rfnoc) {
        return within_reach(kEthernetPacketSamples, model.tx_memory_samples,
                            recv_buffer_bytes / kWireBytes);
    }
    const auto packet = static_cast<int>(std::clamp(kIdealPacketS * sample_rate, 1.0, 16384.0));
    const double tx_samples = model.tx_memory_samples;
    return within_reach(packet, tx_samples, kIdealBufferS * sample_rate);
}

} // namespace gr::mimo_harq::virtual_radio
