// SPDX-License-Identifier: GPL-3.0-or-later
// The Python enums, made from the tables that the header's numbers index.
#include "bindings.h"
#include "combining/combiner.h"
#include "fec/code_table.h"

namespace gr::mimo_harq {
namespace {

struct Member {
    std::string name;
    int value;
    std::string about{};
};

py::object add_enum(py::module_& module, const char* base, const char* name, std::string about,
                    const std::vector<Member>& members)
{
    py::dict values;
    for (const Member& member : members) {
        const py::object key = py::str(member.name).attr("upper")().attr("replace")("-", "_");
        values[key] = member.value;
        about += member.about.empty() ? "" : "\n\n" + key.cast<std::string>() + ": " + member.about;
    }
    py::object made = py::module_::import("enum").attr(base)(
        name, values, py::arg("module") = module.attr("__name__"));
    made.attr("__doc__") = about;
    module.attr(name) = made;
    return made;
}

void add_codes(py::module_& module)
{
    std::vector<Member> members;
    std::vector<std::string> space_time;
    for (const CodeEntry& entry : code_table()) {
        members.push_back({entry.name, static_cast<int>(entry.number)});
        if (entry.space_time) {
            space_time.push_back(entry.name);
        }
    }
    module.attr("SPACE_TIME_CODES") = py::tuple(py::cast(space_time));
    const py::handle code =
        add_enum(module, "IntEnum", "Code",
                 "A channel code. With TURBO_FIFTH, the payload and 3 bytes of CRC must make an "
                 "LTE block size, or 10240 bits. With a space-time code, an allocation's "
                 "buffer_start is 1 for the non-systematic word, plus twice the cyclic shift.",
                 members);
    code.attr("named") = py::cpp_function([code](const py::str& name) {
        return py::object(code[name.attr("upper")().attr("replace")("-", "_")]);
    });
}

} // namespace

void bind_enums(py::module_& module)
{
    add_codes(module);
    std::vector<Member> receptions;
    for (const ReceptionEntry& entry : reception_table()) {
        receptions.push_back({entry.name, static_cast<int>(receptions.size()), entry.about});
    }
    add_enum(module, "IntEnum", "Reception", "How the receiver is to treat a frame.", receptions);
    add_enum(module, "IntFlag", "Request", "What a report is to hold besides ACKs and SINRs.",
             {{"nothing", 0},
              {"best-order", kBestOrder},
              {"channel-sums", kChannelSums},
              {"channel-matrices", kChannelMatrices},
              {"layer-sinrs", kLayerSinrs}});
}

} // namespace gr::mimo_harq
