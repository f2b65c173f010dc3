# The Debian package: cpack, in a build folder whose prefix is GNU Radio's.
set(CPACK_GENERATOR DEB)
set(CPACK_PACKAGE_NAME gr-mimo-harq)
set(CPACK_PACKAGE_CONTACT "The gr-mimo-harq developers" CACHE STRING "The package's maintainer")
set(CPACK_PACKAGE_DESCRIPTION_SUMMARY "real-time MIMO-OFDM link with hybrid ARQ for GNU Radio")
set(CPACK_DEBIAN_PACKAGE_DESCRIPTION "Blocks, a simulator and the mimo-harq command.")
set(CPACK_PACKAGING_INSTALL_PREFIX ${CMAKE_INSTALL_PREFIX})
set(CPACK_STRIP_FILES ON)
set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
set(CPACK_DEBIAN_PACKAGE_SECTION hamradio)
set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)
set(CPACK_DEBIAN_PACKAGE_DEPENDS "gnuradio (>= 3.10), python3-numpy, python3-scipy, python3-zmq, \
python3-click (>= 8.1), python3-rich (>= 13)")
set(CPACK_DEBIAN_PACKAGE_RECOMMENDS "python3-matplotlib, python3-pyqt5, python3-pyqtgraph, \
python3-pandas, python3-h5py, python3-nacl")
set(CPACK_DEBIAN_PACKAGE_SUGGESTS python3-distributed)
set(CPACK_DEBIAN_PACKAGE_CONTROL_EXTRA ${CMAKE_CURRENT_LIST_DIR}/prerm)
set(CPACK_DEBIAN_PACKAGE_CONTROL_STRICT_PERMISSION ON)
include(CPack)
