// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/mimo_harq/rows.h>

#include <cstdint>
#include <string>

namespace gr::mimo_harq::virtual_radio {

/// What the transmit antennas radiate, by position on the host's clock. It is a ring in shared
/// memory, so that devices in several processes hear each other. The last to leave removes it.
class Air {
public:
    /// How far ahead of the clock a transmitter may write, and how far behind a receiver may read.
    static constexpr int64_t kReach = 1 << 19;

    explicit Air(const std::string& name);
    ~Air();
    Air(const Air&) = delete;
    Air& operator=(const Air&) = delete;

    struct Carrier {
        int antennas;
        double frequency_hz;
        double rate; ///< by which the positions count
    };
    void set_carrier(Carrier carrier);
    Carrier carrier() const;

    void write(int antenna, int64_t position, const Sample* samples, int count);

    bool is_silent(int antenna, int64_t position, int count) const;

    /// Zeros where nothing was sent.
    void read(int antenna, int64_t position, Sample* samples, int count) const;

private:
    struct Shared;

    std::string path_;
    int file_;
    Shared* shared_ = nullptr;
};

} // namespace gr::mimo_harq::virtual_radio
