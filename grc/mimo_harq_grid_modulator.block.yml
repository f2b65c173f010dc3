id: mimo_harq_grid_modulator
label: Grid Modulator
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
  vlen: ${ config.layer_count }
outputs:
- domain: stream
  label: out
  dtype: complex
  multiplicity: ${ config.tx_antennas }
asserts:
- ${ isinstance(config, mimo_harq.LinkConfig) }
templates:
  imports: from gnuradio import mimo_harq
  make: mimo_harq.grid_modulator(config=${config})
documentation: |-
  The MIMO-OFDM modulator without coding or HARQ. It adds the preamble, the pilots and a header.

  Input: a vector of unit-power symbols, one for each layer, for each data resource element: by
  OFDM symbol, and then by subcarrier. A frame takes link.data_elements(link.layer_count) of them,
  and goes out once it is full.

  Output: one complex stream for each transmit antenna.
file_format: 1
