// SPDX-License-Identifier: GPL-3.0-or-later
#include "bindings.h"
#include "support/simd_targets.h"

PYBIND11_MODULE(_core, module)
{
    using namespace gr::mimo_harq;
    // Registers the base classes of the blocks, and PMT.
    py::module_::import("gnuradio.gr");

    module.def("simd_targets", simd_targets);
    module.def("simd_target", simd_target);
    module.def("use_simd_target", use_simd_target);
    bind_enums(module);
    bind_coding(module);
    bind_detection(module);
    bind_records(module);
    bind_delivery(module);
    bind_feedback(module);
    bind_signal_path(module);
    bind_space_time(module);
    bind_simulation(module);
    bind_blocks(module);
    bind_benchmarks(module);
}
