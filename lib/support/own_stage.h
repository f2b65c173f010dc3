// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <stdexcept>

namespace gr::mimo_harq {

/// A stage that the user brought has thrown. The link carries the text to where it can stop.
class OwnStageFailure : public std::runtime_error {
public:
    using std::runtime_error::runtime_error;
};

template <class Call>
auto call_own_stage(Call call)
{
    try {
        return call();
    } catch (const std::exception& error) {
        throw OwnStageFailure(*error.what() != '\0' ? error.what() : "a plug-in has failed");
    }
}

} // namespace gr::mimo_harq
