id: mimo_harq_receiver
label: Receiver
category: '[MIMO HARQ]'
flags:
- python
parameters:
- id: config
  label: Link Config
  dtype: raw
  default: link
  hide: part
- id: payload
  label: Payload
  dtype: enum
  default: pdu
  options:
  - pdu
  - stream
  option_labels:
  - PDUs
  - Byte stream
- id: feedback_address
  label: Feedback Address
  dtype: string
  default: tcp://127.0.0.1:5603
- id: faults
  label: Faults
  dtype: raw
  default: None
  hide: part
- id: user
  label: User
  dtype: int
  default: '0'
  hide: part
- id: real_time
  label: Real Time
  dtype: bool
  default: 'False'
  hide: part
- id: key_file
  label: Key File
  dtype: file_open
  default: ''
  hide: part
- id: taps
  label: Show Taps
  dtype: bool
  default: 'False'
  hide: part
- id: metadata
  label: Metadata
  dtype: bool
  default: 'False'
  hide: ${ 'part' if payload == 'pdu' else 'all' }
inputs:
- domain: stream
  label: in
  dtype: complex
  multiplicity: ${ config.rx_antennas }
outputs:
- domain: stream
  label: bytes
  dtype: byte
  hide: ${ payload != 'stream' }
  optional: ${ payload != 'stream' }
- domain: message
  id: pdus
  hide: ${ payload != 'pdu' }
  optional: true
- domain: message
  id: detections
  optional: true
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
- ${ '://' in feedback_address or feedback_address.lower() == 'none' }
- ${ faults is None or isinstance(faults, mimo_harq.ChannelConfig) }
- ${ 0 <= user < config.users }
templates:
  imports: from gnuradio import mimo_harq
  make: mimo_harq.receiver(config=${config}, payload='${payload}', feedback_address=${feedback_address},
    faults=${faults}, user=${user}, real_time=${real_time}, key_file=${key_file}, metadata=${metadata})
  callbacks:
  - set_config(${config})
documentation: |-
  The whole receiver: Demodulator, Detector, HARQ Receiver and Feedback Sink.

  Input: one complex stream for each receive antenna, at any level.

  Output: the PDUs or the byte stream, as Payload says: once, in order and unchanged. detections
  is for the Dashboard.

  Link Config: the id of a Link Config block. Both ends need the same settings.

  Feedback Address: the transmitter's, to connect to.

  Faults: None, or the id of a Channel Config whose Feedback Loss, Feedback BER and SINR Noise are
  to be simulated here.

  User: which of the link's users this receiver is, from 0.

  Real Time: for samples from a radio. Frames are shed, and counted, rather than let the delay
  grow.

  Key File: empty, or a file from mimo-harq keygen, the same at both ends. It authenticates and
  encrypts the feedback, which any address beyond 127.0.0.1 should have.

  Show Taps: shows ports that give standard PDUs for each frame: each layer's equalised symbols,
  the channel estimate, the soft bits, and a dictionary of figures. They cost nothing unless
  connected, and a listener that falls behind misses some.

  Metadata: set it at both ends to carry up to 1024 bytes of each PDU's metadata: numbers,
  booleans, text, and tuples of those. Without it only a PDU's bytes cross. What is dropped is
  named once in the log.
file_format: 1
