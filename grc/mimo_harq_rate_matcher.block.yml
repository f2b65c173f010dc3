id: mimo_harq_rate_matcher
label: Rate Matcher
category: '[MIMO HARQ]/Stand-alone'
flags:
- python
parameters:
- id: output_bits
  label: Output Bits
  dtype: int
  default: '2048'
- id: redundancy_version
  label: Redundancy Version
  dtype: int
  default: '0'
inputs:
- domain: message
  id: in
outputs:
- domain: message
  id: out
asserts:
- ${ output_bits > 0 }
- ${ 0 <= redundancy_version <= 3 }
templates:
  imports: from gnuradio import mimo_harq
  make: mimo_harq.rate_matcher(output_bits=${output_bits}, redundancy_version=${redundancy_version})
documentation: |-
  Rate matching for the turbo code: TS 36.212 clause 5.1.4.1.

  Input: PDUs of unpacked bits, each one code word: d0, d1 and d2 in turn. A redundancy_version in
  the metadata overrides the block's.

  Output: that many bits of the circular buffer, with the redundancy_version in the metadata.
file_format: 1
