// SPDX-License-Identifier: GPL-3.0-or-later
#include "support/simd_targets.h"

#include "support/simd_config.h"

#include <hwy/highway.h>

#include <stdexcept>

namespace gr::mimo_harq {
namespace {

const std::vector<int64_t>& runnable_targets()
{
    // Read once: choosing a target hides the others from Highway.
    static const std::vector<int64_t> targets = hwy::SupportedAndGeneratedTargets();
    return targets;
}

} // namespace

std::vector<std::string> simd_targets()
{
    std::vector<std::string> names;
    for (const int64_t target : runnable_targets()) {
        names.emplace_back(hwy::TargetName(target));
    }
    return names;
}

std::string simd_target()
{
    const int64_t usable = HWY_SUPPORTED_TARGETS & HWY_TARGETS;
    return hwy::TargetName(usable & -usable);
}

void use_simd_target(const std::string& name)
{
    for (const int64_t target : runnable_targets()) {
        if (name == hwy::TargetName(target)) {
            hwy::SetSupportedTargetsForTest(target);
            return;
        }
    }
    throw std::invalid_argument("this processor has no instruction set named " + name);
}

} // namespace gr::mimo_harq
