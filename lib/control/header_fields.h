// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "control/grant_rules.h"

#include <optional>
#include <span>

// A grant as the bits of the control header. docs/formats.md lists the fields.
namespace gr::mimo_harq {

/// A range of all `data_elements` takes no bits, and is read back as a count of zero.
std::vector<uint8_t> pack_header(const Grant& grant, int data_elements);

/// How many bits each thing adds to a header, for a scheme that must keep it short.
struct HeaderCosts {
    int frame;
    int lean;    ///< version 2 names its pilots
    int options; ///< a choice of antennas, and requests
    int block;
    int user;
    int start; ///< a block that does not begin at the head of its buffer
    int split; ///< two blocks share a layer
};
HeaderCosts header_costs();

/// Nothing if the version is not that of the class or the bytes run out. The fields are not
/// validated.
std::optional<Grant> unpack_header(std::span<const uint8_t> bytes, int header_class = 0);

} // namespace gr::mimo_harq
