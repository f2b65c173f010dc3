// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "combining/layer_separator.h"
#include "combining/soft_store.h"
#include "grid/frames.h"
#include "mimo/detection_method.h"

#include <gnuradio/mimo_harq/detector.h>

namespace gr::mimo_harq {

/// What is to be kept of a frame's detection, for others to look at.
struct Taps {
    bool symbols = false;
    bool soft_bits = false;
    /// The soft bits are to be the last pass's, with the decoder's prior in them. A block that has
    /// decoded in an earlier pass then has none.
    bool posterior = false;
};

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
    /// Its symbols, soft bits and combined SINR are those of the latest try.
    Outcome outcome{};
};

/// The steps from which the combiners are put together.
class FrameJob {
public:
    struct Manner {
        /// Whether what is stored of a block is added to what the frame gives.
        bool uses_store = true;
        /// For frames whose blocks mostly fail at first, since a failure takes every iteration:
        /// hopeless blocks are not tried, and code blocks that have passed are not tried again.
        bool expects_failure = false;
        /// Whether a block may need its soft bits after it has decoded.
        bool keeps_decoded = false;
    };

    explicit FrameJob(const DetectorSettings& settings);

    const DetectorSettings& settings() const { return settings_; }
    DetectionMethod method() const { return method_; }
    const Grant& grant() const { return frame_->grant; }
    std::span<Attempt> attempts() { return std::span(attempts_).first(count_); }
    bool all_decoded() { return std::ranges::all_of(attempts(), &Attempt::decoded); }
    SoftStore& store() { return *store_; }

    /// Finds this user's allocations and what the store holds of them.
    void open(const ReceivedFrame& frame, SoftStore& store, Taps taps);

    /// The frame as it came, but for the diagonal interleaver.
    const MatchedFilter& filter() const
    {
        return grant().diagonal ? deinterleaved_ : frame_->filter;
    }
    LayerSeparator& separator() { return separator_; }

    /// Starts, or starts again, with nothing cancelled.
    void restore_layers(Manner manner);

    /// Whether the detector is to take all layers at once, and not one block after another.
    bool detects_jointly() const;

    /// Adds an allocation of any frame, as that now stands, to `soft`.
    Equalised add_soft_bits(LayerSeparator& frame, const Grant& grant, int index, SoftBuffer& soft);

    /// Sets the attempt's soft bits to the stored ones plus what the frame gives as it now stands.
    void detect(Attempt& attempt);

    /// Decodes the attempt's soft bits. With `guess`, its payload is filled even if that fails.
    bool decode(Attempt& attempt, bool guess);

    /// Decodes what is stored of a block, from where the last try stopped, unless it is hopeless.
    bool resume(SoftStore::Entry& entry, const SoftBuffer& soft, std::vector<uint8_t>& payload);

    /// Decodes one transmission by itself, and fills the attempt's payload whatever the result.
    bool decode_alone(Attempt& attempt);

    /// Detects every layer that is left at once, with the priors that decode_jointly() has left.
    void detect_jointly() { separator_.detect_jointly(*joint_, {0, filter().elements()}); }

    /// Combines and decodes the attempt's part of that. If it fails and `feed_back` is set, the
    /// decoder's output becomes the prior of the next detection.
    bool decode_jointly(Attempt& attempt, bool feed_back);

    /// Adds the frame to the stored views of a space-time coded block, and decodes them.
    void decode_space_time(Attempt& attempt);

    /// Encodes the attempt's payload again and takes it out of the frame.
    void cancel(Attempt& attempt, bool certain);

private:
    void load_stored(Attempt& attempt);
    /// With `has_llrs`, llr_ holds the attempt's already.
    void tap(Attempt& attempt, Equalised symbols, bool has_llrs);

    DetectorSettings settings_;
    DetectionMethod method_;
    std::unique_ptr<JointDetector> joint_;
    const ReceivedFrame* frame_ = nullptr;
    SoftStore* store_ = nullptr;
    Taps taps_;
    Manner manner_;
    MatchedFilter deinterleaved_;
    std::array<Attempt, kMaxAllocations> attempts_;
    std::size_t count_ = 0;
    Attempt* last_loaded_ = nullptr;
    LayerSeparator separator_;
    TransportDecoder decoder_;
    BlockDecoder space_time_;
    AllocationEncoder replica_;
    SoftBuffer scratch_;
    Rows<float> llr_;
    Rows<float> prior_;
};

} // namespace gr::mimo_harq
