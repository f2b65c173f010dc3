// SPDX-License-Identifier: GPL-3.0-or-later
#include "soapy_streams.h"

#include <SoapySDR/Device.hpp>
#include <SoapySDR/Formats.hpp>
#include <SoapySDR/Registry.hpp>

#include <optional>

namespace gr::mimo_harq::virtual_radio {
namespace {

constexpr const char* kDriver = "mimo_harq_virtual";
constexpr double kMicrosecond = 1e-6;
/// Of the gain. The second stage has the rest.
constexpr double kFirstStageDb = 14;

SoapySDR::RangeList to_ranges(const uhd::meta_range_t& ranges)
{
    SoapySDR::RangeList list;
    for (const uhd::range_t& range : ranges) {
        list.emplace_back(range.start(), range.stop());
    }
    return list;
}

class Device : public SoapySDR::Device {
public:
    explicit Device(const SoapySDR::Kwargs& arguments)
        : radio_(uhd::device_addr_t(arguments), Driver::Soapy)
    {
    }

    std::string getDriverKey() const override { return kDriver; }
    std::string getHardwareKey() const override { return model().product; }
    size_t getNumChannels(int /*direction*/) const override { return model().channels; }
    bool getFullDuplex(int /*direction*/, size_t /*channel*/) const override
    {
        return model().full_duplex;
    }

    std::vector<std::string> listAntennas(int direction, size_t /*channel*/) const override
    {
        return direction == SOAPY_SDR_RX ? model().rx_ports : model().tx_ports;
    }
    std::string getAntenna(int direction, size_t channel) const override
    {
        return listAntennas(direction, channel).front();
    }

    std::vector<std::string> listGains(int /*direction*/, size_t /*channel*/) const override
    {
        return {"AMP", "VGA"};
    }
    SoapySDR::Range getGainRange(int direction, size_t /*channel*/,
                                 const std::string& name) const override
    {
        const auto& all = direction == SOAPY_SDR_RX ? model().rx_gains_db : model().tx_gains_db;
        return {0, name == "AMP" ? kFirstStageDb : all.stop() - kFirstStageDb};
    }
    void setGain(int direction, size_t channel, const std::string& name, double gain_db) override
    {
        auto& stages = stages_db_.at(direction).at(channel);
        stages[name == "AMP" ? 0 : 1] = gain_db;
        side(direction).gains_db.at(channel) = stages[0] + stages[1];
    }
    double getGain(int direction, size_t channel, const std::string& name) const override
    {
        return stages_db_.at(direction).at(channel)[name == "AMP" ? 0 : 1];
    }
    using SoapySDR::Device::getGain;
    using SoapySDR::Device::getGainRange;
    using SoapySDR::Device::setGain;

    std::vector<std::string> listFrequencies(int /*direction*/, size_t /*channel*/) const override
    {
        return {"RF"};
    }
    SoapySDR::RangeList getFrequencyRange(int /*direction*/, size_t /*channel*/,
                                          const std::string& /*name*/) const override
    {
        return to_ranges(model().frequencies_hz);
    }
    void setFrequency(int direction, size_t /*channel*/, const std::string& /*name*/, double hz,
                      const SoapySDR::Kwargs& /*arguments*/) override
    {
        side(direction).oscillator_hz = model().frequencies_hz.clip(hz);
    }
    double getFrequency(int direction, size_t /*channel*/,
                        const std::string& /*name*/) const override
    {
        return side(direction).oscillator_hz;
    }
    using SoapySDR::Device::getFrequency;
    using SoapySDR::Device::getFrequencyRange;
    using SoapySDR::Device::setFrequency;

    SoapySDR::RangeList getSampleRateRange(int /*direction*/, size_t /*channel*/) const override
    {
        return to_ranges(model().rates);
    }
    void setSampleRate(int direction, size_t /*channel*/, double rate) override
    {
        side(direction).rate = model().rates.clip(rate, true);
    }
    double getSampleRate(int direction, size_t /*channel*/) const override
    {
        return side(direction).rate;
    }

