// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "coding/soft_bits.h"
#include "fec/turbo/trellis.h"
#include "fec/turbo/window_plan.h"

#include <array>
#include <optional>
#include <span>

// The vector loops of the turbo decoder. All arrays are [row][lane], as WindowPlan lays them out.
namespace gr::mimo_harq {

/// Stands for minus infinity in a path metric.
constexpr int16_t kUnreachable = -4096;

/// Path metrics at one end of every window: [state][lane].
using EdgeMetrics = std::array<std::array<int16_t, kMaxDecoderLanes>, trellis::kStates>;

/// One of the two constituent decoders, in its own bit order.
struct Constituent {
    volk::vector<SoftBit> systematic;
    volk::vector<SoftBit> parity;
    volk::vector<SoftBit> second_parity;
    volk::vector<SoftBit> informed; ///< systematic plus the other decoder's extrinsic value
    volk::vector<SoftBit> posterior;
    /// On request: the extrinsic values of each parity.
    std::array<volk::vector<SoftBit>, 2> parity_extrinsic;
    /// In: the metrics that each window starts from. Out: those at which it ends.
    EdgeMetrics alpha{};
    EdgeMetrics beta{};
};

struct TurboState {
    bool has_second_parity = false;
    std::array<Constituent, 2> constituents;
    volk::vector<int16_t> alphas;    ///< [row][state][lane]
    volk::vector<int16_t> decisions; ///< [row / 16][lane]: 16 rows a word, the first on top
    /// For each lane, the XOR of the plan's CRC terms where the last pass decided 1.
    std::array<int16_t, kMaxDecoderLanes> crc_sums{};

    /// The inputs, in the order of the encoder's output.
    std::span<SoftBit* const> streams()
    {
        auto& [upper, lower] = constituents;
        inputs = {upper.systematic.data(), upper.parity.data(), lower.parity.data(),
                  upper.second_parity.data(), lower.second_parity.data()};
        return std::span(inputs).first(has_second_parity ? 5 : 3);
    }
    std::array<SoftBit*, 5> inputs{};
};

int decoder_lanes();

/// Clips the inputs and gives the second decoder its systematic bits.
void prepare_inputs(const WindowPlan& plan, TurboState& state);

/// One max-log-MAP pass of constituent `which`, whose extrinsic output informs the other. With a
/// `crc`, it fills `crc_sums`.
void half_iteration(const WindowPlan& plan, int which, bool parity_output, std::optional<Crc24> crc,
                    TurboState& state);

/// Brings the posterior of constituent `which` into the first one's order and array, and fills
/// `decisions`. A tie decides 1, so that silence is not the all-zero block, whose CRC is valid.
void decide(const WindowPlan& plan, int which, TurboState& state);

} // namespace gr::mimo_harq
