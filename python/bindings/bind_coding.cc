// SPDX-License-Identifier: GPL-3.0-or-later
#include "bindings.h"
#include "fec/ldpc/ldpc_code.h"
#include "fec/turbo/circular_buffer.h"
#include "fec/turbo/plain_blocks.h"
#include "mimo/linear_equaliser.h"
#include "support/require.h"
#include "support/vector_math.h"
#include "transport/transport_decoder.h"
#include "transport/transport_encoder.h"

#include <gnuradio/mimo_harq/fec.h>

#include <dlfcn.h>

namespace gr::mimo_harq {
namespace {

Array<uint8_t> encode_blocks(const Array<uint8_t>& bits)
{
    require(bits.ndim() == 2, "bits must have the shape [blocks, K]");
    const py::ssize_t blocks = bits.shape(0);
    const py::ssize_t size = bits.shape(1);
    require_turbo_block_size(static_cast<int>(size));
    Array<uint8_t> streams({blocks, py::ssize_t{3}, size + 4});
    const uint8_t* in = bits.data();
    uint8_t* out = streams.mutable_data();
    const py::gil_scoped_release unlocked;
    for (py::ssize_t block = 0; block < blocks; ++block) {
        encode_plain_block(in + block * size, static_cast<int>(size), out + block * 3 * (size + 4));
    }
    return streams;
}

Array<uint8_t> decode_blocks(const Array<float>& llr, int iterations, bool early_stop)
{
    require(llr.ndim() == 3 && llr.shape(1) == 3, "llr must have the shape [blocks, 3, K + 4]");
    require_range("iterations", iterations, 1, kMaxIterations);
    const py::ssize_t blocks = llr.shape(0);
    const auto size = static_cast<int>(llr.shape(2) - 4);
    require_turbo_block_size(size);
    Array<uint8_t> bits({blocks, py::ssize_t{size}});
    const float* in = llr.data();
    uint8_t* out = bits.mutable_data();
    const DecodeRule rule{iterations, early_stop ? std::optional(Crc24::B) : std::nullopt,
                          early_stop};
    const py::gil_scoped_release unlocked;
    decode_plain_blocks(in, blocks, size, rule, out);
    return bits;
}

Array<uint8_t> encode_ldpc(const Array<uint8_t>& bits, int base_graph)
{
    require(bits.ndim() == 2, "bits must have the shape [blocks, K]");
    const auto size = static_cast<int>(bits.shape(1));
    Array<uint8_t> coded({bits.shape(0), py::ssize_t{ldpc_coded_bits(base_graph, size)}});
    const py::gil_scoped_release unlocked;
    for (py::ssize_t block = 0; block < bits.shape(0); ++block) {
        encode_ldpc_word(base_graph, bits.data(block), size, coded.mutable_data(block));
    }
    return coded;
}

Array<uint8_t> decode_ldpc(const Array<float>& llr, int base_graph, int size, int iterations,
                           bool early_stop)
{
    require(llr.ndim() == 2 && llr.shape(1) == ldpc_coded_bits(base_graph, size),
            "llr must have the shape [blocks, N]");
    require_range("iterations", iterations, 1, kMaxIterations);
    Array<uint8_t> bits({llr.shape(0), py::ssize_t{size}});
    const py::gil_scoped_release unlocked;
    decode_ldpc_words(base_graph, llr.data(), llr.shape(0), size, iterations, early_stop,
                      bits.mutable_data());
    return bits;
}

/// As the link calls the decoder: soft bits [blocks, 3, K + 4 + kSlack] to bytes [blocks, K / 8].
Array<uint8_t> decode_soft_bits(const Array<SoftBit>& soft, int iterations)
{
    require(soft.ndim() == 3 && soft.shape(1) == 3, "soft bits must have the shape [blocks, 3, n]");
    require_range("iterations", iterations, 1, kMaxIterations);
    const auto size = static_cast<int>(soft.shape(2) - 4 - kSlack);
    const int batch = TurboDecoder::batch_size(size);
    Array<uint8_t> bytes({soft.shape(0), py::ssize_t{size / 8}});
    thread_local TurboDecoder decoder;
    std::vector<DecodeJob> jobs;
    for (py::ssize_t block = 0; block < soft.shape(0); ++block) {
        jobs.push_back({{soft.data(block), soft.shape(2)}, bytes.mutable_data(block)});
        if (std::ssize(jobs) == batch || block + 1 == soft.shape(0)) {
            decoder.decode({size, 0}, {iterations, std::nullopt}, jobs);
            jobs.clear();
        }
    }
    return bytes;
}

/// One transport block over a channel that adds only noise.
class BlockCodec {
public:
    explicit BlockCodec(int code) : code_(static_cast<Code>(code))
    {
        require_range("the code", code, 0, kCodeNumbers - 1);
        require(!is_space_time(code_), "a space-time code has no code blocks");
    }

