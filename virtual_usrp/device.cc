// SPDX-License-Identifier: GPL-3.0-or-later
// The device type mimo_harq_virtual: the property tree that UHD's multi_usrp expects.
#include "radio.h"

#include <uhd/device.hpp>
#include <uhd/exception.hpp>
#include <uhd/property_tree.hpp>
#include <uhd/types/ranges.hpp>
#include <uhd/usrp/subdev_spec.hpp>
#include <uhd/utils/static.hpp>

#include <algorithm>

namespace gr::mimo_harq::virtual_usrp {
namespace {

constexpr const char* kType = "mimo_harq_virtual";
constexpr double kMasterClockHz = 61.44e6;

using Names = std::vector<std::string>;

class Device : public uhd::device {
public:
    explicit Device(const uhd::device_addr_t& arguments)
        : radio_(std::make_shared<Radio>(arguments))
    {
        _type = USRP;
        _tree = uhd::property_tree::make();
        const uhd::fs_path board = "/mboards/0";
        _tree->create<std::string>("/name").set("MIMO HARQ virtual USRP");
        _tree->create<std::string>(board / "name").set(kType);
        _tree->create<double>(board / "tick_rate").set(kMasterClockHz);
        _tree->create<int>(board / "sensors");
        add_choice(board / "clock_source", {"internal", "external"});
        add_choice(board / "time_source", {"internal", "external"});
        add_time(board / "time");
        add_direction(board, "rx", radio_->rx, {"RX2", "TX/RX"});
        add_direction(board, "tx", radio_->tx, {"TX/RX"});
    }

    uhd::rx_streamer::sptr get_rx_stream(const uhd::stream_args_t& arguments) override
    {
        return make_rx_streamer(radio_, channels_of(arguments));
    }
    uhd::tx_streamer::sptr get_tx_stream(const uhd::stream_args_t& arguments) override
    {
        return make_tx_streamer(radio_, channels_of(arguments));
    }
    bool recv_async_msg(uhd::async_metadata_t& /*metadata*/, double /*timeout*/) override
    {
        return false;
    }

private:
    static int channels_of(const uhd::stream_args_t& arguments)
    {
        if (arguments.cpu_format != "fc32" || arguments.channels.size() > kChannels) {
            throw uhd::value_error("the virtual USRP streams up to 4 channels of fc32");
        }
        return std::max(static_cast<int>(arguments.channels.size()), 1);
    }

    void add_choice(const uhd::fs_path& path, const Names& options)
    {
        _tree->create<Names>(path / "options").set(options);
        _tree->create<std::string>(path / "value")
            .set_coercer([=](const std::string& name) {
                if (std::ranges::count(options, name) == 0) {
                    throw uhd::value_error("no " + path.leaf() + " is named " + name);
                }
                return name;
            })
            .set(options.front());
    }

    /// Like the hardware, it takes the nearest value that it can, and does not complain.
    uhd::property<double>& add_range(const uhd::fs_path& path, const uhd::meta_range_t& range,
                                     double value)
    {
        _tree->create<uhd::meta_range_t>(path / "range").set(range);
        return _tree->create<double>(path / "value")
            .set_coercer([=](double wanted) { return range.clip(wanted, true); })
            .set(value);
    }

    void add_time(const uhd::fs_path& path)
    {
        Radio* radio = radio_.get();
        const auto last_pulse = [=] {
            return uhd::time_spec_t(radio->time_now().get_full_secs(), 0.0);
        };
        _tree->create<uhd::time_spec_t>(path / "now")
            .set_publisher([=] { return radio->time_now(); })
            .add_coerced_subscriber([=](const uhd::time_spec_t& time) { radio->set_time(time); });
        _tree->create<uhd::time_spec_t>(path / "pps")
            .set_publisher(last_pulse)
            .add_coerced_subscriber([=](const uhd::time_spec_t& next) {
                radio->set_time(next - 1.0 + radio->time_now().get_frac_secs());
            });
        _tree->create<uhd::time_spec_t>(path / "cmd").set(0.0);
    }

    void add_direction(const uhd::fs_path& board, const std::string& side, Tuning& tuning,
                       const Names& ports)
    {
        const uhd::fs_path daughter = board / "dboards/A";
        _tree->create<uhd::usrp::subdev_spec_t>(board / (side + "_subdev_spec"))
            .set(uhd::usrp::subdev_spec_t("A:0 A:1 A:2 A:3"));
        _tree->create<int>(board / (side + "_codecs/A/gains"));
        uhd::meta_range_t rates;
        for (int divisor = 512; divisor >= 1; --divisor) {
            rates.emplace_back(kMasterClockHz / divisor);
        }
        for (int channel = 0; channel < kChannels; ++channel) {
            const uhd::fs_path front = daughter / (side + "_frontends") / channel;
            _tree->create<std::string>(front / "name").set(side + std::to_string(channel));
            _tree->create<int>(front / "sensors");
            _tree->create<bool>(front / "use_lo_offset").set(false);
            add_choice(front / "antenna", ports);
            add_range(front / "gains/PGA", {0, 76, 0.25}, 0);
            add_range(front / "bandwidth", {2e5, 56e6}, 56e6);
            auto& oscillator = add_range(front / "freq", {70e6, 6e9}, 1e9);
            const uhd::fs_path dsp = board / (side + "_dsps") / channel;
            add_range(dsp / "rate", rates, 1e6).add_coerced_subscriber([&tuning](double rate) {
                tuning.rate = rate;
            });
            // multi_usrp sets the oscillator first, and then shifts by what is left over.
            const double sign = side == "rx" ? -1 : 1;
            add_range(dsp / "freq", {-kMasterClockHz / 2, kMasterClockHz / 2}, 0)
                .add_coerced_subscriber([&tuning, &oscillator, sign](double shift) {
                    tuning.frequency_hz = oscillator.get() + sign * shift;
                });
        }
    }

    std::shared_ptr<Radio> radio_;
};

uhd::device_addrs_t find(const uhd::device_addr_t& hint)
{
    return hint.get("type", "") == kType ? uhd::device_addrs_t{hint} : uhd::device_addrs_t{};
}

uhd::device::sptr make(const uhd::device_addr_t& arguments)
{
    return std::make_shared<Device>(arguments);
}

UHD_STATIC_BLOCK(register_virtual_usrp)
{
    uhd::device::register_device(find, make, uhd::device::USRP);
}

} // namespace
} // namespace gr::mimo_harq::virtual_usrp
