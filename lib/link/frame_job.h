// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "link/layer_separator.h"
#include "link/soft_store.h"
#include "link/symbol_store.h"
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
    bool first_heard = false;
    bool decoded = false;
    bool cancelled = false;
    float combined_sinr = 0; ///< with keep_guesses, of the latest linear detection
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
    void open(const ReceivedFrame& frame, SoftStore& store, SymbolStore& symbols);

    /// The frame as it came, but for the diagonal interleaver.
    const MatchedFilter& filter() const
    {
        return grant().diagonal ? deinterleaved_ : frame_->filter;
    }
    LayerSeparator& separator() { return separator_; }

    /// Starts, or starts again, with nothing cancelled.
    void restore_layers();

    /// Sets the attempt's soft bits to the stored ones plus what the frame gives as it now stands.
    /// Returns that part.
    Equalised detect(Attempt& attempt);

    /// Decodes the attempt's soft bits. With `guess`, its payload is filled even if that fails.
    bool decode(Attempt& attempt, bool guess);

    /// Decodes one transmission by itself, and fills the attempt's payload whatever the result.
    bool decode_alone(Attempt& attempt, Equalised symbols);

    /// Detects every layer that is left at once, with the priors that decode_jointly() has left.
    void detect_jointly() { separator_.detect_jointly(joint_); }

    /// Combines and decodes the attempt's part of that. If it fails and `feed_back` is set, the
    /// decoder's output becomes the prior of the next detection.
    bool decode_jointly(Attempt& attempt, bool feed_back);

    /// Adds the frame to the stored views of a space-time coded block, and decodes them.
    void decode_space_time(Attempt& attempt);

    /// Under Reception::Symbols, stores what is left of the frame for the blocks that failed.
    void keep_symbols() { symbols_->keep(grant(), failed_layers(), separator_.filter()); }

    /// Encodes the attempt's payload again and takes it out of the frame.
    void cancel(Attempt& attempt, bool certain);

private:
    void load_stored(Attempt& attempt) const;
    void view(Attempt& attempt, Equalised symbols) const;
    LayerSet failed_layers();

    DetectorSettings settings_;
    DetectionMethod method_;
    VectorDetector joint_;
    const ReceivedFrame* frame_ = nullptr;
    MatchedFilter deinterleaved_;
    SymbolStore* symbols_ = nullptr;
    std::array<Attempt, kMaxAllocations> attempts_;
    std::size_t count_ = 0;
    LayerSeparator separator_;
    TransportDecoder decoder_;
    BlockDecoder space_time_;
    AllocationEncoder replica_;
    SoftBuffer scratch_;
    Rows<float> llr_;
    Rows<float> prior_;
};

} // namespace gr::mimo_harq