    Array<Sample> encode(const py::bytes& payload, int bits_per_symbol, int symbols,
                         int buffer_start)
    {
        const Transmission transmission =
            checked_transmission(bits_per_symbol, symbols, buffer_start);
        row_.resize(symbols);
        encoder_.encode(bytes_of(payload), transmission, row_.value());
        Array<Sample> out(symbols);
        interleave(row_.value(), symbols, out.mutable_data());
        return out;
    }

    Array<uint8_t> rate_match(const py::bytes& payload, int bits_per_symbol, int symbols,
                              int buffer_start)
    {
        const Transmission transmission =
            checked_transmission(bits_per_symbol, symbols, buffer_start);
        Array<uint8_t> bits(py::ssize_t{symbols} * bits_per_symbol);
        encoder_.match_rate(bytes_of(payload), transmission, bits.mutable_data());
        return bits;
    }

    void reset(int payload_bytes) { soft_.reset(payload_bytes, code_); }

    void combine(const Array<Sample>& received, float noise_variance, int bits_per_symbol,
                 int buffer_start)
    {
        const Transmission transmission =
            checked_transmission(bits_per_symbol, received.size(), buffer_start);
        row_.resize(transmission.symbols);
        deinterleave(received.data(), transmission.symbols, row_.value());
        scale(row_.value(), 1 / noise_variance, transmission.symbols, row_.value());
        std::fill_n(row_.sinr(), transmission.symbols, 1 / noise_variance);
        decoder_.combine(row_.view(), transmission, soft_);
    }

    /// Decodes, and gives each bit's prior for a detector that produced `llr`: [bit, symbol].
    Array<float> feed_back(const Array<float>& llr, int buffer_start, int iterations)
    {
        const Transmission transmission =
            checked_transmission(static_cast<int>(llr.shape(0)), llr.shape(1), buffer_start);
        Rows<float> planes(transmission.bits_per_symbol, transmission.symbols);
        for (int bit = 0; bit < planes.rows(); ++bit) {
            std::copy_n(llr.data(bit), transmission.symbols, planes[bit]);
        }
        SoftBuffer heard = soft_;
        SoftBuffer extrinsic;
        std::vector<uint8_t> payload;
        decoder_.combine(planes.view(), transmission, heard);
        decoder_.decode(heard, iterations, payload, true, &extrinsic);
        Array<float> prior({llr.shape(0), llr.shape(1)});
        TransportDecoder::feed_back(heard, extrinsic, transmission, planes.view(),
                                    {prior.mutable_data(), llr.shape(1)});
        return prior;
    }

    std::optional<py::bytes> decode(int iterations)
    {
        require_range("iterations", iterations, 1, kMaxIterations);
        std::vector<uint8_t> payload;
        return decoder_.decode(soft_, iterations, payload) ? std::optional(to_bytes(payload))
                                                           : std::nullopt;
    }

private:
    Transmission checked_transmission(int bits_per_symbol, py::ssize_t symbols,
                                      int buffer_start) const
    {
        require_modulation(bits_per_symbol);
        require_range("the number of symbols", symbols, 1, 1 << 22);
        require_range("buffer_start", buffer_start, 0, 0xFFFF);
        return {bits_per_symbol, static_cast<int>(symbols), buffer_start, 0, code_};
    }

