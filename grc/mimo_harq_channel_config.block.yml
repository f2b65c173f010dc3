# Written by tools/generate_settings.py.
id: variable_mimo_harq_channel_config
label: Channel Config
category: '[MIMO HARQ]'
flags: [show_id, python]
parameters:
- id: channel
  label: Channel
  dtype: string
  default: epa
  options: [awgn, rayleigh, block-rayleigh, epa, eva, etu, scme-suburban, tdl-a, tdl-b, tdl-c, tdl-d,
    tdl-e]
  option_labels: [awgn, rayleigh, block-rayleigh, epa, eva, etu, scme-suburban, tdl-a, tdl-b, tdl-c, tdl-d,
    tdl-e]
  hide: none
- {id: snr, label: SNR (dB), dtype: real, default: '15.0', hide: none}
- {id: doppler, label: Doppler (Hz), dtype: real, default: '10.0', hide: none}
- {id: delay_spread, label: Delay Spread (s), dtype: real, default: 1e-07, hide: part}
- id: k_factor
  label: K Factor (dB)
  dtype: raw
  default: '''auto'''
  options: ['''auto''']
  option_labels: [auto]
  hide: part
- {id: tx_correlation, label: TX Correlation, dtype: real, default: '0.0', hide: part}
- {id: rx_correlation, label: RX Correlation, dtype: real, default: '0.0', hide: part}
- {id: tx_imbalance, label: TX Imbalance (dB), dtype: real, default: '0.0', hide: part}
- {id: delay, label: Delay (samples), dtype: int, default: '0', hide: part}
- {id: cfo, label: CFO (Hz), dtype: real, default: '0.0', hide: part}
- {id: sfo, label: SFO (ppm), dtype: real, default: '0.0', hide: part}
- {id: interference, label: Interference, dtype: string, default: none, hide: part}
- {id: front_end, label: Front End, dtype: string, default: none, hide: part}
- id: reverse_snr
  label: Reverse SNR (dB)
  dtype: raw
  default: '''auto'''
  options: ['''auto''']
  option_labels: [auto]
  hide: part
- {id: feedback_loss, label: Feedback Loss, dtype: real, default: '0.0', hide: part}
- {id: feedback_ber, label: Feedback BER, dtype: real, default: '0.0', hide: part}
- {id: sinr_noise, label: SINR Noise (dB), dtype: real, default: '0.0', hide: part}
- {id: cqi_levels, label: CQI Levels (dB), dtype: string, default: none, hide: part}
- {id: seed, label: Seed, dtype: int, default: '0', hide: part}
value: ${ mimo_harq._grc.channel(locals()) }
templates:
  imports: from gnuradio import mimo_harq
  var_make: 'self.${id} = ${id} = mimo_harq.ChannelConfig(**{''channel'': ${channel}, ''snr'': ${snr},
    ''doppler'': ${doppler}, ''delay_spread'': ${delay_spread}, ''k_factor'': ${k_factor}, ''tx_correlation'':
    ${tx_correlation}, ''rx_correlation'': ${rx_correlation}, ''tx_imbalance'': ${tx_imbalance}, ''delay'':
    ${delay}, ''cfo'': ${cfo}, ''sfo'': ${sfo}, ''interference'': ${interference}, ''front_end'': ${front_end},
    ''reverse_snr'': ${reverse_snr}, ''feedback_loss'': ${feedback_loss}, ''feedback_ber'': ${feedback_ber},
    ''sinr_noise'': ${sinr_noise}, ''cqi_levels'': ${cqi_levels}, ''seed'': ${seed}})'
  callbacks: ['self.set_${id}(mimo_harq.ChannelConfig(**{''channel'': ${channel}, ''snr'': ${snr}, ''doppler'':
      ${doppler}, ''delay_spread'': ${delay_spread}, ''k_factor'': ${k_factor}, ''tx_correlation'': ${tx_correlation},
      ''rx_correlation'': ${rx_correlation}, ''tx_imbalance'': ${tx_imbalance}, ''delay'': ${delay}, ''cfo'':
      ${cfo}, ''sfo'': ${sfo}, ''interference'': ${interference}, ''front_end'': ${front_end}, ''reverse_snr'':
      ${reverse_snr}, ''feedback_loss'': ${feedback_loss}, ''feedback_ber'': ${feedback_ber}, ''sinr_noise'':
      ${sinr_noise}, ''cqi_levels'': ${cqi_levels}, ''seed'': ${seed}}))']
documentation: 'The settings of the simulated channel. Give its id to Channel Model.


  Channel: One of awgn, rayleigh, block-rayleigh, epa, eva, etu, scme-suburban, tdl-a, tdl-b, tdl-c, tdl-d,
  tdl-e; taps, as tap:0:0+tap:200ns:-3 or in a .csv file; or responses in a .npz or .mat file.

  SNR (dB): On an occupied subcarrier.

  Doppler (Hz): The largest Doppler shift.

  Delay Spread (s): The RMS delay spread of a TDL channel, such as 300ns.

  K Factor (dB): Of tdl-d and tdl-e; auto is the standard''s.

  TX Correlation: Between neighbouring transmit antennas.

  RX Correlation: Between neighbouring receive antennas.

  TX Imbalance (dB): The first transmit antenna''s gain over the last''s, in even steps; the mean is kept.

  Delay (samples): Of the whole channel.

  CFO (Hz): The carrier frequency offset, up to 8 subcarriers.

  SFO (ppm): The sample-clock offset.

  Interference: Other emitters, joined by +, each at a level against the link: tone:DB:HZ, band:DB:LOW:HIGH,
  bursts:DB:LENGTH:PERIOD, recording:DB:FILE.

  Front End: The receiver''s faults, joined by +: image:DBC, mirror, phase-noise:LINEWIDTH, gain-steps:DB:INTERVAL.

  Reverse SNR (dB): Of the way back, with feedback over the air.

  Feedback Loss: The share of reports that are lost.

  Feedback BER: The bit error rate of ACK/NACK and CQI.

  SINR Noise (dB): The RMS error of reported SINRs.

  CQI Levels (dB): A CQI is the index of the highest of these SINRs, such as 0,5,10; none is 8 bits.

  Seed: Fixes fading, noise and feedback faults.'
file_format: 1
