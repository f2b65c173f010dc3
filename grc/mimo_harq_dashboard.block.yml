id: mimo_harq_dashboard
label: Dashboard
category: '[MIMO HARQ]'
flags:
- python
- need_qt_gui
parameters:
- id: config
  label: Link Config
  dtype: raw
  default: link
  hide: part
- id: gui_hint
  label: GUI Hint
  dtype: gui_hint
  hide: part
inputs:
- domain: message
  id: detections
asserts:
- ${ isinstance(config, mimo_harq.LinkConfig) }
templates:
  imports: from gnuradio import mimo_harq
  make: 'mimo_harq.dashboard(config=${config})

    ${gui_hint() % (''self.%s.widget'' % id)}'
documentation: |-
  Shows goodput, SNR, delay and loss; each stream's constellation; the spectrum with its
  interference; and a timeline on which each block fails, combines and passes. It needs a QT GUI
  flowgraph.

  Input: detections from the Detector or the Receiver.

  Link Config: the id of a Link Config block. Both ends need the same settings.
file_format: 1
