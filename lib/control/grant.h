// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "coding/transport_codec.h"
#include "mimo/linear_equaliser.h"

#include <vector>

namespace gr::mimo_harq {

constexpr int kMaxAllocations = 15;
constexpr int kMaxUsers = 16;
constexpr int kMaxCells = 8;
constexpr int kMaxProcesses = 256;
constexpr int kSequenceCount = 16;

/// Power is signalled in quarter decibels.
constexpr int kPowerStepsPerDb = 4;
constexpr int kMinPowerSteps = -100;
constexpr int kMaxPowerSteps = 27;

enum class Code : uint8_t { Turbo };

/// One transmission of one transport block. All but the payload travels in the header.
struct Allocation {
    int user = 0;
    int process = 0;
    int sequence = 0; ///< changes when the process takes new data
    int payload_bytes = 0;
    Code code = Code::Turbo;
    int bits_per_symbol = 2;
    int buffer_start = 0;
    int power_steps = 0; ///< on each of its layers, against an equal split of the total
    LayerSet layers = 1;
    ElementRange elements{0, 0};
    std::vector<uint8_t> payload;

    /// Symbol s of an allocation with n layers goes to its (s mod n)-th layer, element s / n.
    int layer_count() const;
    bool covers(int layer, int element) const;
};

/// What one frame carries.
struct Grant {
    uint16_t frame = 0;
    uint16_t epoch = 0;
    int cell = 0;
    int layers = 1;
    /// Layer l goes out on the l-th antenna of this bit set. Zero means that it is precoded.
    unsigned antennas = 1;
    /// [sub-band][antenna][layer], over equal sub-bands. Not in the header: pilots are precoded.
    std::vector<Sample> precoder;
    std::vector<Allocation> allocations;

    float amplitude(const Allocation& allocation) const;
    Transmission transmission(const Allocation& allocation) const;
};

/// Turns each element count of zero into the rest of the layer. Then throws
/// std::invalid_argument, naming the fault, unless a frame with `data_elements` on each layer can
/// carry the grant.
void complete(Grant& grant, int tx_antennas, int data_elements);

} // namespace gr::mimo_harq
