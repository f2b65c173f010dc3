// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <string>
#include <vector>

namespace gr::mimo_harq {

/// The instruction sets that were compiled in and that this processor runs, best first.
std::vector<std::string> simd_targets();

/// The instruction set in use.
std::string simd_target();

/// Switches every kernel to one of simd_targets(). No kernel may be running.
void use_simd_target(const std::string& name);

} // namespace gr::mimo_harq
