// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "mimo/detection_task.h"

namespace gr::mimo_harq {

/// A search of fixed cost, one vector to each SIMD lane (layered orthogonal lattice detection).
///
/// Each layer in turn is tried at all its points, and the others follow by MMSE decision feedback
/// with their priors. Every candidate counts towards every layer's bits, so each bit sees both its
/// values. It is exact max-log for one or two layers.
void search_near_ml(const DetectionTask& task);

} // namespace gr::mimo_harq
