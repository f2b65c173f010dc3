// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "estimation/grid_reader.h"
#include "ofdm/frame_cleaner.h"

#include <deque>

namespace gr::mimo_harq {

/// Reads one frame whose place is known, and follows the sample-clock offset from frame to frame.
class FrameReader {
public:
    /// `slots` are those of the Workers in whose Scope it will read.
    FrameReader(const ResourceMap& map, const ReaderOptions& options, int slots);

    /// False if the header does not decode.
    bool read(const SampleBuffer& samples, Alignment alignment, ReceivedFrame& frame);

    void expect_interference() { cleaner_.expect_tone(); }

    /// Whether the last frame that was read had steady interference, which would mislead the
    /// aligner.
    bool is_interfered() const { return interfered_; }

    /// By that frame's own pilots, how far its alignment was out.
    struct Misalignment {
        double late_samples;
        double cfo_subcarriers;
    };
    Misalignment misalignment() const;

private:
    void transform(const SampleBuffer& samples, const Alignment& alignment, int first, int end);
    float outer_power(const SampleBuffer& samples);
    void follow_clock(uint16_t epoch);

    const ResourceMap& map_;
    FrameCleaner cleaner_;
    std::deque<SymbolTransform> transforms_; ///< by slot
    ResourceGrid grid_;
    SymbolRows ramps_; ///< likewise
    std::array<float, kMaxAntennas> gains_{};
    GridReader reader_;
    double delay_drift_ = 0; ///< samples per symbol
    double drift_variance_ = 0;
    int epoch_ = -1;
    bool interfered_ = false;
    bool mirrored_ = false;
};

} // namespace gr::mimo_harq
