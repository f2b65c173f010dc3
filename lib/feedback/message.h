// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "delivery/stream_format.h"

#include <gnuradio/mimo_harq/detection.h>
#include <gnuradio/mimo_harq/rows.h>

// Feedback messages as bytes. docs/formats.md has the layout.
namespace gr::mimo_harq {

/// What a receiver made of one frame. The Python record of the same name explains the fields.
struct Report {
    uint16_t frame = 0;
    uint16_t epoch = 0;
    std::vector<std::pair<uint8_t, bool>> acks;
    std::vector<float> post_sinr_db;
    std::optional<DeliveryStatus> delivery;
    std::vector<uint8_t> layer_order;
    std::vector<float> linear_sinr_db;
    std::vector<float> alone_sinr_db;
    std::vector<float> channel_sums;
    Sounding channel; ///< with no bands if there is none
    std::vector<std::pair<uint8_t, double>> information;
    std::vector<uint8_t> late_acks;
    Interference interference;
};

enum class FeedbackKind : uint8_t { Report, Silence, Erased };

struct Feedback {
    FeedbackKind kind = FeedbackKind::Report;
    uint8_t user = 0;
    uint32_t session = 0; ///< drawn when the receiver starts, so that `serial` may begin again
    uint32_t serial = 0;
    Report report;                       ///< of that kind only
    std::vector<uint32_t> settings;      ///< now and then: those that both ends must share
    uint8_t backlog = 0;                 ///< as in ReceivedFrame
    std::optional<FrameAdvice> advice{}; ///< now and then
};

Bytes pack_feedback(const Feedback& message);

/// Throws std::invalid_argument for anything but a whole message of this version.
Feedback unpack_feedback(ByteSpan data);

uint8_t cqi_of(float sinr_db);
float sinr_db_of(uint8_t cqi);

} // namespace gr::mimo_harq
