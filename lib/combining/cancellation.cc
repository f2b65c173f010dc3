// SPDX-License-Identifier: GPL-3.0-or-later
#include "combining/cancellation.h"

namespace gr::mimo_harq {

void cancel_known(FrameJob& job)
{
    for (Attempt& attempt : job.attempts()) {
        if (attempt.decoded && !attempt.cancelled) {
            job.cancel(attempt, true);
        }
    }
}

namespace {

/// Passes of joint detection and decoding, which feed each other until all blocks have decoded.
void iterate(FrameJob& job, int passes)
{
    for (int pass = 0; pass < passes && !job.all_decoded(); ++pass) {
        cancel_known(job);
        job.detect_jointly();
        for (Attempt& attempt : job.attempts()) {
            if (!attempt.decoded) {
                job.decode_jointly(attempt, pass + 1 < passes);
            }
        }
    }
}

} // namespace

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
    // Soft cancellation has no prior in its first pass, so that one only repeats SIC's last try.
    iterate(job, job.settings().passes > 1 ? job.settings().passes : 0);
}

bool decode_at_once(FrameJob& job)
{
    const bool space_time = is_space_time(job.grant().allocations.front().code);
    if (space_time) {
        for (Attempt& attempt : job.attempts()) {
            job.decode_space_time(attempt);
        }
    } else if (job.detects_jointly()) {
        iterate(job, job.settings().passes);
    }
    return space_time || job.detects_jointly();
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
        job.detect(attempt);
        const bool alone = job.decode_alone(attempt);
        if (job.method().successive && &attempt != &job.attempts().back() &&
            (alone || job.settings().cancel_errors)) {
            job.cancel(attempt, alone);
        }
        if (attempt.entry->soft.payload_bytes() != 0) {
            job.decode(attempt, false);
        }
    }
}

} // namespace gr::mimo_harq
