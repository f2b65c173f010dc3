// SPDX-License-Identifier: GPL-3.0-or-later
#include "support/workers.h"

#include "support/hand_over.h"
#include "support/require.h"

#include <oneapi/tbb/info.h>
#include <oneapi/tbb/parallel_for.h>
#include <oneapi/tbb/task_arena.h>

#include <chrono>
#include <utility>

namespace gr::mimo_harq {
namespace {

thread_local Workers* present = nullptr;
thread_local TaskTimes* task_times = nullptr;

int slots_for(int threads)
{
    require_range("threads", threads, 0, 1024);
    // The simulator forks, so one thread must not start the library.
    if (threads == 1) {
        return 1;
    }
    const int cores = tbb::info::default_concurrency();
    return threads == 0 ? cores : std::min(threads, cores);
}

} // namespace

struct Workers::Arena : tbb::task_arena {
    using task_arena::task_arena;
};

Workers::Workers(int threads)
    : slots_(slots_for(threads)), arena_(slots_ > 1 ? std::make_unique<Arena>(slots_) : nullptr)
{
}

Workers::~Workers() = default;

Workers::Scope::Scope(Workers& workers) : outer_(std::exchange(present, &workers)) {}

Workers::Scope::~Scope() { present = outer_; }

void Workers::run(int count, const Task& task)
{
    announce_hand_over(this);
    arena_->execute([&] {
        tbb::parallel_for(
            0, count,
            [&](int index) {
                confirm_hand_over(this);
                task(index, tbb::this_task_arena::current_thread_index());
                announce_hand_over(this);
            },
            tbb::simple_partitioner());
    });
    confirm_hand_over(this);
}

int task_slots() { return present != nullptr ? present->slots() : 1; }

void in_parallel(int count, const Workers::Task& task)
{
    if (count > 1 && task_slots() > 1) {
        present->run(count, task);
        return;
    }
    using Clock = std::chrono::steady_clock;
    std::vector<double>* times = task_times != nullptr ? &task_times->emplace_back() : nullptr;
    for (int index = 0; index < count; ++index) {
        const auto started = times != nullptr ? Clock::now() : Clock::time_point();
        task(index, 0);
        if (times != nullptr) {
            times->push_back(std::chrono::duration<double>(Clock::now() - started).count());
        }
    }
}

void time_tasks(TaskTimes* times) { task_times = times; }

} // namespace gr::mimo_harq
