// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <cstdint>
#include <uhd/types/ranges.hpp>

#include <string>
#include <vector>

namespace gr::mimo_harq::virtual_radio {

constexpr int kChannels = 4;

enum class Family : uint8_t {
    Ideal, ///< no device's limits
    B200,  ///< USB, and a master clock that can change while the device is open
    Rfnoc, ///< Ethernet, and a master clock that is fixed when the device is opened
    Soapy, ///< no time, and any of a list of sample rates
};

enum class Driver : uint8_t { Uhd, Soapy };

/// What differs between devices, from the host and FPGA source of UHD 4.3, or from the
/// source of their SoapySDR modules.
struct Model {
    std::string product;
    Family family;
    int channels;
    double usual_clock_hz;
    uhd::meta_range_t clocks_hz;
    uhd::meta_range_t frequencies_hz;
    uhd::meta_range_t rx_gains_db;
    uhd::meta_range_t tx_gains_db;
    std::vector<std::string> rx_ports;
    std::vector<std::string> tx_ports;
    int converter_bits;
    /// The device's own memory for each transmit channel.
    int tx_memory_samples;

    // Under SoapySDR.
    uhd::meta_range_t rates{};
    /// Samples pass to and from the host in whole transfers.
    int transfer_samples = 0;
    int transfers = 0;
    bool full_duplex = true;

    bool ideal() const { return family == Family::Ideal; }

    /// The factors by which the master clock can be divided, largest first.
    std::vector<int> divisors() const;
};

/// The empty name is a device with few limits. Throws std::invalid_argument for an unknown one.
const Model& find_model(const std::string& name, Driver driver);

} // namespace gr::mimo_harq::virtual_radio
