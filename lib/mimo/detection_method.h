// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "mimo/sphere_search.h"

#include <memory>
#include <string>

namespace gr::mimo_harq {

struct DetectionMethod {
    const char* name;
    /// Of its linear steps, and of the SINRs that are reported.
    Nulling nulling;
    /// Whether each layer is cancelled before the next is detected.
    bool successive;
    /// Whether, without priors, each layer can be equalised by itself.
    bool linear;
    std::unique_ptr<JointDetector> (*make)(SearchLimits limits);
};

std::vector<std::string> detection_method_names();

/// Throws std::invalid_argument for an unknown name.
DetectionMethod detection_method(const std::string& name);

} // namespace gr::mimo_harq
