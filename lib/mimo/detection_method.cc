// SPDX-License-Identifier: GPL-3.0-or-later
#include "mimo/detection_method.h"

#include <stdexcept>

namespace gr::mimo_harq {
namespace {

constexpr std::array<DetectionMethod, 7> kMethods = {{
    {"zf", Nulling::ZeroForcing, false},
    {"mmse", Nulling::Mmse, false},
    {"zf-sic", Nulling::ZeroForcing, true},
    {"mmse-sic", Nulling::Mmse, true},
    {"mmse-pic", Nulling::Mmse, false, Search::SoftCancellation},
    {"sphere", Nulling::Mmse, false, Search::Sphere},
    {"near-ml", Nulling::Mmse, false, Search::NearMl},
}};

} // namespace

std::vector<std::string> detection_method_names()
{
    std::vector<std::string> names(kMethods.size());
    std::ranges::transform(kMethods, names.begin(), &DetectionMethod::name);
    return names;
}

DetectionMethod detection_method(const std::string& name)
{
    const auto* method = std::ranges::find(kMethods, name, &DetectionMethod::name);
    if (method == kMethods.end()) {
        throw std::invalid_argument("there is no detector named " + name);
    }
    return *method;
}

} // namespace gr::mimo_harq
