# Written by tools/generate_settings.py.
id: variable_mimo_harq_channel_config
label: Channel Config
category: '[MIMO HARQ]'
flags: [show_id, python]
parameters:
- {id: channel, label: Channel, dtype: string, default: epa, hide: none}
- {id: snr, label: SNR, dtype: real, default: '15.0', hide: none}
- {id: doppler, label: Doppler, dtype: real, default: '10.0', hide: none}
- {id: tx_correlation, label: TX Correlation, dtype: real, default: '0.0', hide: part}
- {id: rx_correlation, label: RX Correlation, dtype: real, default: '0.0', hide: part}
- {id: delay, label: Delay, dtype: int, default: '0', hide: part}
- {id: cfo, label: CFO, dtype: real, default: '0.0', hide: part}
- {id: sfo, label: SFO, dtype: real, default: '0.0', hide: part}
- {id: feedback_loss, label: Feedback Loss, dtype: real, default: '0.0', hide: part}
- {id: feedback_ber, label: Feedback BER, dtype: real, default: '0.0', hide: part}
- {id: sinr_noise, label: SINR Noise, dtype: real, default: '0.0', hide: part}
- {id: seed, label: Seed, dtype: int, default: '0', hide: part}
value: ${ mimo_harq.ChannelConfig(channel=channel, snr=snr, doppler=doppler, tx_correlation=tx_correlation,
  rx_correlation=rx_correlation, delay=delay, cfo=cfo, sfo=sfo, feedback_loss=feedback_loss, feedback_ber=feedback_ber,
  sinr_noise=sinr_noise, seed=seed) }
asserts: ['${ -50 <= snr <= 150 }', '${ 0 <= doppler <= 5000 }', '${ 0 <= tx_correlation <= 1 }', '${
    0 <= rx_correlation <= 1 }', '${ 0 <= delay <= 1048576 }', '${ -10000000.0 <= cfo <= 10000000.0 }',
  '${ -200 <= sfo <= 200 }', '${ 0 <= feedback_loss <= 1 }', '${ 0 <= feedback_ber <= 1 }', '${ 0 <= sinr_noise
    <= 20 }', '${ 0 <= seed <= 9223372036854775807 }', '${ mimo_harq.ChannelConfig(channel=channel, snr=snr,
    doppler=doppler, tx_correlation=tx_correlation, rx_correlation=rx_correlation, delay=delay, cfo=cfo,
    sfo=sfo, feedback_loss=feedback_loss, feedback_ber=feedback_ber, sinr_noise=sinr_noise, seed=seed)
    }']
templates:
  imports: from gnuradio import mimo_harq
  var_make: 'self.${id} = ${id} = mimo_harq.ChannelConfig(**{''channel'': ${channel}, ''snr'': ${snr},
    ''doppler'': ${doppler}, ''tx_correlation'': ${tx_correlation}, ''rx_correlation'': ${rx_correlation},
    ''delay'': ${delay}, ''cfo'': ${cfo}, ''sfo'': ${sfo}, ''feedback_loss'': ${feedback_loss}, ''feedback_ber'':
    ${feedback_ber}, ''sinr_noise'': ${sinr_noise}, ''seed'': ${seed}})'
  callbacks: ['self.set_${id}(mimo_harq.ChannelConfig(**{''channel'': ${channel}, ''snr'': ${snr}, ''doppler'':
      ${doppler}, ''tx_correlation'': ${tx_correlation}, ''rx_correlation'': ${rx_correlation}, ''delay'':
      ${delay}, ''cfo'': ${cfo}, ''sfo'': ${sfo}, ''feedback_loss'': ${feedback_loss}, ''feedback_ber'':
      ${feedback_ber}, ''sinr_noise'': ${sinr_noise}, ''seed'': ${seed}}))']
documentation: 'The settings of the simulated channel. Give its id to Channel Model.


  Channel: One of awgn, rayleigh, block-rayleigh, epa, eva, etu, scme-suburban, or a measured channel
  in a .npz file.

  SNR: In dB, on an occupied subcarrier.

  Doppler: The largest Doppler shift, in Hz.

  TX Correlation: Between neighbouring transmit antennas.

  RX Correlation: Between neighbouring receive antennas.

  Delay: In samples.

  CFO: The carrier frequency offset, in Hz, up to 8 subcarriers.

  SFO: The sample-clock offset, in ppm.

  Feedback Loss: The share of reports that are lost.

  Feedback BER: The bit error rate of ACK/NACK and CQI.

  SINR Noise: The RMS error of reported SINRs, in dB.

  Seed: Fixes fading, noise and feedback faults.'
file_format: 1