    SoapySDR::ArgInfoList getStreamArgsInfo(int /*direction*/, size_t /*channel*/) const override
    {
        SoapySDR::ArgInfo buffers;
        buffers.key = "buffers";
        buffers.type = SoapySDR::ArgInfo::INT;
        return {buffers};
    }

    /// A stream's handle is its direction's tuning.
    SoapySDR::Stream* setupStream(int direction, const std::string& format,
                                  const std::vector<size_t>& channels,
                                  const SoapySDR::Kwargs& arguments) override
    {
        if (format != SOAPY_SDR_CF32) {
            throw std::runtime_error("the virtual radio streams only CF32");
        }
        const auto count = std::clamp(static_cast<int>(channels.size()), 1, model().channels);
        const int transfers = arguments.contains("buffers")
                                  ? std::clamp(std::stoi(arguments.at("buffers")), 2, 64)
                                  : model().transfers;
        if (direction == SOAPY_SDR_RX) {
            receiver_.emplace(radio_, count, transfers);
        } else {
            transmitter_.emplace(radio_, count, transfers);
        }
        return reinterpret_cast<SoapySDR::Stream*>(&side(direction));
    }
    void closeStream(SoapySDR::Stream* stream) override
    {
        reinterpret_cast<Tuning*>(stream) == &radio_.rx ? receiver_.reset() : transmitter_.reset();
    }
    size_t getStreamMTU(SoapySDR::Stream* /*stream*/) const override
    {
        return model().transfer_samples;
    }
    int activateStream(SoapySDR::Stream* /*stream*/, int flags, long long /*time_ns*/,
                       size_t /*count*/) override
    {
        return flags == 0 ? 0 : SOAPY_SDR_NOT_SUPPORTED;
    }

    int readStream(SoapySDR::Stream* /*stream*/, void* const* buffers, size_t room, int& flags,
                   long long& /*time_ns*/, long timeout_us) override
    {
        flags = 0;
        const int count =
            receiver_ ? receiver_->read(buffers, clamped(room), seconds(timeout_us)) : 0;
        return count > 0 ? count : SOAPY_SDR_TIMEOUT;
    }
    int writeStream(SoapySDR::Stream* /*stream*/, const void* const* buffers, size_t count,
                    int& /*flags*/, long long /*time_ns*/, long timeout_us) override
    {
        const int taken =
            transmitter_ ? transmitter_->write(buffers, clamped(count), seconds(timeout_us)) : 0;
        return taken > 0 ? taken : SOAPY_SDR_TIMEOUT;
    }

private:
    static int clamped(size_t count)
    {
        return static_cast<int>(std::min<size_t>(count, Air::kReach));
    }
    static double seconds(long microseconds)
    {
        return kMicrosecond * static_cast<double>(microseconds);
    }

    const Model& model() const { return radio_.model(); }
    Tuning& side(int direction) { return direction == SOAPY_SDR_RX ? radio_.rx : radio_.tx; }
    const Tuning& side(int direction) const
    {
        return direction == SOAPY_SDR_RX ? radio_.rx : radio_.tx;
    }

    Radio radio_;
    /// [direction][channel][stage]
    std::array<std::array<std::array<double, 2>, kChannels>, 2> stages_db_{};
    std::optional<UntimedTransmitter> transmitter_;
    std::optional<UntimedReceiver> receiver_;
};

/// It answers only to its name, so that no search finds a radio that is not there.
SoapySDR::KwargsList find(const SoapySDR::Kwargs& arguments)
{
    const auto driver = arguments.find("driver");
    return driver != arguments.end() && driver->second == kDriver ? SoapySDR::KwargsList{arguments}
                                                                  : SoapySDR::KwargsList{};
}

SoapySDR::Device* make(const SoapySDR::Kwargs& arguments) { return new Device(arguments); }

// NOLINTNEXTLINE(bugprone-throwing-static-initialization): SoapySDR has no other way
const SoapySDR::Registry kRegistration(kDriver, find, make, SOAPY_SDR_ABI_VERSION);

} // namespace
} // namespace gr::mimo_harq::virtual_radio
