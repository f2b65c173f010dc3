// SPDX-License-Identifier: GPL-3.0-or-later
#include "link/cancellation.h"

namespace gr::mimo_harq {

void cancel_known(FrameJob& job)
{
    for (Attempt& attempt : job.attempts()) {
        if (attempt.decoded && !attempt.cancelled) {
            job.cancel(attempt, true);
        }
    }
}

void iterate(FrameJob& job, int passes)
{
    for (int pass = 0; pass < passes && !std::ranges::all_of(job.attempts(), &Attempt::decoded);
         ++pass) {
        cancel_known(job);
        job.detect_jointly();
        for (Attempt& attempt : job.attempts()) {
            if (!attempt.decoded) {
                job.decode_jointly(attempt, pass + 1 < passes);
            }
        }
    }
}

void cancel_what_decodes(FrameJob& job)
{
    const auto attempts = job.attempts();
    const bool successive = job.method().successive;
    if (successive) {
        cancel_known(job);
    }
    auto missing = std::ranges::count(attempts, false, &Attempt::decoded);
    // Round and round, until every failed block has been tried since the last cancellation.
    auto untried = missing;
    for (std::size_t i = 0; untried > 0; i = (i + 1) % attempts.size()) {
        Attempt& attempt = attempts[i];
        if (attempt.decoded) {
            continue;
        }
        --untried;
        job.detect(attempt);
        if (job.decode(attempt, false) && --missing > 0 && successive) {
            job.cancel(attempt, true);
            untried = missing;
        }
    }
}

void cancel_regardless(FrameJob& job)
{
    for (Attempt& attempt : job.attempts()) {
        if (attempt.entry->payload.empty()) {
            job.detect(attempt);
            job.decode(attempt, true);
        }
        if (job.method().successive && &attempt != &job.attempts().back()) {
            job.cancel(attempt, attempt.decoded);
        }
    }
}

void cancel_before_combining(FrameJob& job)
{
    for (Attempt& attempt : job.attempts()) {
        const bool alone = job.decode_alone(attempt, job.detect(attempt));
        if (job.method().successive && &attempt != &job.attempts().back()) {
            job.cancel(attempt, alone);
        }
        if (attempt.entry->soft.payload_bytes() != 0) {
            job.decode(attempt, false);
        }
    }
}

} // namespace gr::mimo_harq
