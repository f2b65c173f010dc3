// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "control/grant_rules.h"
#include "grid/sounding.h"
#include "mimo/matched_filter.h"

namespace gr::mimo_harq {

/// From the encoder to the modulator.
struct EncodedFrame {
    Grant grant;
    SymbolRows header; ///< one row
    SymbolRows layers; ///< [layer][data element], with each allocation's power applied
};

/// As a backlog, it says that the receiver has had to shed frames.
constexpr int kShedding = 255;

/// From the demodulator to the detector.
struct ReceivedFrame {
    /// False stands for a frame's worth of samples in which no header was found. Nothing else
    /// is then valid.
    bool heard = false;
    /// How many more of those came before it, and were not passed on. Valid in either case.
    int passed_over = 0;
    /// In real time, the frames' worth of samples that wait behind it. Valid in either case.
    int backlog = 0;
    /// Why an estimator of one's own has failed, if it has. The frame is then not heard.
    std::string failure;
    int64_t start = 0; ///< as in a Detection
    Grant grant;
    /// Of the data elements, were the power split evenly over the layers.
    MatchedFilter filter;
    /// What the filter was made of, if the reader was asked to keep it.
    Observation observation;
    /// For estimating from the data: where they lie, and the power of the estimate's error on each
    /// layer against the noise. A receiver that is told the channel has neither.
    std::shared_ptr<const FrameLayout> layout;
    float estimation_error = 0;
    std::optional<FrameAdvice> advice;
    Sounding sounding;
    Interference interference;
    bool mirrored = false;
    float snr_db = 0;
    float cfo_subcarriers = 0;
    float sfo_ppm = 0;
};

} // namespace gr::mimo_harq
