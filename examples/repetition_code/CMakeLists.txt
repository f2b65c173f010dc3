cmake_minimum_required(VERSION 3.22)
project(repetition_code CXX)

find_package(gnuradio-mimo_harq REQUIRED)
add_library(repetition MODULE repetition.cc)
target_link_libraries(repetition PRIVATE gnuradio::gnuradio-mimo_harq)
