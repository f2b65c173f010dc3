// SPDX-License-Identifier: GPL-3.0-or-later
#include "fec/code_table.h"

#include "fec/ldpc/ldpc_code.h"
#include "fec/turbo/turbo_code.h"
#include "fec/uncoded/uncoded.h"
#include "support/require.h"
#include "support/table_cache.h"

#include <gnuradio/mimo_harq/grant.h>

#include <atomic>
#include <deque>

namespace gr::mimo_harq {
namespace {

std::vector<CodeEntry> built_in_codes()
{
    return {
        {Code{0}, "turbo", make_turbo_code},
        {Code{1}, "turbo-fifth", make_rate_one_fifth_code},
        {Code{2}, "uncoded", make_uncoded},
        {Code{3}, "rs-16-3", {}, SpaceTimeShape{4, 4, 3}},
        {Code{4}, "rs-16-9", {}, SpaceTimeShape{4, 4, 9}},
        {Code{5}, "bch2-16-7", {}, SpaceTimeShape{4, 1, 7}},
        {Code{6}, "bch2-16-11", {}, SpaceTimeShape{4, 1, 11}},
        {Code{7}, "bch4-16-6", {}, SpaceTimeShape{4, 2, 6}},
        {Code{8}, "bch4-16-9", {}, SpaceTimeShape{4, 2, 9}},
        {Code{9}, "orthogonal", {}, SpaceTimeShape{4}},
        {Code{10}, "alamouti", {}, SpaceTimeShape{2}},
        {Code{11}, "ldpc", [] { return make_ldpc_code(1); }},
        {Code{12}, "ldpc-short", [] { return make_ldpc_code(2); }},
    };
}

/// Rows are only ever added, so reading takes no lock.
class Table {
public:
    struct Row : CodeEntry {
        /// For the const methods.
        std::unique_ptr<const ChannelCode> shared;
    };

    Table()
    {
        for (const CodeEntry& entry : built_in_codes()) {
            add(entry);
        }
    }

    void add(const CodeEntry& entry)
    {
        const std::scoped_lock lock(mutex_);
        for (const Row& row : rows_) {
            if (row.number == entry.number || row.name == entry.name) {
                throw std::invalid_argument("the code " + row.name + " has that number or name");
            }
        }
        rows_.push_back({entry, entry.make ? entry.make() : nullptr});
        by_number_.at(static_cast<int>(entry.number)) = &rows_.back();
    }

    const Row* find(int number) const
    {
        return number < kCodeNumbers ? by_number_[number].load() : nullptr;
    }

private:
    std::mutex mutex_;
    std::deque<Row> rows_;
    std::array<std::atomic<const Row*>, kCodeNumbers> by_number_{};
};

Table& table()
{
    static Table codes;
    return codes;
}

const Table::Row& row_of(Code code)
{
    const Table::Row* row = table().find(static_cast<int>(code));
    if (row == nullptr) {
        throw std::invalid_argument("an allocation names an unknown code");
    }
    return *row;
}

const Table::Row& code_of_bits(Code code)
{
    require(!is_space_time(code), "a space-time code has no code blocks");
    return row_of(code);
}

} // namespace

Code register_code(OwnCode code)
{
    require_range("a code's number", code.number, kFirstOwnCode, kCodeNumbers - 1);
    require(static_cast<bool>(code.make), "a code needs a way to make it");
    const auto number = static_cast<Code>(code.number);
    table().add({number, std::move(code.name), std::move(code.make)});
    return number;
}

std::vector<CodeEntry> code_table()
{
    std::vector<CodeEntry> entries;
    for (int number = 0; number < kCodeNumbers; ++number) {
        if (const CodeEntry* entry = table().find(number)) {
            entries.push_back(*entry);
        }
    }
    return entries;
}

bool is_space_time(Code code) { return row_of(code).space_time.has_value(); }

const SpaceTimeCode& space_time_code(Code code)
{
    // There are fewer codes than the cache holds, so none is ever let go.
    static TableCache<Code, SpaceTimeCode> cache;
    require(is_space_time(code), "that is not a space-time code");
    return *cache.get(code, row_of(code).space_time.value_or(SpaceTimeShape{}));
}

std::vector<CodeBlock> segment(Code code, int payload_bytes)
{
    require_range("the payload size in bytes", payload_bytes, 1, kMaxPayloadBytes);
    std::vector<CodeBlock> blocks = code_of_bits(code).shared->segment(payload_bytes + kCrcBytes);
    const int check_bytes = blocks.size() > 1 ? kCrcBytes : 0;
    int bytes = 0;
    for (const CodeBlock& block : blocks) {
        require(block.message_bytes > check_bytes && block.buffer_bits > 0,
                "a code has made an empty code block");
        bytes += block.message_bytes - check_bytes;
    }
    require(bytes == payload_bytes + kCrcBytes, "a code's blocks do not add up to the payload");
    return blocks;
}

int fitting_payload_bytes(Code code, int bits)
{
    const int within = std::clamp(bits, 0, 8 * kMaxPayloadBytes);
    return std::max(code_of_bits(code).shared->fitting_bytes(within) - kCrcBytes, 0);
}

ChannelCode& Coders::operator[](Code code)
{
    auto& coder = coders_.at(static_cast<int>(code));
    if (!coder) {
        coder = code_of_bits(code).make();
    }
    return *coder;
}

} // namespace gr::mimo_harq
