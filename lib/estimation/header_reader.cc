// SPDX-License-Identifier: GPL-3.0-or-later
#include "estimation/header_reader.h"

#include "control/header_fields.h"
#include "support/vector_math.h"
#include "support/workers.h"

#include <numbers>
#include <stdexcept>

namespace gr::mimo_harq {
namespace {

/// A header symbol with this much more power than the preamble has been hit.
constexpr float kBurstPower = 1.6F;

} // namespace

HeaderReader::HeaderReader(const ResourceMap& map, const NoiseField& noise)
    : map_(map),
      noise_(noise),
      antennas_(map.format().rx_antennas),
      repair_(noise),
      codec_(map.format()),
      pilots_(antennas_ * map.format().tx_antennas, map.preamble_comb(0).count),
      repaired_(pilots_),
      channel_(pilots_.rows(), map.columns()),
      white_channel_(channel_),
      white_grid_(antennas_ * (map.last_header_symbol() + 1), map.columns())
{
    for (EqualisedRow& row : combined_) {
        row.resize(map.format().header_elements);
    }
}

bool HeaderReader::read(const ResourceGrid& grid, ReceivedFrame& frame)
{
    const float snr = sound(grid);
    const bool coloured = noise_.is_coloured();
    if (coloured) {
        noise_.whiten(channel_.planes(), map_.format().tx_antennas, white_channel_);
        for (int symbol = 0; symbol <= map_.last_header_symbol(); ++symbol) {
            noise_.whiten(grid.planes(symbol), 1, white_grid_, symbol * antennas_);
        }
    }
    const SymbolRows& heard = coloured ? white_grid_ : grid.rows();
    const SymbolRows& channel = coloured ? white_channel_ : channel_;
    auto grant = decode({heard, channel, false});
    if (!grant && find_bursts(heard)) {
        grant = decode({heard, channel, true});
    }
    if (!grant) {
        return false;
    }
    frame.grant = std::move(*grant);
    take_sounding(map_, channel, 1 / std::numbers::sqrt2_v<float>, frame.sounding);
    frame.snr_db = 10 * std::log10(snr);
    return true;
}

void HeaderReader::combine(const View& view, std::span<const HeaderCell> cells, int first,
                           EqualisedRow& out) const
{
    constexpr int piece_cells = 128;
    in_pieces(static_cast<int>(cells.size()) - first, piece_cells, [&](int from, int end) {
        combine_piece(view, cells.first(first + end), first + from, out);
    });
}

void HeaderReader::combine_piece(const View& view, std::span<const HeaderCell> cells, int first,
                                 EqualisedRow& out) const
{
    const int transmitters = map_.format().tx_antennas;
    const auto heard = [&](const HeaderCell& cell, int antenna) {
        return view.heard[cell.symbol * antennas_ + antenna][cell.column];
    };
    const auto channel = [&](const HeaderCell& cell, int antenna) {
        return view.channel[antenna * transmitters + cell.antenna][cell.column];
    };
    const auto whitened = [&](auto read) {
        return [this, read](const HeaderCell& cell, int antenna) {
            Sample sum;
            for (int other = 0; other < antennas_; ++other) {
                sum +=
                    burst_whiteners_[cell.symbol][antenna * antennas_ + other] * read(cell, other);
            }
            return sum;
        };
    };
    const auto combine_with = [&](auto y, auto h) {
        for (int index = first; index < std::ssize(cells); ++index) {
            Sample value;
            float sinr = 0;
            for (int antenna = 0; antenna < antennas_; ++antenna) {
                const Sample gain = h(cells[index], antenna);
                value += std::conj(gain) * y(cells[index], antenna);
                sinr += std::norm(gain);
            }
            out.value().set(index, value / std::numbers::sqrt2_v<float>);
            out.sinr()[index] = sinr / 2;
        }
    };
    if (view.against_bursts) {
        combine_with(whitened(heard), whitened(channel));
    } else {
        combine_with(heard, channel);
    }
}

/// Tries both versions, the one whose Walsh word matches better first.
std::optional<Grant> HeaderReader::decode(const View& view)
{
    std::array<HeaderWord, 2> words{};
    for (const int lean : {0, 1}) {
        combine(view, map_.header(lean * kHeaderClasses).first(kHeaderWordElements), 0,
                combined_.at(lean));
        words.at(lean) = read_header_word(combined_.at(lean).view(), lean != 0);
    }
    const int likelier = words[1].match > words[0].match ? 1 : 0;
    auto grant = decode(view, words.at(likelier), combined_.at(likelier));
    return grant ? grant : decode(view, words.at(1 - likelier), combined_.at(1 - likelier));
}

std::optional<Grant> HeaderReader::decode(const View& view, HeaderWord word, EqualisedRow& symbols)
{
    const auto cells = map_.header(word.header_class);
    const auto count = static_cast<int>(cells.size());
    combine(view, cells, kHeaderWordElements, symbols);
    auto bytes = codec_.decode(symbols.view(), word, count);
    auto grant = bytes ? unpack_header(*bytes, word.header_class) : std::nullopt;
    if (!bytes || !grant) {
        return std::nullopt;
    }
    try {
        complete(*grant, map_.format().tx_antennas, map_.layout(*grant).data_elements);
    } catch (const std::invalid_argument&) {
        return std::nullopt;
    }
    replica_.resize(1, count);
    codec_.encode(std::move(*bytes), word.header_class, count, replica_[0]);
    measure_snr(symbols.view());
    return grant;
}

void HeaderReader::measure_snr(Equalised symbols)
{
    float error = 1e-9F;
    float expected = 0;
    for (int i = 0; i < replica_.length(); ++i) {
        error += std::norm(symbols.value[i] - symbols.sinr[i] * replica_[0][i]);
        expected += symbols.sinr[i];
    }
    header_snr_ = effective_sinr(symbols.sinr, replica_.length()) * expected / error;
}

/// The header has no pilots, so a symbol that was hit is whitened for all that it holds, which
/// costs QPSK little. What has hit the preamble is in the estimate of the channel, for every
/// symbol.
bool HeaderReader::find_bursts(const SymbolRows& heard)
{
    const int symbols = map_.last_header_symbol() + 1;
    burst_whiteners_ = Matrices(symbols, antennas_);
    Matrices& all = burst_whiteners_;
    float usual = std::numeric_limits<float>::infinity();
    for (int symbol = 0; symbol < symbols; ++symbol) {
        for (int entry = 0; entry < antennas_ * antennas_; ++entry) {
            all[symbol][entry] =
                correlate(heard[symbol * antennas_ + entry % antennas_],
                          heard[symbol * antennas_ + entry / antennas_], map_.columns()) /
                static_cast<float>(map_.columns());
        }
        usual =
            symbol == 0 || noise_.preamble_was_hit() ? std::min(usual, all.trace(symbol)) : usual;
    }
    bool found = noise_.preamble_was_hit();
    for (int symbol = 1; symbol < symbols; ++symbol) {
        const bool hit = all.trace(symbol) > kBurstPower * usual;
        found = found || hit;
        all.add(symbol, all[symbol], hit ? 0 : -1);
        all.add(symbol, all[0], noise_.preamble_was_hit() ? 0.25F : 0);
        all.load_diagonal(symbol, 1);
        all.make_whitener(symbol);
    }
    return found;
}

float HeaderReader::sound(const ResourceGrid& grid)
{
    const int transmitters = map_.format().tx_antennas;
    const bool coloured = noise_.is_coloured();
    float power = coloured ? 0 : -1;
    for (int link = 0; link < pilots_.rows(); ++link) {
        const Comb comb = map_.preamble_comb(link % transmitters);
        strip_pilots(grid.row(link / transmitters, 0), map_.pilot_values(0), comb, pilots_[link]);
        power += coloured ? 0
                          : energy(pilots_[link], comb.count) /
                                static_cast<float>(comb.count * pilots_.rows());
    }
    for (int tx = 0; coloured && tx < transmitters; ++tx) {
        power += repair_.start(pilots_, {tx, transmitters}, map_.preamble_comb(tx), repaired_) /
                 static_cast<float>(transmitters);
    }
    const float pilot_snr = std::max(power, 1e-3F);
    const SymbolRows& usable = coloured ? repaired_ : pilots_;
    const Comb shortest = map_.preamble_comb(transmitters - 1);
    spread_ = choose_spread(usable, shortest.count, shortest.spacing, pilot_snr);
    in_parallel(transmitters, [&](int tx, int /*slot*/) {
        smooth_combs(usable, {tx, transmitters}, map_.preamble_comb(tx), spread_, pilot_snr,
                     channel_);
    });
    return pilot_snr / 2;
}

double HeaderReader::delay() const
{
    const int transmitters = map_.format().tx_antennas;
    SymbolRows weighted = pilots_;
    for (int tx = 0; noise_.is_coloured() && tx < transmitters; ++tx) {
        repair_.weigh(pilots_, {tx, transmitters}, map_.preamble_comb(tx), weighted);
    }
    const Comb shortest = map_.preamble_comb(transmitters - 1);
    Sample step;
    for (int link = 0; link < weighted.rows(); ++link) {
        step += correlate(weighted[link], weighted[link] + 1, shortest.count - 1);
    }
    return -std::arg(step) / (2 * std::numbers::pi) * map_.format().fft_size / shortest.spacing;
}

} // namespace gr::mimo_harq
