// SPDX-License-Identifier: GPL-3.0-or-later
// The device type mimo_harq_virtual: the property tree that UHD's multi_usrp expects.
#include "radio.h"

#include <uhd/device.hpp>
#include <uhd/exception.hpp>
#include <uhd/property_tree.hpp>
#include <uhd/types/sensors.hpp>
#include <uhd/usrp/mboard_eeprom.hpp>
#include <uhd/usrp/subdev_spec.hpp>
#include <uhd/utils/static.hpp>

#include <algorithm>

namespace gr::mimo_harq::virtual_radio {
namespace {

constexpr const char* kType = "mimo_harq_virtual";

using Names = std::vector<std::string>;

class Device : public uhd::device {
public:
    explicit Device(const uhd::device_addr_t& arguments)
        : radio_(std::make_shared<Radio>(arguments, Driver::Uhd))
    {
        _type = USRP;
        _tree = uhd::property_tree::make();
        const uhd::fs_path board = "/mboards/0";
        const Model& model = radio_->model();
        _tree->create<std::string>("/name").set("MIMO HARQ virtual USRP");
        _tree->create<std::string>(board / "name").set(kType);
        uhd::usrp::mboard_eeprom_t eeprom;
        eeprom["serial"] = "virtual";
        _tree->create<uhd::usrp::mboard_eeprom_t>(board / "eeprom").set(eeprom);
        // Only an RFNoC device reads its sources from its arguments.
        add_clocks(board, model.family == Family::Rfnoc ? arguments : uhd::device_addr_t());
        add_time(board / "time");
        add_direction(board, "rx", radio_->rx, model.rx_gains_db, model.rx_ports);
        add_direction(board, "tx", radio_->tx, model.tx_gains_db, model.tx_ports);
    }

    uhd::rx_streamer::sptr get_rx_stream(const uhd::stream_args_t& arguments) override
    {
        return make_rx_streamer(radio_, channels_of(arguments));
    }
    uhd::tx_streamer::sptr get_tx_stream(const uhd::stream_args_t& arguments) override
    {
        return make_tx_streamer(radio_, channels_of(arguments), arguments.args);
    }
    bool recv_async_msg(uhd::async_metadata_t& /*metadata*/, double /*timeout*/) override
    {
        return false;
    }

private:
    static int channels_of(const uhd::stream_args_t& arguments)
    {
        if (arguments.cpu_format != "fc32") {
            throw uhd::value_error("the virtual USRP streams only fc32");
        }
        return std::max(static_cast<int>(arguments.channels.size()), 1);
    }

    uhd::property<std::string>& add_choice(const uhd::fs_path& path, const Names& options)
    {
        _tree->create<Names>(path / "options").set(options);
        return _tree->create<std::string>(path / "value")
            .set_coercer([=](const std::string& name) {
                if (std::ranges::count(options, name) == 0) {
                    throw uhd::value_error("no " + path.leaf() + " is named " + name);
                }
                return name;
            })
            .set(options.front());
    }

    /// Like the hardware, it takes the nearest value that it can, and does not complain.
    void add_range(const uhd::fs_path& path, const uhd::meta_range_t& range,
                   std::atomic<double>& value)
    {
        _tree->create<uhd::meta_range_t>(path / "range").set(range);
        _tree->create<double>(path / "value")
            .set_publisher([&value] { return value.load(); })
            .add_coerced_subscriber(
                [&value, range](double wanted) { value = range.clip(wanted, true); });
    }

    void add_lock_sensor(const uhd::fs_path& path, const std::function<bool()>& locked)
    {
        _tree->create<uhd::sensor_value_t>(path).set_publisher(
            [=] { return uhd::sensor_value_t(path.leaf(), locked(), "locked", "unlocked"); });
    }

    void add_clocks(const uhd::fs_path& board, const uhd::device_addr_t& arguments)
    {
        Radio* radio = radio_.get();
        _tree->create<double>(board / "tick_rate")
            .set_publisher([=] { return radio->master_clock_hz(); })
            .add_coerced_subscriber([=](double wanted) { radio->set_master_clock(wanted); });
        add_choice(board / "clock_source", {"internal", "external"})
            .add_coerced_subscriber([=](const std::string& name) { radio->set_clock_source(name); })
            .set(arguments.get("clock_source", "internal"));
        add_choice(board / "time_source", {"internal", "external"})
            .add_coerced_subscriber([this](const std::string& name) {
                has_pulses_ = name == "internal" || radio_->settings.has_pps;
            })
            .set(arguments.get("time_source", "internal"));
        add_lock_sensor(board / "sensors/ref_locked", [=] { return radio->reference_locked(); });
    }

