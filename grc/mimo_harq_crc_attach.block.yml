id: mimo_harq_crc_attach
label: CRC Attach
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
asserts:
- ${ packed in (True, False) }
templates:
  imports: from gnuradio import mimo_harq
  make: mimo_harq.crc_attach(crc='${crc}', packed=${packed})
documentation: |-
  Appends a CRC of TS 36.212.

  Input: PDUs of unpacked bits or, if Packed, of bytes.

  Output: the same with the CRC, and the same metadata.
file_format: 1
