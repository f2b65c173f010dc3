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
  hide: part
- id: real_time
  label: Real Time
  dtype: bool
  default: 'False'
  hide: part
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
  make: mimo_harq.demodulator(config=${config}, real_time=${real_time})
documentation: |-
  Finds frames, corrects timing, frequency and clock offsets, reads the header, and estimates
  channel and noise.

  Input: one complex stream for each receive antenna, at any level.

  Output: frames with their channel estimates, for the Detector.

  Link Config: the id of a Link Config block. Both ends need the same settings.

  Real Time: for samples from a radio. Frames are shed, and counted, rather than let the delay
  grow.
file_format: 1
