id: mimo_harq_radio_monitor
label: Radio Monitor
category: '[MIMO HARQ]/Parts'
flags:
- python
parameters: []
inputs:
- domain: message
  id: async_msgs
asserts: []
templates:
  imports: from gnuradio import mimo_harq
  make: mimo_harq.radio_monitor()
documentation: |-
  Counts a USRP's late packets and underflows. Read them with a Function Probe on counters(). A
  Radio Sink has one inside.

  Input: async_msgs of a UHD: USRP Sink.
file_format: 1
