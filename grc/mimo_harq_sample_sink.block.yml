id: mimo_harq_sample_sink
label: Sample Sink
category: '[MIMO HARQ]/Parts'
flags:
- python
parameters:
- id: antennas
  label: Antennas
  dtype: int
  default: '2'
- id: address
  label: Address
  dtype: string
  default: tcp://127.0.0.1:5601
- id: bind
  label: Socket
  dtype: bool
  default: 'True'
  options:
  - 'True'
  - 'False'
  option_labels:
  - Bind
  - Connect
  hide: part
inputs:
- domain: stream
  label: in
  dtype: complex
  multiplicity: ${ antennas }
asserts:
- ${ 1 <= antennas <= 8 }
- ${ '://' in address }
templates:
  imports: from gnuradio import mimo_harq
  make: mimo_harq.sample_sink(antennas=${antennas}, address=${address}, bind=${bind})
documentation: |-
  Sends samples over a ZMQ PUSH socket, in the format of a ZMQ PUSH Sink whose vector length is
  the number of antennas. It waits for a slow or absent peer, and marks the end of the stream.

  Input: one complex stream for each antenna.

  Address: where a Sample Source connects.
file_format: 1