    void add_time(const uhd::fs_path& path)
    {
        Timekeeper* time = &radio_->time;
        _tree->create<uhd::time_spec_t>(path / "now")
            .set_publisher([=] { return time->now(); })
            .add_coerced_subscriber([=](const uhd::time_spec_t& now) { time->set_now(now); });
        _tree->create<uhd::time_spec_t>(path / "pps")
            .set_publisher([this, time] { return has_pulses_ ? time->last_pulse() : 0.0; })
            .add_coerced_subscriber([this, time](const uhd::time_spec_t& next) {
                if (has_pulses_) {
                    time->set_next_pulse(next);
                }
            });
        _tree->create<uhd::time_spec_t>(path / "cmd").set(0.0);
    }

    void add_direction(const uhd::fs_path& board, const std::string& side, Tuning& tuning,
                       const uhd::meta_range_t& gains_db, const Names& ports)
    {
        const Model& model = radio_->model();
        uhd::usrp::subdev_spec_t spec;
        _tree->create<int>(board / (side + "_codecs/A/gains"));
        for (int channel = 0; channel < model.channels; ++channel) {
            spec.emplace_back("A", std::to_string(channel));
            const uhd::fs_path front = board / "dboards/A" / (side + "_frontends") / channel;
            _tree->create<std::string>(front / "name").set(side + std::to_string(channel));
            _tree->create<bool>(front / "use_lo_offset").set(false);
            add_lock_sensor(front / "sensors/lo_locked",
                            [this] { return radio_->settings.oscillator_locks; });
            add_choice(front / "antenna", ports);
            add_range(front / "gains/PGA", gains_db, tuning.gains_db.at(channel));
            add_range(front / "bandwidth", {2e5, 56e6}, bandwidth_hz_);
            add_range(front / "freq", model.frequencies_hz, tuning.oscillator_hz);
            add_dsp(board / (side + "_dsps") / channel, tuning, side == "rx" ? -1 : 1);
        }
        _tree->create<uhd::usrp::subdev_spec_t>(board / (side + "_subdev_spec")).set(spec);
    }

    /// multi_usrp sets the oscillator first, and then shifts by `sign` times what is left over.
    void add_dsp(const uhd::fs_path& path, Tuning& tuning, double sign)
    {
        Radio* radio = radio_.get();
        _tree->create<uhd::meta_range_t>(path / "rate/range").set_publisher([=] {
            return radio->rates();
        });
        _tree->create<double>(path / "rate/value")
            .set_publisher([&tuning] { return tuning.rate.load(); })
            .add_coerced_subscriber([=, &tuning](double rate) { radio->set_rate(tuning, rate); });
        _tree->create<uhd::meta_range_t>(path / "freq/range").set_publisher([=] {
            return uhd::meta_range_t(-radio->master_clock_hz() / 2, radio->master_clock_hz() / 2);
        });
        _tree->create<double>(path / "freq/value")
            .set_publisher([=, &tuning] { return sign * tuning.shift_hz; })
            .add_coerced_subscriber([=, &tuning](double shift) {
                tuning.shift_hz = sign * std::remainder(shift, radio->master_clock_hz());
            });
    }

    std::shared_ptr<Radio> radio_;
    std::atomic<double> bandwidth_hz_ = 56e6;
    std::atomic<bool> has_pulses_ = true;
};

uhd::device_addrs_t find(const uhd::device_addr_t& hint)
{
    if (hint.get("type", "") != kType) {
        return {};
    }
    uhd::device_addr_t found = hint;
    try {
        found["product"] = find_model(hint.get("model", ""), Driver::Uhd).product;
    } catch (const std::invalid_argument&) {
        // UHD only logs what a finder throws, so opening the device is left to name the fault.
        found["product"] = "unknown";
    }
    return {found};
}

uhd::device::sptr make(const uhd::device_addr_t& arguments)
{
    return std::make_shared<Device>(arguments);
}

UHD_STATIC_BLOCK(register_virtual_radio)
{
    uhd::device::register_device(find, make, uhd::device::USRP);
}

} // namespace
} // namespace gr::mimo_harq::virtual_radio
