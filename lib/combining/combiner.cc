// SPDX-License-Identifier: GPL-3.0-or-later
#include "combining/combiner.h"

#include "combining/cancellation.h"
#include "combining/frame_archive.h"
#include "combining/symbol_store.h"
#include "support/require.h"

namespace gr::mimo_harq {
namespace {

void decode_in_turn(FrameJob& job, bool cancel_errors)
{
    if (!decode_at_once(job)) {
        cancel_errors ? cancel_regardless(job) : cancel_what_decodes(job);
    }
}

/// Keeps no soft bits of a block that fails.
class WithoutSoftBits : public Combiner {
public:
    void keep(Attempt& attempt, bool ack) override
    {
        if (attempt.decoded) {
            Combiner::keep(attempt, ack);
        }
    }
};

class Alone : public WithoutSoftBits {
public:
    void receive(FrameJob& job) override
    {
        job.restore_layers({.uses_store = false});
        decode_in_turn(job, job.settings().cancel_errors);
    }
};

/// Zheng et al., figure 6, or with `Recancels` figure 7.
template <bool Recancels>
class Compound : public Combiner {
public:
    void receive(FrameJob& job) override
    {
        job.restore_layers({.keeps_decoded = true});
        if (decode_at_once(job)) {
            return;
        }
        cancel_before_combining(job);
        if (Recancels && !job.all_decoded()) {
            job.restore_layers({.keeps_decoded = true});
            job.settings().cancel_errors ? cancel_regardless(job) : cancel_what_decodes(job);
        }
    }

    /// Under one CRC for all, a receiver could not know that a part was right.
    void keep(Attempt& attempt, bool ack) override
    {
        if (ack) {
            Combiner::keep(attempt, ack);
        } else if (attempt.entry->payload.empty()) {
            std::swap(attempt.entry->soft, attempt.soft);
        }
    }
};

/// de Carvalho and Popovski, eqs. 11 to 15.
class SymbolCombiner : public WithoutSoftBits {
public:
    explicit SymbolCombiner(std::size_t capacity) : store_(capacity) {}

    static void check(const Allocation& allocation, int data_elements)
    {
        require(allocation.layer_count() == 1 && allocation.elements.count == data_elements,
                "symbols can be combined only if each allocation fills one layer");
    }

    void receive(FrameJob& job) override
    {
        job.restore_layers({});
        MatchedFilter& filter = job.separator().filter();
        filter.own_gram();
        job.separator().forget_layout();
        store_.add_to(job.grant(), filter);
        decode_in_turn(job, false);
        LayerSet failed = 0;
        for (const Attempt& attempt : job.attempts()) {
            failed |= attempt.decoded ? 0 : attempt.allocation->layers;
        }
        if (failed != 0) {
            cancel_known(job);
        }
        store_.keep(job.grant(), failed, filter);
    }

    std::size_t bytes() const override { return store_.bytes(); }

private:
    SymbolStore store_;
};

class FrameCombiner : public Combiner {
public:
    explicit FrameCombiner(std::size_t capacity) : archive_(capacity) {}

    static void check(const Allocation& allocation, int /*data_elements*/)
    {
        require(!allocation.bundled && !is_space_time(allocation.code),
                "deferred reception takes neither bundles nor space-time codes");
    }

    void receive(FrameJob& job) override
    {
        job.restore_layers({.expects_failure = true});
        decode_in_turn(job, false);
        if (!job.all_decoded()) {
            cancel_known(job);
        }
    }

    void follow_up(FrameJob& job, Detection& detection) override
    {
        archive_.keep(job);
        for (const int process : archive_.revisit(job)) {
            SoftStore::Entry& entry = job.store()[process];
            entry.delivered = true;
            const auto outcome = std::ranges::find(detection.outcomes, process, &Outcome::process);
            if (outcome == detection.outcomes.end()) {
                detection.late_blocks.push_back({process, entry.payload});
            } else {
                outcome->ack = true;
                outcome->payload = entry.payload;
                outcome->guess.clear();
            }
        }
        for (Outcome& outcome : detection.outcomes) {
            if (!outcome.ack) {
                outcome.information =
                    archive_.promised_bits(outcome.process) /
                    static_cast<float>(8 * job.store()[outcome.process].payload_bytes);
            }
        }
    }

    std::size_t bytes() const override { return archive_.bytes(); }

private:
    FrameArchive archive_;
};

template <class Kind>
std::unique_ptr<Combiner> make([[maybe_unused]] std::size_t capacity)
{
    if constexpr (std::is_default_constructible_v<Kind>) {
        return std::make_unique<Kind>();
    } else {
        return std::make_unique<Kind>(capacity);
    }
}

constexpr auto kReceptions = std::to_array<ReceptionEntry>({
    {"independent", "Each block is combined with its stored soft bits, decoded, and cancelled.",
     make<Combiner>},
    {"compound", "Each block is cancelled as this frame alone decodes it, and combined afterwards.",
     make<Compound<false>>},
    {"compound-recancelled", "The same, but on failure the combined blocks are cancelled afresh.",
     make<Compound<true>>},
    {"symbols",
     "Failed blocks' symbols are stored, and detected with their repeats: one layer each.",
     make<SymbolCombiner>, SymbolCombiner::check},
    {"alone", "Nothing is stored.", make<Alone>},
    {"deferred",
     "Frames with failed blocks are stored, and detected again when one of those decodes.",
     make<FrameCombiner>, FrameCombiner::check},
});

} // namespace

void Combiner::receive(FrameJob& job)
{
    job.restore_layers({});
    decode_in_turn(job, job.settings().cancel_errors);
}

void Combiner::keep(Attempt& attempt, bool /*ack*/)
{
    SoftStore::Entry& entry = *attempt.entry;
    if (attempt.decoded) {
        entry.payload = attempt.payload;
        entry.forget_soft();
    } else if (entry.payload.empty()) {
        std::swap(entry.soft, attempt.soft);
    }
}

std::span<const ReceptionEntry> reception_table() { return kReceptions; }

void check_reception(const Grant& grant, int data_elements)
{
    const auto number = static_cast<int>(grant.reception);
    require_range("a grant's reception", number, 0, std::ssize(kReceptions) - 1);
    for (const Allocation& allocation : grant.allocations) {
        if (const auto check = kReceptions[number].check) {
            check(allocation, data_elements);
        }
    }
}

} // namespace gr::mimo_harq
