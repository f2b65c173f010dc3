// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <stdexcept>
#include <string>

namespace gr::mimo_harq {

/// Python sees these failures as ValueError.
inline void require(bool condition, const char* message)
{
    if (!condition) {
        throw std::invalid_argument(message);
    }
}

inline void require_range(const char* name, long value, long lowest, long highest)
{
    if (value < lowest || value > highest) {
        throw std::invalid_argument(std::string(name) + " must be " + std::to_string(lowest) +
                                    " to " + std::to_string(highest) + ", not " +
                                    std::to_string(value));
    }
}

} // namespace gr::mimo_harq
