id: variable_mimo_harq_turbo_decoder
label: Turbo Decoder Definition
category: '[MIMO HARQ]/Stand-alone'
flags:
- show_id
- python
parameters:
- id: bits
  label: Frame Bits
  dtype: int
  default: '1024'
- id: iterations
  label: Iterations
  dtype: int
  default: '8'
value: ${ mimo_harq.turbo_decoder.make(bits, iterations) }
templates:
  imports: from gnuradio import mimo_harq
  var_make: self.${id} = ${id} = mimo_harq.turbo_decoder.make(${bits}, ${iterations})
documentation: |-
  The turbo code of TS 36.212 as an object for the blocks of gr-fec: from LLRs of d0, d1 and d2,
  log P(1) / P(0) at any scale, to unpacked bits.

  Frame Bits: one of the standard's 188 sizes, from 40 to 6144.
file_format: 1
