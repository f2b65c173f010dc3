id: mimo_harq_soft_combiner
label: Soft Combiner
category: '[MIMO HARQ]/Stand-alone'
flags:
- python
parameters:
- id: block_bits
  label: Frame Bits
  dtype: int
  default: '1024'
inputs:
- domain: message
  id: in
outputs:
- domain: message
  id: out
asserts:
- ${ 40 <= block_bits <= 6144 }
templates:
  imports: from gnuradio import mimo_harq
  make: mimo_harq.soft_combiner(block_bits=${block_bits})
documentation: |-
  Undoes the Rate Matcher, and adds up the transmissions of each HARQ process.

  Input: PDUs of LLRs. The metadata's process (0 to 255) and redundancy_version are 0 unless
  given. With new_data true the process is emptied first; without that key, version 0 empties it.

  Output: the sums, as the LLRs of d0, d1 and d2.
file_format: 1
