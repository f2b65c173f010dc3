// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "channel/channel_model.h"
#include "radio.h"

#include <random>

namespace gr::mimo_harq::virtual_radio {

/// From the air to a receiver's antenna ports: mistuning, fading and noise.
class Propagation {
public:
    Propagation(const Radio& radio, int channels);

    /// Reads the air from `position`, which it moves on, but not past `end`. Returns how many
    /// samples it wrote, which is at most `room`.
    int receive(int64_t& position, int64_t end, std::span<Sample* const> streams, int room);

private:
    int receive_far(int64_t& position, int64_t end, std::span<Sample* const> streams, int room);
    void add_leak(int64_t position, std::span<Sample* const> streams, int count);
    void follow_transmitter();
    bool is_silent(int64_t position, int count) const;
    void read_air(int antenna, int64_t position, int count);
    void fill_with_noise(std::span<Sample* const> streams, int count);

    const Radio& radio_;
    int channels_;
    int64_t first_position_ = -1;
    bool cut_ = false;
    bool audible_ = false;
    double offset_hz_ = 0;
    /// The transmitter's samples for each of the receiver's.
    long double step_ = 1;
    std::vector<Sample> unconverted_;
    int64_t silent_samples_ = 0;
    std::vector<Sample> noise_;
    std::minstd_rand random_;
    Rows<Sample> radiated_;
    std::unique_ptr<ChannelModel> model_;
};

} // namespace gr::mimo_harq::virtual_radio
