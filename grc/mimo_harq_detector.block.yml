id: mimo_harq_detector
label: Detector
category: '[MIMO HARQ]/Parts'
flags:
- python
parameters:
- id: config
  label: Link Config
  dtype: raw
  default: link
  hide: part
- id: user
  label: User
  dtype: int
  default: '0'
  hide: part
- id: taps
  label: Show Taps
  dtype: bool
  default: 'False'
  hide: part
inputs:
- domain: message
  id: frames
outputs:
- domain: message
  id: detections
- domain: message
  id: symbols0
  optional: true
  hide: ${ not taps or config.layer_count <= 0 }
- domain: message
  id: symbols1
  optional: true
  hide: ${ not taps or config.layer_count <= 1 }
- domain: message
  id: symbols2
  optional: true
  hide: ${ not taps or config.layer_count <= 2 }
- domain: message
  id: symbols3
  optional: true
  hide: ${ not taps or config.layer_count <= 3 }
- domain: message
  id: channel
  optional: true
  hide: ${ not taps }
- domain: message
  id: soft_bits
  optional: true
  hide: ${ not taps }
- domain: message
  id: figures
  optional: true
  hide: ${ not taps }
asserts:
- ${ isinstance(config, mimo_harq.LinkConfig) }
- ${ 0 <= user < config.users }
templates:
  imports: from gnuradio import mimo_harq
  make: mimo_harq.detector(config=${config}, user=${user})
  callbacks:
  - set_config(${config})
documentation: |-
  Separates the layers, combines them with stored soft bits, and decodes. Decoding and
  cancellation form a loop, so they share this block.

  Input: frames from the Demodulator.

  Output: detections (payloads, CRC results and SINRs), for the HARQ Receiver.

  Link Config: the id of a Link Config block. Both ends need the same settings. The detector may
  change while the link runs.

  User: which of the link's users this receiver is, from 0.

  Show Taps: shows ports that give standard PDUs for each frame: each layer's equalised symbols,
  the channel estimate, the soft bits, and a dictionary of figures. They cost nothing unless
  connected, and a listener that falls behind misses some.
file_format: 1
