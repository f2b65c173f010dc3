// SPDX-License-Identifier: GPL-3.0-or-later
#include "models.h"

#include <algorithm>
#include <map>
#include <stdexcept>

namespace gr::mimo_harq::virtual_radio {
namespace {

uhd::meta_range_t only(std::initializer_list<double> values)
{
    return {values.begin(), values.end()};
}

const std::map<std::string, Model>& usrp_models()
{
    static const std::map<std::string, Model> all = {
        {"",
         {.product = "",
          .family = Family::Ideal,
          .channels = kChannels,
          .usual_clock_hz = 61.44e6,
          .clocks_hz = only({61.44e6}),
          .frequencies_hz = {70e6, 6e9},
          .rx_gains_db = {0, 76, 0.25},
          .tx_gains_db = {0, 76, 0.25},
          .rx_ports = {"RX2", "TX/RX"},
          .tx_ports = {"TX/RX"},
          .converter_bits = 12,
          .tx_memory_samples = 1 << 19}},
        // ad9361_ctrl.hpp and b200_impl.cpp.
        {"b210",
         {.product = "B210",
          .family = Family::B200,
          .channels = 2,
          .usual_clock_hz = 16e6,
          .clocks_hz = {220e3, 61.44e6},
          .frequencies_hz = {50e6, 6e9},
          .rx_gains_db = {0, 76, 1},
          .tx_gains_db = {0, 89.75, 0.25},
          .rx_ports = {"RX2", "TX/RX"},
          .tx_ports = {"TX/RX"},
          .converter_bits = 12,
          .tx_memory_samples = 8192}},
        // With two UBX daughterboards: x300_defaults.hpp, db_ubx.cpp, x310_rfnoc_image_core.yml.
        {"x310",
         {.product = "X310",
          .family = Family::Rfnoc,
          .channels = 2,
          .usual_clock_hz = 200e6,
          .clocks_hz = {184.32e6, 200e6},
          .frequencies_hz = {10e6, 6e9},
          .rx_gains_db = {0, 31.5, 0.5},
          .tx_gains_db = {0, 31.5, 0.5},
          .rx_ports = {"RX2", "TX/RX", "CAL"},
          .tx_ports = {"TX/RX", "CAL"},
          .converter_bits = 14,
          .tx_memory_samples = 1 << 17}},
        // magnesium_constants.hpp, n310_rfnoc_image_core.yml.
        {"n310",
         {.product = "n310",
          .family = Family::Rfnoc,
          .channels = 4,
          .usual_clock_hz = 125e6,
          .clocks_hz = only({122.88e6, 125e6, 153.6e6}),
          .frequencies_hz = {1e6, 6e9},
          .rx_gains_db = {0, 75, 0.5},
          .tx_gains_db = {0, 65, 0.5},
          .rx_ports = {"RX2", "TX/RX", "CAL", "LOCAL"},
          .tx_ports = {"TX/RX"},
          .converter_bits = 14,
          .tx_memory_samples = 1 << 16}},
        // With a 200 MHz image: zbx_constants.hpp, x410_200_rfnoc_image_core.yml.
        {"x410",
         {.product = "x410",
          .family = Family::Rfnoc,
          .channels = 4,
          .usual_clock_hz = 245.76e6,
          .clocks_hz = only({245.76e6, 250e6}),
          .frequencies_hz = {1e6, 8e9},
          .rx_gains_db = {0, 60, 1},
          .tx_gains_db = {0, 60, 1},
          .rx_ports = {"RX1", "TX/RX0", "CAL_LOOPBACK", "TERMINATION"},
          .tx_ports = {"TX/RX0", "CAL_LOOPBACK"},
          .converter_bits = 12,
          .tx_memory_samples = 1 << 16}},
    };
    return all;
}

Model soapy_model(std::string product, int channels, int bits, const uhd::meta_range_t& rates,
                  const uhd::meta_range_t& frequencies_hz, std::pair<double, double> rx_tx_gains_db,
                  int transfer_samples, int transfers)
{
    const bool full_duplex = product != "HackRF";
    return {.product = std::move(product),
            .family = Family::Soapy,
            .channels = channels,
            .usual_clock_hz = 1e9,
            .clocks_hz = only({1e9}),
            .frequencies_hz = frequencies_hz,
            .rx_gains_db = {0, rx_tx_gains_db.first},
            .tx_gains_db = {0, rx_tx_gains_db.second},
            .rx_ports = {"RX"},
            .tx_ports = {"TX"},
            .converter_bits = bits,
            .tx_memory_samples = 0,
            .rates = rates,
            .transfer_samples = transfer_samples,
            .transfers = transfers,
            .full_duplex = full_duplex};
}

uhd::meta_range_t whole_megahertz(int highest)
{
    uhd::meta_range_t rates;
    for (int rate = 1; rate <= highest; ++rate) {
        rates.emplace_back(1e6 * rate);
    }
    return rates;
}

const std::map<std::string, Model>& soapy_models()
{
    static const std::map<std::string, Model> all = {
        {"", soapy_model("Soapy", 2, 12, {1e6, 61.44e6}, {70e6, 6e9}, {60, 60}, 2048, 16)},
        {"lime", soapy_model("LimeSDR", 2, 12, {1e5, 61.44e6}, {1e5, 3.8e9}, {61, 64}, 4080, 32)},
        {"bladerf",
         soapy_model("bladeRF", 2, 12, {520834, 61.44e6}, {70e6, 6e9}, {60, 66}, 4096, 32)},
        {"pluto",
         soapy_model("Pluto", 1, 12, {25e6 / 96, 61.44e6}, {70e6, 6e9}, {73, 89}, 4096, 4)},
        {"hackrf",
         soapy_model("HackRF", 1, 8, whole_megahertz(20), {0, 7.25e9}, {116, 61}, 1 << 17, 15)},
    };
    return all;
}

} // namespace

std::vector<int> Model::divisors() const
{
    // A CIC filter after up to two half-band filters (rx_dsp_core_3000.cpp, ddc_block_control.cpp).
    const int most_cic = ideal() ? 512 : family == Family::B200 ? 128 : 255;
    std::vector<int> all;
    for (int divisor = ideal() ? most_cic : 4 * most_cic; divisor >= 1; --divisor) {
        const int half_bands = divisor % 4 == 0 ? 4 : divisor % 2 == 0 ? 2 : 1;
        if (divisor / half_bands <= most_cic) {
            all.push_back(divisor);
        }
    }
    return all;
}

const Model& find_model(const std::string& name, Driver driver)
{
    std::string lower = name;
    std::ranges::transform(lower, lower.begin(), [](unsigned char c) { return std::tolower(c); });
    const auto& models = driver == Driver::Uhd ? usrp_models() : soapy_models();
    if (!models.contains(lower)) {
        throw std::invalid_argument("the virtual radio has no model " + name + "; it has " +
                                    (driver == Driver::Uhd ? "b210, x310, n310 and x410"
                                                           : "lime, bladerf, pluto and hackrf"));
    }
    return models.at(lower);
}

} // namespace gr::mimo_harq::virtual_radio
