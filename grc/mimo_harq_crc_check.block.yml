id: mimo_harq_crc_check
label: CRC Check
category: '[MIMO HARQ]/Stand-alone'
flags:
- python
parameters:
- id: crc
  label: CRC
  dtype: enum
  default: 24a
  options:
  - 24a
  - 24b
  option_labels:
  - CRC-24A
  - CRC-24B
- id: packed
  label: Packed
  dtype: bool
  default: 'False'
inputs:
- domain: message
  id: in
outputs:
- domain: message
  id: out
- domain: message
  id: failed
  optional: true
asserts:
- ${ packed in (True, False) }
templates:
  imports: from gnuradio import mimo_harq
  make: mimo_harq.crc_check(crc='${crc}', packed=${packed})
documentation: |-
  Checks a CRC of TS 36.212, and takes it off.

  Input: PDUs of unpacked bits or, if Packed, of bytes.

  Output: those that pass on out, and the others on failed.
file_format: 1
