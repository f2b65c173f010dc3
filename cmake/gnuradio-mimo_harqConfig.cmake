# Gives the target gnuradio::gnuradio-mimo_harq.
include(CMakeFindDependencyMacro)
# GNU Radio's own package tests a C compiler.
enable_language(C)
find_dependency(Gnuradio 3.10 COMPONENTS blocks fft fec)
include(${CMAKE_CURRENT_LIST_DIR}/gnuradio-mimo_harqTargets.cmake)
