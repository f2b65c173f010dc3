// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "link/layer_separator.h"
#include "link/soft_store.h"
#include "mimo/detection_method.h"
#include "ofdm/frames.h"

#include <gnuradio/mimo_harq/detector_settings.h>

namespace gr::mimo_harq {

constexpr int kViewedFrames = 32;

/// One of this user's allocations, while its frame is being decoded.
struct Attempt {
    int index = 0; ///< in the grant
    const Allocation* allocation = nullptr;
    SoftStore::Entry* entry = nullptr;
    /// What was stored, and what the latest try took from this frame. Each try starts again from
    /// the store, so nothing is counted twice.
    SoftBuffer soft;
    /// The decoder's latest output.
    std::vector<uint8_t> payload;
    bool decoded = false;
    std::vector<Sample> constellation;
};

/// The steps from which the ways of receiving a frame are put together.
class FrameJob {
public:
    explicit FrameJob(const DetectorSettings& settings);

    const DetectorSettings& settings() const { return settings_; }
    DetectionMethod method() const { return method_; }
    const Grant& grant() const { return frame_->grant; }
    std::span<Attempt> attempts() { return std::span(attempts_).first(count_); }

    /// Finds this user's allocations and what the store holds of them.
    void open(const ReceivedFrame& frame, SoftStore& store);

    /// Starts, or starts again, with nothing cancelled.
    void restore_layers() { separator_.begin(frame_->grant, frame_->observation); }

    /// Sets the attempt's soft bits to the stored ones plus what the frame gives as it now stands.
    /// Returns that part.
    Equalised detect(Attempt& attempt);

    /// Decodes the attempt's soft bits. With `guess`, its payload is filled even if that fails.
    bool decode(Attempt& attempt, bool guess);

    /// Decodes one transmission by itself, and fills the attempt's payload whatever the result.
    bool decode_alone(Attempt& attempt, Equalised symbols);

    /// Encodes the attempt's payload again and takes it out of the frame.
    void cancel(const Attempt& attempt, bool certain);

private:
    DetectorSettings settings_;
    DetectionMethod method_;
    const ReceivedFrame* frame_ = nullptr;
    std::array<Attempt, kMaxAllocations> attempts_;
    std::size_t count_ = 0;
    LayerSeparator separator_;
    TransportDecoder decoder_;
    AllocationEncoder replica_;
    SoftBuffer alone_;
};

} // namespace gr::mimo_harq
