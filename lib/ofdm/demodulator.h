// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "ofdm/frame_reader.h"
#include "ofdm/whitened_search.h"

namespace gr::mimo_harq {

/// Finds and reads frames in a continuous stream of samples.
///
/// After a frame it looks where the next would follow, and searches only if none is there. Each
/// frame's worth of samples yields one ReceivedFrame, heard or not, so that a transmitter in
/// lock-step never waits for a report that will not come. A frame is ready with its last sample,
/// and nothing depends on how the stream is cut into pieces.
///
/// Under steady interference the frames' own pilots keep the time and the frequency, and a second
/// search looks back over what the first has passed.
class Demodulator {
public:
    explicit Demodulator(const FrameFormat& format, const ReaderOptions& options = {});
    Demodulator(const Demodulator&) = delete;
    Demodulator& operator=(const Demodulator&) = delete;

    const FrameFormat& format() const { return map_.format(); }

    /// Takes up to `count` samples from each antenna and returns how many. Call next() until it
    /// returns false to make room.
    int push(std::span<const Sample* const> streams, int count);

    /// Samples are missing after those pushed so far. The frame that was cut is dropped.
    void skip_gap();

    /// False if more samples are needed.
    bool next(ReceivedFrame& frame);

    /// As Workers::help.
    bool help_detector() { return workers_.help(); }

private:
    bool has(int64_t end)
    {
        wanted_end_ = end;
        return samples_.end() >= end;
    }
    bool slot_is_due() const;
    void try_slot();
    void look_back();
    bool read(ReceivedFrame& frame);

    ResourceMap map_;
    Workers workers_;
    SampleBuffer samples_;
    PreambleSearch search_;
    FrameAligner aligner_;
    FrameReader reader_;
    WhitenedSearch second_search_;

    Alignment slot_; ///< where the next frame is expected
    bool slot_tried_ = false;
    int slots_to_try_ = 0;
    int64_t searched_to_;
    int64_t wanted_end_ = 0;
    std::optional<int64_t> candidate_;
    /// Where to try to read a frame, the likeliest last.
    struct Guess {
        Alignment alignment;
        /// It was not measured on this frame's samples as they are.
        bool blind;
    };
    std::vector<Guess> guesses_;
    int64_t unheard_since_ = 0; ///< nothing before it is to be read, or read again
    int until_look_back_ = 0;
};

} // namespace gr::mimo_harq
