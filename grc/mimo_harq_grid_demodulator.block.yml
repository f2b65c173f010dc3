id: mimo_harq_grid_demodulator
label: Grid Demodulator
category: '[MIMO HARQ]/Stand-alone'
flags:
- python
parameters:
- id: config
  label: Link Config
  dtype: raw
  default: link
  hide: part
inputs:
- domain: stream
  label: in
  dtype: complex
  multiplicity: ${ config.rx_antennas }
outputs:
- domain: stream
  label: y
  dtype: complex
  vlen: ${ config.rx_antennas }
- domain: stream
  label: h
  dtype: complex
  vlen: ${ config.rx_antennas * config.layer_count }
asserts:
- ${ isinstance(config, mimo_harq.LinkConfig) }
templates:
  imports: from gnuradio import mimo_harq
  make: mimo_harq.grid_demodulator(config=${config})
documentation: |-
  Finds frames, and estimates their channel.

  Input: one complex stream for each receive antenna.

  Output: for each data resource element, y [antenna] and h [antenna, layer], such that y = h x +
  n with noise of unit variance. A frame's first y has the tag frame, with its number.
file_format: 1
