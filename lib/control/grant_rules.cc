// SPDX-License-Identifier: GPL-3.0-or-later
#include "control/grant_rules.h"

#include "fec/code_table.h"
#include "fec/space_time/packet_codec.h"
#include "mimo/constellation.h"
#include "support/mix.h"
#include "support/require.h"

#include <bit>
#include <cmath>

namespace gr::mimo_harq {
namespace {

void validate(const Allocation& allocation, int layers, int data_elements)
{
    require_range("an allocation's user", allocation.user, 0, kMaxUsers - 1);
    require_range("an allocation's process", allocation.process, 0, kMaxProcesses - 1);
    require_range("an allocation's sequence", allocation.sequence, 0, kSequenceCount - 1);
    require_range("an allocation's payload size", allocation.payload_bytes, 1, kMaxPayloadBytes);
    require_modulation(allocation.bits_per_symbol);
    require_range("an allocation's buffer_start", allocation.buffer_start, 0, 0xFFFF);
    require(allocation.power_steps >= kMinPowerSteps && allocation.power_steps <= kMaxPowerSteps,
            "an allocation's power_db must be -25 to 6.75");
    require(allocation.layers != 0 && allocation.layers < 1U << layers,
            "an allocation needs one or more of the frame's layers");
    require_range("an allocation's first_element", allocation.elements.first, 0, data_elements - 1);
    require_range("an allocation's element count", allocation.elements.count, 1,
                  data_elements - allocation.elements.first);
    if (is_space_time(allocation.code)) {
        require(allocation.layer_count() == layers &&
                    layers == space_time_code(allocation.code).antennas() &&
                    allocation.elements.count ==
                        space_time_elements(allocation.code, allocation.payload_bytes) &&
                    allocation.buffer_start < Variant::kCount,
                "a space-time code needs all of a frame's layers, the elements of its packets, and "
                "a variant below 8");
    } else {
        segment(allocation.code, allocation.payload_bytes);
    }
}

bool overlap(const Allocation& a, const Allocation& b)
{
    return (a.layers & b.layers) != 0 && a.elements.overlaps(b.elements);
}

} // namespace

int Allocation::layer_count() const { return std::popcount(layers); }

bool Allocation::covers(int layer, int element) const
{
    return (layers >> layer & 1U) != 0 && element >= elements.first && element < elements.end();
}

float Allocation::gain() const
{
    return std::pow(10.0F, static_cast<float>(power_steps) / kPowerStepsPerDb / 20);
}

float Grant::amplitude(const Allocation& allocation) const
{
    return allocation.gain() / std::sqrt(static_cast<float>(layers));
}

Transmission transmission_of(const Grant& grant, const Allocation& allocation)
{
    // As a rule the frame and cell are left out, so that a repeat is the same symbols anywhere.
    const int block = (allocation.user * kMaxProcesses + allocation.process) * kSequenceCount +
                      allocation.sequence;
    const uint64_t frame = (grant.requests & kScrambleByFrame) != 0 ? grant.frame + 1 : 0;
    return {allocation.bits_per_symbol,
            allocation.elements.count * allocation.layer_count(),
            allocation.buffer_start,
            mix(grant.epoch + (frame << 16), block),
            allocation.code,
            grant.shape.is_lean()};
}

void complete(Grant& grant, int tx_antennas, int data_elements)
{
    require_range("a grant's requests", grant.requests, 0, 63);
    require_range("a grant's cell", grant.cell, 0, kMaxCells - 1);
    require(grant.antennas == 0 || (grant.antennas < 1U << tx_antennas &&
                                    std::popcount(grant.antennas) == grant.layers),
            "a grant must name one of the transmit antennas for each layer");
    require(grant.shape.pilots == Pilots::OfLayers || grant.antennas == (1U << grant.layers) - 1,
            "the preamble can serve as pilots only for layers on the first antennas");
    require_range("the number of allocations", std::ssize(grant.allocations), 0, kMaxAllocations);
    for (auto one = grant.allocations.begin(); one != grant.allocations.end(); ++one) {
        if (one->elements.count == 0) {
            one->elements.count = data_elements - one->elements.first;
        }
        validate(*one, grant.layers, data_elements);
        for (auto other = grant.allocations.begin(); other != one; ++other) {
            require(is_space_time(one->code) == is_space_time(other->code),
                    "a frame cannot mix space-time codes with others");
            require(!overlap(*one, *other), "two allocations share resource elements of a layer");
            require(one->user != other->user || one->process != other->process,
                    "two allocations share a HARQ process");
        }
    }
}

} // namespace gr::mimo_harq
