id: mimo_harq_modulator
label: Modulator
category: '[MIMO HARQ]/Parts'
flags:
- python
parameters:
- id: config
  label: Link Config
  dtype: raw
  default: link
  hide: part
inputs:
- domain: message
  id: frames
outputs:
- domain: stream
  label: out
  dtype: complex
  multiplicity: ${ config.tx_antennas }
asserts:
- ${ isinstance(config, mimo_harq.LinkConfig) }
templates:
  imports: from gnuradio import mimo_harq
  make: mimo_harq.modulator(config=${config})
documentation: |-
  MIMO-OFDM modulation: preamble, pilots, antenna mapping or precoding, and cyclic prefix.

  Input: frames from the Encoder.

  Output: one complex stream for each transmit antenna.

  Link Config: the id of a Link Config block. Both ends need the same settings.
file_format: 1
