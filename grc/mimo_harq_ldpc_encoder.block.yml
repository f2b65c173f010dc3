id: variable_mimo_harq_ldpc_encoder
label: NR LDPC Encoder Definition
category: '[MIMO HARQ]/Stand-alone'
flags:
- show_id
- python
parameters:
- id: bits
  label: Frame Bits
  dtype: int
  default: '8448'
- id: base_graph
  label: Base Graph
  dtype: int
  default: '1'
  options:
  - '1'
  - '2'
  option_labels:
  - '1'
  - '2'
value: ${ mimo_harq.ldpc_encoder.make(bits, base_graph) }
templates:
  imports: from gnuradio import mimo_harq
  var_make: self.${id} = ${id} = mimo_harq.ldpc_encoder.make(${bits}, ${base_graph})
documentation: |-
  The LDPC code of TS 38.212 as an object for the blocks of gr-fec: from unpacked bits to three
  times as many, or on base graph 2 five times.

  Frame Bits: 22 times one of the standard's 51 lifting sizes, or on base graph 2 ten times.
file_format: 1
