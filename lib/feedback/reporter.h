// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "delivery/delivery_receiver.h"
#include "feedback/message.h"

namespace gr::mimo_harq {

/// The receiving end after the detector: PDUs in order, and a message about every frame.
class Reporter {
public:
    /// The receiver's own view: it cannot count a transmission whose header it missed.
    struct Counts {
        struct Stream {
            int64_t first_tries = 0;
            int64_t first_errors = 0;
            int64_t retransmissions = 0;
            int64_t dropped = 0;
        };

        struct Air {
            bool mirrored = false;
            int64_t hit_symbols = 0;
            int64_t interfered_frames = 0;
            std::vector<double> level_db_sums; ///< over those, by sub-band
        };

        Air air;
        int64_t missed_frames = 0;
        /// Those that went unheard count as copies of the next.
        int64_t frames = 0;
        int64_t data_elements = 0;
        std::array<Stream, kMaxLayers> streams{}; ///< by first layer
    };

    Reporter(uint8_t user, uint32_t session, std::vector<uint32_t> settings);

    /// Appends the PDUs that the frame completes, and returns the message. Throws
    /// std::invalid_argument if the detection tells of a failure.
    Bytes process(const Detection& detection, std::vector<Bytes>& pdus);

    std::shared_ptr<DeliveryReceiver> delivery = std::make_shared<DeliveryReceiver>();
    /// How often the transmitter has started afresh. Each time, `delivery` does too.
    int64_t restarts = 0;
    std::optional<float> snr_db; ///< from the last preamble
    Counts counts;

private:
    struct Latest {
        int sequence = -1;
        bool decoded = true;
    };

    void enter_epoch(uint16_t epoch);
    void count(const Outcome& outcome);
    void count_interference(const Detection& detection);
    Report report_on(const Detection& detection, std::vector<Bytes>& pdus);

    uint8_t user_;
    uint32_t session_;
    uint32_t serial_ = 0;
    float advised_snr_db_ = -100;
    std::vector<uint32_t> settings_;
    std::optional<uint16_t> epoch_;
    std::optional<uint16_t> frame_;
    std::array<Latest, kMaxProcesses> latest_{};
};

} // namespace gr::mimo_harq
