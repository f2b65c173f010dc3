// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <map>
#include <memory>
#include <mutex>

namespace gr::mimo_harq {

/// Read-only tables built on first use and shared between threads. A full cache starts afresh.
template <class Key, class Table, std::size_t Capacity = 512>
class TableCache {
public:
    /// `arguments` go to the table's constructor if `key` is new.
    template <class... Arguments>
    std::shared_ptr<const Table> get(const Key& key, const Arguments&... arguments)
    {
        const std::scoped_lock lock(mutex_);
        if (const auto found = tables_.find(key); found != tables_.end()) {
            return found->second;
        }
        if (tables_.size() >= Capacity) {
            tables_.clear();
        }
        auto table = std::make_shared<const Table>(arguments...);
        tables_.emplace(key, table);
        return table;
    }

private:
    std::mutex mutex_;
    std::map<Key, std::shared_ptr<const Table>> tables_;
};

} // namespace gr::mimo_harq
