// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "mimo/linear_equaliser.h"

#include <string>
#include <vector>

namespace gr::mimo_harq {

enum class Search : uint8_t { None, SoftCancellation, Sphere, NearMl };

struct DetectionMethod {
    const char* name;
    Nulling nulling;
    /// Whether each layer is cancelled before the next is detected.
    bool successive;
    Search search = Search::None;
};

std::vector<std::string> detection_method_names();

/// Throws std::invalid_argument for an unknown name.
DetectionMethod detection_method(const std::string& name);

} // namespace gr::mimo_harq
