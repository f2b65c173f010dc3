// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "estimation/pilot_repair.h"
#include "estimation/time_fit.h"
#include "grid/frames.h"

#include <deque>

namespace gr::mimo_harq {

/// One symbol's pilots, divided by what was sent.
struct PilotRow {
    SymbolRows values; ///< [link][pilot]
    PilotTime time;
    bool hit = false; ///< by a burst
};

/// The pilots of the present frame and, while the channel is slow, those of earlier frames. It
/// measures the Doppler spread on them, which decides how many are kept.
class PilotWindow {
public:
    PilotWindow(const ResourceMap& map, const NoiseField& noise, PilotRepair& repair);

    /// Once for each frame, whose antennas have been scaled by `gains`.
    void advance(const ReceivedFrame& frame, const std::array<float, kMaxAntennas>& gains);

    /// Takes the frame's own rows, again if the grid has changed. It takes a steady turn out of
    /// them, and aligns the earlier rows with them.
    void take(const PilotGrid& grid);

    /// Oldest first.
    const std::deque<PilotRow>& rows() const { return rows_; }

    /// How far the phase turned with each symbol. Nothing if only one row could show it.
    std::optional<float> rotation() const { return rotation_; }
    /// The frame's first symbol whose pilots were not hit, if there is one.
    int anchor() const { return static_cast<int>(rows_[anchor_].time.symbol); }

    /// How many samples later the paths arrived with each symbol.
    struct Drift {
        double samples = 0;
        double variance = std::numeric_limits<double>::infinity();
    };
    Drift delay_drift() const { return delay_drift_; }

    /// The square of the highest Doppler shift, in radians for each symbol.
    float doppler() const { return std::max(seen_.change, 0.0F) / std::max(seen_.power, 1e-9F); }
    /// Of recent frames that could have used earlier ones, the share that did.
    float continuity() const { return continuity_; }

private:
    /// For each pilot. The channel is alike on neighbouring pilots and the noise is not, so these
    /// are products of neighbours.
    struct Change {
        float change = 0;    ///< the power of the channel's difference
        float power = 0;     ///< what that would be for a doppler() of 1
        float deviation = 0; ///< of `change`, from the noise
    };

    int links() const { return map_.format().rx_antennas * layout_->layers(); }
    Comb comb_of(int link) const { return layout_->combs[link % layout_->layers()]; }
    /// The values themselves, if the noise is white.
    const SymbolRows& weighted(const SymbolRows& values);
    void find_hits();
    void remove_rotation();
    Change change_between(const PilotRow& earlier, const PilotRow& later, bool turns_each_antenna);
    bool is_surprising(Change seen) const;
    void align_earlier_rows();
    void forget(int count);

    const ResourceMap& map_;
    const NoiseField& noise_;
    PilotRepair& repair_;
    const FrameLayout* layout_ = nullptr;
    std::deque<PilotRow> rows_;
    std::vector<PilotRow> spare_;
    int earlier_ = 0; ///< how many of the rows are of earlier frames
    int anchor_ = 0;
    /// All that must be alike for earlier rows to be of the same channel.
    std::tuple<int, int, unsigned, bool> source_;
    int64_t start_ = 0;
    std::array<float, kMaxAntennas> gains_{};
    std::array<float, kMaxAntennas> rescaling_{}; ///< that the earlier rows have yet to get
    float usual_roughness_ = std::numeric_limits<float>::infinity();
    float least_roughness_ = std::numeric_limits<float>::infinity();
    std::optional<float> rotation_;
    Drift delay_drift_;
    Change seen_;
    Change in_frame_;
    bool surprised_ = false;
    bool wants_earlier_ = false;
    float continuity_ = 0;
    SymbolRows weighted_;
    SymbolRows scratch_;
    SymbolRows by_column_;
};

} // namespace gr::mimo_harq
