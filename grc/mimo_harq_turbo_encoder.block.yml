id: variable_mimo_harq_turbo_encoder
label: Turbo Encoder Definition
category: '[MIMO HARQ]/Stand-alone'
flags:
- show_id
- python
parameters:
- id: bits
  label: Frame Bits
  dtype: int
  default: '1024'
value: ${ mimo_harq.turbo_encoder.make(bits) }
templates:
  imports: from gnuradio import mimo_harq
  var_make: self.${id} = ${id} = mimo_harq.turbo_encoder.make(${bits})
documentation: |-
  The turbo code of TS 36.212 as an object for the blocks of gr-fec: from unpacked bits to d0, d1
  and d2 in turn, which are Frame Bits + 4 each.

  Frame Bits: one of the standard's 188 sizes, from 40 to 6144.
file_format: 1
