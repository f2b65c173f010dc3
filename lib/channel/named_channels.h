// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/mimo_harq/channel_spec.h>

#include <string>

namespace gr::mimo_harq {

std::vector<std::string> channel_names();

/// Gives a spec, whose antennas are set, the paths of a named model. Every pair of antennas has a
/// mean power gain of 1. Antennas i and j of one end are correlated by correlation^|i - j|, but in
/// the SCME model, whose geometry sets their correlation.
void set_named_channel(ChannelSpec& spec, const std::string& name, double tx_correlation,
                       double rx_correlation);

/// The same for any paths of Rayleigh fading, whose powers are taken as they are.
void set_delay_profile(ChannelSpec& spec, const std::vector<double>& delays_s,
                       const std::vector<double>& powers, double tx_correlation,
                       double rx_correlation);

/// Scales all that comes from each transmit antenna by its amplitude in `gains`.
void weigh_transmit_antennas(ChannelSpec& spec, const std::vector<float>& gains);

} // namespace gr::mimo_harq
