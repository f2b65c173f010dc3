set(MIMO_HARQ_PYTHON ${PYTHON_EXECUTABLE} CACHE FILEPATH "The Python that runs mimo-harq")
configure_file(mimo-harq.in mimo-harq @ONLY)
install(PROGRAMS ${CMAKE_CURRENT_BINARY_DIR}/mimo-harq TYPE BIN)
