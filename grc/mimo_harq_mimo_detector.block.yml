id: mimo_harq_mimo_detector
label: MIMO Detector
category: '[MIMO HARQ]/Stand-alone'
flags:
- python
parameters:
- id: rx_antennas
  label: Receive Antennas
  dtype: int
  default: '2'
- id: layers
  label: Layers
  dtype: int
  default: '2'
- id: bits_per_symbol
  label: Bits per Symbol
  dtype: int
  default: '2'
  options:
  - '1'
  - '2'
  - '4'
  - '6'
  - '8'
  - '10'
- id: method
  label: Method
  dtype: raw
  default: '''mmse'''
  options:
  - '''zf'''
  - '''mmse'''
  - '''zf-sic'''
  - '''mmse-sic'''
  - '''mmse-pic'''
  - '''sphere'''
  - '''near-ml'''
- id: noise_var
  label: Noise Variance
  dtype: real
  default: '1.0'
inputs:
- domain: stream
  label: y
  dtype: complex
  vlen: ${ rx_antennas }
- domain: stream
  label: h
  dtype: complex
  vlen: ${ rx_antennas * layers }
outputs:
- domain: stream
  label: llr
  dtype: float
  vlen: ${ layers * bits_per_symbol }
asserts:
- ${ 1 <= layers <= 4 }
- ${ 1 <= rx_antennas <= 64 }
- ${ bits_per_symbol in (1, 2, 4, 6, 8, 10) }
- ${ noise_var > 0 }
templates:
  imports: from gnuradio import mimo_harq
  make: mimo_harq.mimo_detector(rx_antennas=${rx_antennas}, layers=${layers}, bits_per_symbol=${bits_per_symbol},
    method=${method}, noise_var=${noise_var})
  callbacks:
  - set_noise_var(${noise_var})
  - set_method(${method})
documentation: |-
  Detects x in y = h x + n, where x has the unit-power constellations of TS 36.211.

  Input: vectors y [antenna] and h [antenna, layer].

  Output: vectors of LLRs [layer, bit], log P(1) / P(0).

  Method: a detector's name, or the path of a Python file that defines a Detector.
file_format: 1
