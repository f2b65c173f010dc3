id: mimo_harq_channel_model
label: Channel Model
category: '[MIMO HARQ]'
flags:
- python
parameters:
- id: config
  label: Link Config
  dtype: raw
  default: link
  hide: part
- id: channel
  label: Channel Config
  dtype: raw
  default: channel
  hide: part
inputs:
- domain: stream
  label: in
  dtype: complex
  multiplicity: ${ config.tx_antennas }
outputs:
- domain: stream
  label: out
  dtype: complex
  multiplicity: ${ config.rx_antennas }
asserts:
- ${ isinstance(config, mimo_harq.LinkConfig) }
- ${ isinstance(channel, mimo_harq.ChannelConfig) }
templates:
  imports: from gnuradio import mimo_harq
  make: mimo_harq.channel_model(config=${config}, channel=${channel})
  callbacks:
  - set_channel(${channel})
documentation: |-
  A MIMO channel: delay, multipath fading, sample-clock offset, frequency offset and noise. Fading
  advances with the samples, so a seed fixes the result.

  Input: one complex stream for each transmit antenna, at the Modulator's level, to which the SNR
  refers.

  Output: one complex stream for each receive antenna.

  Link Config: the id of a Link Config block. Both ends need the same settings.

  Channel Config: the id of a Channel Config block. Its SNR and Doppler may change while the link
  runs.
file_format: 1
