id: mimo_harq_encoder
label: Encoder
category: '[MIMO HARQ]/Parts'
flags:
- python
parameters:
- id: config
  label: Link Config
  dtype: raw
  default: link
  hide: part
inputs:
- domain: message
  id: grants
outputs:
- domain: message
  id: frames
asserts:
- ${ isinstance(config, mimo_harq.LinkConfig) }
templates:
  imports: from gnuradio import mimo_harq
  make: mimo_harq.encoder(config=${config})
documentation: |-
  Codes the header and each transport block: CRC, segmentation, turbo code, rate matching,
  scrambling and mapping.

  Input: grants from the HARQ Transmitter.

  Output: frames of symbols, for the Modulator.

  Link Config: the id of a Link Config block. Both ends need the same settings.
file_format: 1
