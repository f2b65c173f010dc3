# A wheel has one self-contained extension; an ordinary install also gives C++ users a library.
if(SKBUILD)
    add_library(gnuradio-mimo_harq STATIC)
else()
    add_library(gnuradio-mimo_harq SHARED)
    set_target_properties(gnuradio-mimo_harq PROPERTIES VERSION ${PROJECT_VERSION}
                                                        SOVERSION ${PROJECT_VERSION_MAJOR})
    install(TARGETS gnuradio-mimo_harq EXPORT gnuradio-mimo_harqTargets)
endif()

file(GLOB_RECURSE sources CONFIGURE_DEPENDS *.cc)
target_sources(gnuradio-mimo_harq PRIVATE ${sources})
target_include_directories(gnuradio-mimo_harq PUBLIC
    $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/include> $<BUILD_INTERFACE:${CMAKE_CURRENT_SOURCE_DIR}>
    $<INSTALL_INTERFACE:${CMAKE_INSTALL_INCLUDEDIR}>)
target_compile_features(gnuradio-mimo_harq PUBLIC cxx_std_20)
target_compile_definitions(gnuradio-mimo_harq PRIVATE MIMO_HARQ_HIGHWAY_MINOR=${hwy_VERSION_MINOR})
target_compile_options(gnuradio-mimo_harq PRIVATE -fno-semantic-interposition)
# oneTBB's templates synchronise inside its library, where ThreadSanitizer cannot see. So the one
# file that has them is left out, and only tells the sanitizer of its hand-overs.
if(CMAKE_CXX_FLAGS MATCHES "sanitize=thread")
    set_source_files_properties(support/workers.cc PROPERTIES
        COMPILE_OPTIONS -fno-sanitize=thread COMPILE_DEFINITIONS __SANITIZE_THREAD__)
endif()
target_link_libraries(gnuradio-mimo_harq
    PUBLIC gnuradio::gnuradio-runtime gnuradio::gnuradio-fft gnuradio::gnuradio-fec
    PRIVATE hwy::hwy Eigen3::Eigen PkgConfig::ZMQ OpenSSL::Crypto TBB::tbb ZLIB::ZLIB)
# Eigen 3.4 loads a complex float as a double, which x86 allows at any address and UBSan does not.
set_source_files_properties(support/small_matrix.cc PROPERTIES COMPILE_OPTIONS -fno-sanitize=alignment)
