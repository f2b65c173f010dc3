// SPDX-License-Identifier: GPL-3.0-or-later
#include "feedback/parts.h"

#include <Eigen/Core>

#include <bit>
#include <cmath>

namespace gr::mimo_harq {
namespace {

enum Part : uint8_t {
    kLayerOrder = 1,
    kSinrs,
    kSums,
    kMatrices,
    kInformation,
    kLateAcks,
    kSettings,
    kBacklog,
    kInterference,
    kAdvice,
};

constexpr uint8_t kFrameVersion = 2;
constexpr double kInformationSteps = 100;
constexpr float kLargest = 6e4F;

void require_form(bool condition) { require(condition, "a report with a malformed part"); }

float bounded(float value)
{
    return std::isnan(value) ? 0 : std::clamp(value, -kLargest, kLargest);
}

void pack_halves(const std::vector<float>& values, Bytes& out)
{
    for (const float value : values) {
        append_field(out, 2, Eigen::numext::bit_cast<uint16_t>(Eigen::half(bounded(value))));
    }
}

std::vector<float> unpack_halves(ByteReader& in, std::size_t count, float limit)
{
    std::vector<float> values(count);
    for (float& value : values) {
        value = Eigen::numext::bit_cast<Eigen::half>(static_cast<uint16_t>(in.field(2)));
        require_form(std::abs(value) <= limit);
    }
    return values;
}

/// Eight bits for each part, which puts the error some 40 dB down.
void pack_matrices(const Sounding& channel, Bytes& out)
{
    if (channel.gains.empty()) {
        return;
    }
    const std::span parts(reinterpret_cast<const float*>(channel.gains.data()),
                          2 * channel.gains.size());
    float step = 1e-9F;
    for (const float part : parts) {
        step = std::max(step, std::abs(bounded(part)));
    }
    step /= 127;
    for (const int size : {channel.bands, channel.rx_antennas, channel.tx_antennas}) {
        append_field(out, 1, size);
    }
    append_field(out, 4, std::bit_cast<uint32_t>(step));
    for (const float part : parts) {
        append_field(out, 1, std::lrint(bounded(part) / step));
    }
}

void unpack_matrices(ByteReader& in, Sounding& channel)
{
    for (int* size : {&channel.bands, &channel.rx_antennas, &channel.tx_antennas}) {
        *size = static_cast<int>(in.field(1));
    }
    const auto step = std::bit_cast<float>(in.field(4));
    const std::size_t count = 1UL * channel.bands * channel.rx_antennas * channel.tx_antennas;
    require_form(step > 0 && step < kLargest && count > 0 && in.left() == 2 * count);
    channel.gains.resize(count);
    for (Sample& gain : channel.gains) {
        const ByteSpan pair = in.bytes(2);
        gain = step * Sample(static_cast<int8_t>(pair[0]), static_cast<int8_t>(pair[1]));
    }
}

void unpack_part(int type, ByteReader in, Feedback& message)
{
    Report& report = message.report;
    const std::size_t layers = report.post_sinr_db.size();
    const ByteSpan body = ByteReader(in).bytes(in.left());
    switch (type) {
    case kLayerOrder:
        require_form(body.size() == layers);
        for (std::size_t layer = 0; layer < layers; ++layer) {
            require_form(std::ranges::count(body, layer) == 1);
        }
        report.layer_order.assign(body.begin(), body.end());
        return;
    case kSinrs:
        report.linear_sinr_db = unpack_halves(in, layers, 200);
        report.alone_sinr_db = unpack_halves(in, layers, 200);
        break;
    case kSums:
        report.channel_sums = unpack_halves(in, in.left() / 2, kLargest);
        require_form(std::ranges::all_of(report.channel_sums, [](float sum) { return sum >= 0; }));
        break;
    case kMatrices:
        unpack_matrices(in, report.channel);
        break;
    case kInformation:
        for (const uint8_t process : in.bytes(in.left() / 2)) {
            report.information.emplace_back(process, in.field(1) / kInformationSteps);
        }
        break;
    case kLateAcks:
        report.late_acks.assign(body.begin(), body.end());
        return;
    case kSettings:
        while (in.left() > 0) {
            message.settings.push_back(in.field(4));
        }
        break;
    case kBacklog:
        message.backlog = in.field(1);
        break;
    case kInterference:
        report.interference.hit_symbols = static_cast<int>(in.field(1));
        report.interference.jammed_dimensions = static_cast<int>(in.field(1));
        report.interference.level_db.assign(body.begin() + 2, body.end());
        return;
    case kAdvice:
        // A later version may say more.
        if (const auto version = in.field(1); version >= kFrameVersion) {
            message.advice = {sinr_db_of(in.field(1)), static_cast<Pilots>(in.field(1))};
            require_form(message.advice->pilots <= Pilots::OfLayers);
        }
        return;
    default:
        return;
    }
    require_form(in.left() == 0);
}

} // namespace

void pack_parts(const Feedback& message, Bytes& out)
{
    const Report& report = message.report;
    Bytes body;
    const auto close = [&](Part type) {
        if (!body.empty()) {
            append_field(out, 1, type);
            append_field(out, 2, body.size());
            append(out, body);
            body.clear();
        }
    };
    append(body, report.layer_order);
    close(kLayerOrder);
    pack_halves(report.linear_sinr_db, body);
    pack_halves(report.alone_sinr_db, body);
    close(kSinrs);
    pack_halves(report.channel_sums, body);
    close(kSums);
    pack_matrices(report.channel, body);
    close(kMatrices);
    for (const auto& [process, held] : report.information) {
        body.push_back(process);
    }
    for (const auto& [process, held] : report.information) {
        append_field(body, 1, std::lrint(std::min(held * kInformationSteps, 255.0)));
    }
    close(kInformation);
    append(body, report.late_acks);
    close(kLateAcks);
    for (const uint32_t setting : message.settings) {
        append_field(body, 4, setting);
    }
    close(kSettings);
    if (message.backlog > 0) {
        body.push_back(message.backlog);
    }
    close(kBacklog);
    if (const Interference& own = report.interference;
        own.hit_symbols > 0 || !own.level_db.empty()) {
        append_field(body, 1, own.hit_symbols);
        append_field(body, 1, own.jammed_dimensions);
        for (const float level_db : own.level_db) {
            append_field(body, 1, std::lrint(std::clamp(bounded(level_db), 0.0F, 255.0F)));
        }
    }
    close(kInterference);
    if (const auto& advice = message.advice) {
        body = {kFrameVersion, cqi_of(advice->header_snr_db), static_cast<uint8_t>(advice->pilots)};
    }
    close(kAdvice);
}

void unpack_parts(ByteReader in, Feedback& message)
{
    while (in.left() > 0) {
        const auto type = static_cast<int>(in.field(1));
        unpack_part(type, ByteReader(in.bytes(in.field(2))), message);
    }
}

} // namespace gr::mimo_harq