    Code code_;
    TransportEncoder encoder_;
    TransportDecoder decoder_;
    SoftBuffer soft_;
    EqualisedRow row_;
};

/// The library stays loaded, since the table holds its functions.
int load_code(const std::string& path)
{
    void* library = dlopen(path.c_str(), RTLD_NOW);
    if (library == nullptr) {
        throw std::invalid_argument(dlerror());
    }
    const auto describe =
        reinterpret_cast<void (*)(OwnCode*)>(dlsym(library, "mimo_harq_channel_code"));
    if (describe == nullptr) {
        throw std::invalid_argument(path + " has no MIMO_HARQ_CHANNEL_CODE");
    }
    OwnCode code{};
    describe(&code);
    return static_cast<int>(register_code(std::move(code)));
}

/// How many code blocks a payload makes, and the most bits in one and in its circular buffer.
std::tuple<int, int, int> code_blocks(int payload_bytes, uint8_t code)
{
    if (is_space_time(Code{code})) {
        return {1, 8 * payload_bytes, 1};
    }
    const auto blocks = segment(Code{code}, payload_bytes);
    const CodeBlock largest = std::ranges::max(blocks, {}, &CodeBlock::buffer_bits);
    return {blocks.size(), largest.bits, largest.buffer_bits};
}

/// Python knows these types only once gr-fec has been imported, which most programs can do without.
template <class... Arguments, class Coder>
auto with_gr_fec(Coder (*make)(Arguments...))
{
    return [make](Arguments... arguments) {
        py::module_::import("gnuradio.fec");
        return make(arguments...);
    };
}

} // namespace

void bind_coding(py::module_& module)
{
    module.def("turbo_encode", encode_blocks);
    module.def("turbo_decode", decode_blocks);
    module.def("ldpc_encode", encode_ldpc);
    module.def("ldpc_decode", decode_ldpc);
    module.def("make_ldpc_encoder", with_gr_fec(make_ldpc_encoder));
    module.def("make_ldpc_decoder", with_gr_fec(make_ldpc_decoder));
    module.def("decode_soft_bits", decode_soft_bits);
    module.attr("SLACK") = kSlack;
    module.def("turbo_block_sizes",
               [] { return std::vector(turbo_block_sizes().begin(), turbo_block_sizes().end()); });
    module.def(
        "fitting_payload_bytes",
        [](int bits, uint8_t code) { return fitting_payload_bytes(Code{code}, bits); },
        py::arg("bits"), py::arg("code") = 0);
    module.def("code_blocks", code_blocks, py::arg("payload_bytes"), py::arg("code") = 0);
    module.def("load_code", load_code);
    module.def("crc24", [](bool of_code_block, const py::bytes& bytes) {
        return crc24(of_code_block ? Crc24::B : Crc24::A, bytes_of(bytes));
    });
    module.def("make_turbo_encoder", with_gr_fec(make_turbo_encoder));
    module.def("make_turbo_decoder", with_gr_fec(make_turbo_decoder));
    module.def("circular_buffer", [](int bits) { return CircularBuffer({bits, 0}).source(); });
    module.def("redundancy_start", [](int bits, int filler_bits, int redundancy_version) {
        return CircularBuffer({bits, filler_bits}).start_of(redundancy_version);
    });
    py::class_<BlockCodec>(module, "BlockCodec")
        .def(py::init<int>(), py::arg("code") = 0)
        .def("encode", &BlockCodec::encode)
        .def("rate_match", &BlockCodec::rate_match)
        .def("reset", &BlockCodec::reset)
        .def("combine", &BlockCodec::combine)
        .def("feed_back", &BlockCodec::feed_back)
        .def("decode", &BlockCodec::decode);
}

} // namespace gr::mimo_harq
