id: variable_mimo_harq_ldpc_decoder
label: NR LDPC Decoder Definition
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
- id: iterations
  label: Iterations
  dtype: int
  default: '20'
value: ${ mimo_harq.ldpc_decoder.make(bits, base_graph, iterations) }
templates:
  imports: from gnuradio import mimo_harq
  var_make: self.${id} = ${id} = mimo_harq.ldpc_decoder.make(${bits}, ${base_graph}, ${iterations})
documentation: |-
  The LDPC code of TS 38.212 as an object for the blocks of gr-fec: from LLRs, log P(1) / P(0) at
  their true scale, to unpacked bits.

  Frame Bits: 22 times one of the standard's 51 lifting sizes, or on base graph 2 ten times.
file_format: 1
