// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "fec/space_time/space_time_code.h"
#include "mimo/matched_filter.h"

namespace gr::mimo_harq {

/// All that has been heard of one transport block: a matched filter for each Variant, empty if
/// that was never sent. Adding filters makes earlier transmissions act as more receive antennas.
using SpaceTimeViews = std::array<MatchedFilter, Variant::kCount>;

/// Lin and Martin, eqs. 7 to 9: the systematic transmissions give a list of candidates, and the
/// one that is nearest over all transmissions wins. With no other kind, this is ML.
class BlockDecoder {
public:
    /// The message of the block whose slots start at `element`.
    uint64_t decode(const SpaceTimeCode& code, const SpaceTimeViews& views, int element,
                    int list_size);

private:
    struct Candidate {
        float cost;
        uint64_t message;
    };

    uint64_t try_all(const SpaceTimeCode& code, const SpaceTimeViews& views, int element,
                     int list_size);
    void search_list(const SpaceTimeCode& code, const MatchedFilter& systematic, int element,
                     int list_size);
    void keep_best(int list_size);

    Rows<float> costs_;
    std::vector<Candidate> list_;
    std::vector<Candidate> grown_;
};

} // namespace gr::mimo_harq
