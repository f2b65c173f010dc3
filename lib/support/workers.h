// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <functional>
#include <memory>
#include <vector>

namespace gr::mimo_harq {

/// The threads that a stage may spread a frame's work over, the caller's among them.
class Workers {
public:
    /// With 1, nothing leaves the calling thread. 0 is every core that the process may use.
    explicit Workers(int threads);
    Workers(const Workers&) = delete;
    Workers& operator=(const Workers&) = delete;
    ~Workers();

    /// While it lasts, in_parallel() on this thread uses the workers.
    class Scope {
    public:
        explicit Scope(Workers& workers);
        Scope(const Scope&) = delete;
        Scope& operator=(const Scope&) = delete;
        ~Scope();

    private:
        Workers* outer_;
    };

    using Task = std::function<void(int task, int slot)>;
    int slots() const { return slots_; }
    void run(int count, const Task& task);

private:
    struct Arena;
    int slots_;
    std::unique_ptr<Arena> arena_;
};

/// How many tasks may run at once here.
int task_slots();

/// Calls task(i, slot) for each i below `count`. No two that run at once have the same slot, so
/// that can choose their scratch memory. A result must not depend on the slot or on the order.
void in_parallel(int count, const Workers::Task& task);

/// The seconds that each task took, for each call of in_parallel() on one thread.
using TaskTimes = std::vector<std::vector<double>>;
/// From now on, tasks that run in turn on this thread are timed into `times`, unless it is null.
void time_tasks(TaskTimes* times);

} // namespace gr::mimo_harq
