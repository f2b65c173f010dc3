id: mimo_harq_demodulator
label: Demodulator
category: '[MIMO HARQ]/Parts'
flags:
- python
parameters:
- id: config
  label: Link Config
  dtype: raw
  default: link
inputs:
- domain: stream
  label: in
  dtype: complex
  multiplicity: ${ config.rx_antennas }
outputs:
- domain: message
  id: frames
asserts:
- ${ isinstance(config, mimo_harq.LinkConfig) }
templates:
  imports: from gnuradio import mimo_harq
  make: mimo_harq.demodulator(config=${config})
documentation: |-
  Finds frames, corrects timing, frequency and clock offsets, reads the header, and estimates
  channel and noise.

  Input: one complex stream for each receive antenna, at any level.

  Output: frames with their channel estimates, for the Detector.

  Link Config: the id of a Link Config block. Both ends need the same settings.
file_format: 1
